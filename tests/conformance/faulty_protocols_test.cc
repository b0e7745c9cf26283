// The suite fails a protocol that is wrong, and says how.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>

#include "rubato/strategy.h"
#include "tools/conformance/conformance.h"

namespace rubato::conformance {
namespace {

template <Bounds (*kAdvance)(Worker&)>
class Faulty : public Strategy {
 public:
  explicit Faulty(Worker& worker) : worker_(worker) {}
  Bounds Advance() override { return kAdvance(worker_); }

 private:
  Worker& worker_;
};

Bounds OneTickTooBold(Worker& worker) {
  worker.RequestGvt();
  return {worker.gvt().horizon.After(Ticks{1}), {}};
}

Bounds NeverAsks(Worker& worker) { return {worker.gvt().time, Instant::Never()}; }

Bounds AsksInVain(Worker& worker) {
  worker.RequestGvt();
  return {};
}

RUBATO_PROTOCOL(SimpleProtocol<Faulty<AsksInVain>>, "busy", "");
RUBATO_PROTOCOL(SimpleProtocol<Faulty<OneTickTooBold>>, "bold", "");
RUBATO_PROTOCOL(SimpleProtocol<Faulty<NeverAsks>>, "mute", "");

std::string FirstFailure(const std::string& protocol) {
  Counts totals;
  absl::Status status;
  for (uint64_t seed = 1; seed <= 50 && status.ok(); ++seed)
    status = CheckSeed(seed, std::array{protocol}, totals);
  return Text(status.message());
}

TEST(Conformance, CatchesAnUnsafeBound) {
  EXPECT_THAT(FirstFailure("bold"), testing::HasSubstr("the protocol is unsafe"));
}

TEST(Conformance, CatchesAHang) {
  EXPECT_THAT(FirstFailure("mute"), testing::HasSubstr("the protocol hangs"));
}

TEST(Conformance, CatchesALivelockAndSaysHowToRepeatIt) {
  EXPECT_THAT(FirstFailure("busy"),
              testing::AllOf(testing::HasSubstr("the run livelocks: no event has run"),
                             testing::EndsWith(" conform busy --seed=1 --seeds=1")));
}

}  // namespace
}  // namespace rubato::conformance
