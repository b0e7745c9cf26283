#ifndef RUBATO_RUNTIME_RECORDS_ACCUMULATOR_H_
#define RUBATO_RUNTIME_RECORDS_ACCUMULATOR_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "runtime/base/time_scale.h"
#include "runtime/records/histogram.h"
#include "runtime/records/run_result.h"
#include "runtime/records/series.h"
#include "runtime/records/tally.h"

namespace rubato::internal {

// All that has been recorded under one name, in bounded memory. Nothing that it gives depends on
// the order in which it got its readings, or on how they were divided among those that it has
// merged.
class Accumulator {
 public:
  // A sample, or a stretch of time in which a level had one value. Ticks count from the warm-up.
  struct Reading {
    static constexpr int64_t kNoTime = -1;  // The start of a sample from Finish.
    static constexpr int64_t kOpen =
        Ticks::Never().count;  // The length of one that lasts to the end.

    double value;
    int64_t start;
    int64_t length;  // 0 for a sample.
  };

  void Add(const Reading& reading) {
    if (many_ != nullptr && reading.length != Reading::kOpen) [[likely]] {
      many_->Add(reading);
    } else {
      List(reading);
    }
  }

  // Keeps only what a Summary needs.
  void AddBriefly(const Reading& reading);

  void Save(wire::Tally& saved) const;
  // Throws if it is damaged.
  void Merge(const wire::Tally& saved);
  static void Check(const wire::Tally& saved);

  // What the times of a run's results are counted from and in.
  struct Clock {
    TimeScale scale;
    Ticks warm_up;
    Ticks last_event;
  };
  struct Figures {
    Summary summary;
    // Unknown if some readings were added briefly, or are from a checkpoint of release 1.0.
    std::optional<RunResult::Detail> detail;
  };
  // A name with no reading has a count of 0.
  Figures Summarize(const Clock& clock, bool is_level) const;

 private:
  // A run may have very many names with few readings each, which take less room as a list.
  static constexpr size_t kFew = 256;

  struct Many {
    void Add(const Reading& reading) {
      ++readings;
      const auto length = static_cast<uint64_t>(reading.length);
      histogram.Add(Histogram::BucketOf(reading.value), length != 0 ? length : 1);
      if (length != 0) {
        series.AddStretch(reading.value, reading.start, length);
      } else if (reading.start != Reading::kNoTime) {
        series.AddSample(reading.value, reading.start);
      } else {
        timeless.Add(reading.value);
      }
    }

    int64_t readings = 0;
    Histogram histogram;
    Series series;
    Tally timeless;
  };

  void List(const Reading& reading);
  // Makes `many_`, and moves into it all that need not stay listed.
  Many& Expand();

  std::vector<Reading> listed_;  // The first few, and those that are open.
  std::unique_ptr<Many> many_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_ACCUMULATOR_H_
