#include "tools/conformance/conformance.h"

#include <gtest/gtest.h>

#include "runtime/strategy/strategy.h"

namespace rubato::conformance {
namespace {

// A quick share. `rubato conform --seeds=10000` runs more.
TEST(Conformance, EveryProtocolMatchesTheReferenceAndEveryMechanismIsExercised) {
  Counts totals;
  for (uint64_t seed = 1; seed <= 1000; ++seed) {
    ASSERT_EQ(CheckSeed(seed, internal::ProtocolRegistry::Names(), totals), absl::OkStatus());
  }
  for (const char* name : {"rolled_back_events",
                           "remote_antimessages",
                           "early_antimessages",
                           "null_messages",
                           "null_requests",
                           "deadlocks",
                           "messages_reused",
                           "states_recovered",
                           "late_queries",
                           "shared_queries",
                           "wolf_calls",
                           "coasted_events",
                           "cancelled_back_events",
                           "model_errors",
                           "speculative_errors",
                           "refusals",
                           "migrations",
                           "forwarded_messages",
                           "resumptions",
                           "speculative_faults",
                           "cautious_events",
                           "throttled_rounds",
                           "cost_checks",
                           "stopped_runs",
                           "lengthened_runs",
                           "branched_runs",
                           "runs_with_processes",
                           "resumptions_with_processes",
                           "replans",
                           "folded_runs",
                           "replanned_runs_that_create",
                           "replanned_runs_with_checkpoints",
                           "model_errors_while_replanning"}) {
    EXPECT_GT(totals[name], 50) << name;
  }
  EXPECT_GT(totals["resumptions_with_backlog"], 5);
  EXPECT_GT(totals["resumptions_after_stop"], 5);
  EXPECT_GT(totals["resumptions_with_queries_and_migration"], 5);
}

// There, Time Warp undid 600 to 1,000 events for each that it committed.
TEST(Conformance, AStormOfRollbacksIsCutShort) {
  for (const uint64_t seed : {6449, 8194, 10287, 17254}) {
    Counts totals;
    EXPECT_EQ(CheckSeed(seed, std::vector<std::string>{"time-warp"}, totals), absl::OkStatus());
    EXPECT_LT(totals["rolled_back_events"], 200 * totals["committed_events"]) << seed;
  }
}

// There, each worker waited for promises that the others held back.
TEST(Conformance, HybridPromisesAgainAfterARollback) {
  Counts totals;
  EXPECT_EQ(CheckSeed(163, std::vector<std::string>{"hybrid"}, totals), absl::OkStatus());
}

// There, a replan lost the messages that were due after the end, so a lengthened run lacked them.
TEST(Conformance, ARunThatHasReplannedCanBeLengthened) {
  Counts totals;
  EXPECT_EQ(CheckSeed(490, std::vector<std::string>{"hybrid"}, totals), absl::OkStatus());
  EXPECT_GT(totals["lengthened_runs"], 0);
}

// There, a cut after a stop counted more antimessages than messages as due after the end.
TEST(Conformance, ACheckpointBetweenAStopAndTheEndResumes) {
  for (const auto& [seed, protocol] :
       {std::pair(1368, "breathing-warp"), {1923, "breathing-buckets"}, {5049, "wolf"}}) {
    Counts totals;
    EXPECT_EQ(CheckSeed(seed, std::vector<std::string>{protocol}, totals), absl::OkStatus());
  }
}

// There, events that were speculative became safe ahead of GVT, so cancelback could not undo them.
TEST(Conformance, AModelThatFitsIsNotRefusedForMessagesSentAheadOfGvt) {
  Counts totals;
  EXPECT_EQ(CheckSeed(9746, internal::ProtocolRegistry::Names(), totals), absl::OkStatus());
}

}  // namespace
}  // namespace rubato::conformance
