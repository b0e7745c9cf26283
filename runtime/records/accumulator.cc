#include "runtime/records/accumulator.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "runtime/records/counters.h"
#include "runtime/records/report.pb.h"

namespace rubato::internal {
namespace {

constexpr int kMostPeriodBits = 56;

double WeightIn(const TimeScale& scale, bool is_level, Weight weight) {
  return static_cast<double>(weight) / (is_level ? static_cast<double>(scale.ToTicks(1).count) : 1);
}

}  // namespace

void Accumulator::List(const Reading& reading) {
  listed_.push_back(reading);
  if (many_ == nullptr && listed_.size() > kFew) Expand();
}

void Accumulator::AddBriefly(const Reading& reading) {
  Many& many = Expand();
  if (reading.length == Reading::kOpen) return List(reading);
  ++many.readings;
  many.timeless.Add(reading.value, std::max<int64_t>(reading.length, 1));
}

Accumulator::Many& Accumulator::Expand() {
  if (many_ != nullptr) return *many_;
  many_ = std::make_unique<Many>();
  for (const Reading& reading : std::exchange(listed_, {})) Add(reading);
  return *many_;
}

void Accumulator::Save(wire::Tally& saved) const {
  wire::Breakdown& breakdown = *saved.mutable_breakdown();
  for (const Reading& reading : listed_) {
    breakdown.add_values(reading.value);
    breakdown.add_starts(reading.start);
    breakdown.add_lengths(reading.length);
  }
  if (many_ == nullptr) return;
  many_->timeless.Save(saved);
  breakdown.set_readings(many_->readings);
  for (const auto& [bucket, weight] : many_->histogram.Buckets()) {
    breakdown.add_buckets(bucket);
    breakdown.add_bucket_weights(static_cast<uint64_t>(weight));
    breakdown.add_bucket_weights(static_cast<uint64_t>(weight >> 64));
  }
  breakdown.set_period_bits(many_->series.bits());
  for (const Tally& period : many_->series.periods()) {
    wire::Tally& kept = *breakdown.add_periods();
    if (period.weight() != 0) period.Save(kept);
  }
}

void Accumulator::Check(const wire::Tally& saved) {
  const wire::Breakdown& breakdown = saved.breakdown();
  bool sound = (saved.has_breakdown() ||
                (IsCount(static_cast<int64_t>(saved.count())) && saved.count_high() == 0)) &&
               IsCount(breakdown.readings()) &&
               breakdown.starts_size() == breakdown.values_size() &&
               breakdown.lengths_size() == breakdown.values_size() &&
               breakdown.bucket_weights_size() == 2 * breakdown.buckets_size() &&
               breakdown.period_bits() <= kMostPeriodBits &&
               std::cmp_less_equal(breakdown.periods_size(), Series::kMostPeriods);
  for (int i = 0; sound && i < breakdown.values_size(); ++i) {
    const int64_t start = breakdown.starts(i);
    const int64_t length = breakdown.lengths(i);
    sound = std::isfinite(breakdown.values(i)) && length >= 0 &&
            start >= (length == 0 ? Reading::kNoTime : 0) &&
            (length == Reading::kOpen || start <= Reading::kOpen - length);
  }
  for (const int32_t bucket : breakdown.buckets()) {
    sound = sound && bucket >= -Histogram::kLastBucket && bucket <= Histogram::kLastBucket;
  }
  if (!sound) throw std::runtime_error("a result is damaged");
}

void Accumulator::Merge(const wire::Tally& saved) {
  Check(saved);
  const wire::Breakdown& breakdown = saved.breakdown();
  for (int i = 0; i < breakdown.values_size(); ++i) {
    Add({breakdown.values(i), breakdown.starts(i), breakdown.lengths(i)});
  }
  const int64_t readings =
      saved.has_breakdown() ? breakdown.readings() : static_cast<int64_t>(saved.count());
  if (readings == 0) return;
  Many& many = Expand();
  many.readings += readings;
  many.timeless.Merge(saved);
  for (int i = 0; i < breakdown.buckets_size(); ++i) {
    many.histogram.Add(breakdown.buckets(i), Weight{breakdown.bucket_weights(2 * i + 1)} << 64 |
                                                 breakdown.bucket_weights(2 * i));
  }
  for (int i = 0; i < breakdown.periods_size(); ++i) {
    many.series.Merge(breakdown.periods(i), i, static_cast<int>(breakdown.period_bits()));
  }
}

Accumulator::Figures Accumulator::Summarize(const Clock& clock, bool is_level) const {
  Many all = many_ != nullptr ? *many_ : Many();
  for (Reading reading : listed_) {
    if (reading.length == Reading::kOpen) {
      reading.length = (clock.last_event - clock.warm_up - Ticks{reading.start}).count;
      if (reading.length <= 0) continue;
    }
    all.Add(reading);
  }

  RunResult::Detail detail{.is_level = is_level};
  Tally total = all.timeless;
  const std::span<const Tally> periods = all.series.periods();
  for (size_t i = 0; i < periods.size(); ++i) {
    const Tally& period = periods[i];
    if (period.weight() == 0) continue;
    total.Merge(period);
    const Ticks start{static_cast<int64_t>(i << all.series.bits())};
    detail.series.push_back({clock.scale.ToUnits(clock.warm_up + start),
                             WeightIn(clock.scale, is_level, period.weight()), period.Mean(),
                             period.min(), period.max()});
  }
  if (total.weight() == 0) return {};
  detail.period = clock.scale.ToUnits(Ticks{int64_t{1} << all.series.bits()});

  Weight weighed = 0;
  for (const auto& [bucket, weight] : all.histogram.Buckets()) {
    weighed += weight;
    detail.buckets.push_back(
        {std::max(total.min(), std::min(Histogram::ValueOf(bucket), total.max())),
         WeightIn(clock.scale, is_level, weight)});
  }
  Figures figures{
      {all.readings, total.Mean(), total.Deviation(!is_level), total.min(), total.max()}, {}};
  if (weighed == total.weight()) figures.detail = std::move(detail);
  return figures;
}

}  // namespace rubato::internal
