#ifndef RUBATO_RUNTIME_RECORDS_RUN_RESULT_H_
#define RUBATO_RUNTIME_RECORDS_RUN_RESULT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/records/plan_record.h"

namespace rubato {
namespace internal {
struct Trace;
}  // namespace internal

// Of the samples that were recorded under one name. For a level, each value counts by how long it
// lasted, and `count` is the number of those stretches.
struct Summary {
  int64_t count = 0;
  double mean = 0;
  double stddev = 0;  // Of a sample: it divides by count - 1.
  double min = 0;
  double max = 0;

  friend bool operator==(const Summary&, const Summary&) = default;
};

// Counts by name, as docs/statistics.md lists them.
using Counts = std::map<std::string, int64_t, std::less<>>;

enum class StopReason { kEndTime, kNoEvents, kStopped };

// How far a run has come.
struct Progress {
  double time = 0;  // All before it is committed. It is in the model's units, as is the end.
  std::optional<double> end;
  int64_t events = 0;
  double simulated_seconds = 0;  // On the virtual cluster.
};

struct RunResult {
  // How a result is spread over its values, and over time. A *weight* is a number of samples, or
  // for a level, a length of time.
  struct Detail {
    struct Bucket {
      double value;  // Within 1% of each that it stands for.
      double weight;
      friend bool operator==(const Bucket&, const Bucket&) = default;
    };
    struct Point {
      double time;  // At which its period begins.
      double weight;
      double mean;
      double min;
      double max;
      friend bool operator==(const Point&, const Point&) = default;
    };

    // The least value that this share of the weight does not exceed, within 1%.
    double Quantile(double share) const;

    bool is_level = false;
    std::vector<Bucket> buckets{};  // In the order of their values.
    double period = 0;
    std::vector<Point> series{};  // Those of up to 128 periods that have any weight.

    friend bool operator==(const Detail&, const Detail&) = default;
  };

  // The total of a counter over all workers, or 0 if none has it.
  int64_t Count(std::string_view name) const {
    const auto found = counts.find(name);
    return found == counts.end() ? 0 : found->second;
  }

  // The same under every protocol and placement, as are the committed_ counts.
  uint64_t digest = 0;
  StopReason stop_reason = StopReason::kNoEvents;
  std::map<std::string, Summary> results;
  std::string output;  // What the model printed, unless it went elsewhere.

  std::string sync;
  double wall_seconds = 0;
  int64_t peak_memory_bytes = 0;
  std::optional<double> predicted_speedup;  // On the virtual cluster.
  double simulated_seconds = 0;             // Likewise.
  Counts counts;
  std::vector<Counts> per_worker;
  std::shared_ptr<internal::Trace> trace;   // Not public. It is what a report shows.
  std::vector<internal::PlanRecord> plans;  // Not public. Only a run that may replan has any.

  // For each of `results`, unless --details is false, or part of it is from a checkpoint of
  // release 1.0.
  std::map<std::string, Detail> details;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_RECORDS_RUN_RESULT_H_
