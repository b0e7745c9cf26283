// The conformance suite on real threads. CI also runs it under ThreadSanitizer.

#include <gtest/gtest.h>

#include "runtime/strategy/strategy.h"
#include "tools/conformance/conformance.h"

namespace rubato::conformance {
namespace {

TEST(Conformance, HoldsOnThreads) {
  Counts totals;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    ASSERT_EQ(CheckSeed(seed, internal::ProtocolRegistry::Names(), totals,
                        {seed % 3 == 0 ? "--threads=8" : "--threads=2"}),
              absl::OkStatus());
  }
  EXPECT_GT(totals["remote_messages"], 0);
  EXPECT_GT(totals["replans"], 0);
}

}  // namespace
}  // namespace rubato::conformance
