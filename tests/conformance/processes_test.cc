#include <gtest/gtest.h>

#include "runtime/strategy/strategy.h"
#include "tools/conformance/conformance.h"

namespace rubato::conformance {
namespace {

TEST(Conformance, HoldsOnProcessesWithAndWithoutThreads) {
  Counts totals;
  for (uint64_t seed = 101; seed <= 130; ++seed) {
    ASSERT_EQ(CheckSeed(seed, internal::ProtocolRegistry::Names(), totals,
                        {Text("--processes=", 3 - seed % 2), Text("--threads=", 1 + seed % 2)}),
              absl::OkStatus());
  }
  EXPECT_GT(totals["remote_messages"], 0);
  EXPECT_GT(totals["replans"], 0);
}

}  // namespace
}  // namespace rubato::conformance
