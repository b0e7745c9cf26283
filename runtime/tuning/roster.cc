#include "runtime/tuning/roster.h"

#include <algorithm>
#include <map>

namespace rubato::internal {
namespace {

// The test of a real core is noisy, so those that come this near the best count as its equals. What
// difference remains shows as heavier objects.
constexpr double kLikeSpeed = 0.6;
// A real core is often slow for a moment, so a test counts only as far as the next ones agree.
constexpr double kSlowerTest = 0.97;
// A worker's share of its core is the mean over about so many seconds.
constexpr double kShareSeconds = 0.06;
constexpr double kWholeCore = 0.8;
constexpr double kLeastShare = 0.01;

}  // namespace

Roster::Roster(const Tuning& tuning) : tuning_(tuning), entries_(tuning.weights.size()) {
  Settle();
}

void Roster::Hear(WorkerId worker, const Gauge& gauge, bool worked) {
  Entry& entry = entries_[Index(worker)];
  entry.tested = gauge.cores != 0 ? std::max(gauge.speed, entry.tested * kSlowerTest) : gauge.speed;
  entry.cores = gauge.cores;
  entry.core_count = gauge.core_count;
  if (!worked) {
    // A sleeper cannot tell whether its core is still taken, so that is slowly forgotten.
    entry.share = std::min(1.0, entry.share * 1.5);
  } else if (gauge.seconds > 0) {
    const double share = std::clamp(1 - gauge.off_core / gauge.seconds, kLeastShare, 1.0);
    entry.share += (share - entry.share) * std::min(1.0, gauge.seconds / kShareSeconds);
    entry.latest_share = share;
  }
}

void Roster::Settle() {
  const double best = std::ranges::max(entries_, {}, &Entry::tested).tested;
  // The operating system moves workers between the cores that they share. So those pool their
  // shares, and the first would get a whole core if the others slept.
  struct Pool {
    uint32_t members = 0;
    double shares = 0;
    double tested = 0;
  };
  std::map<uint64_t, Pool> pools;
  for (const Entry& entry : entries_)
    pools[entry.cores].tested = std::max(pools[entry.cores].tested, entry.tested);
  speeds_.assign(entries_.size(), 0);
  usable_.clear();
  for (size_t i = 0; i < entries_.size(); ++i) {
    Entry& entry = entries_[i];
    Pool& pool = pools[entry.cores];
    const double tested = entry.cores != 0 ? pool.tested : entry.tested;
    const bool is_like = tested == 0 || (entry.cores != 0 && tested > kLikeSpeed * best);
    speeds_[i] = is_like ? (best > 0 ? best : 1) : tested;
    entry.pace = speeds_[i] * entry.latest_share;
    if (tuning_.weights[i] == 0) continue;
    if (tuning_.folds && entry.cores != 0 && ++pool.members > entry.core_count) continue;
    pool.shares += entry.share > kWholeCore ? 1 : entry.share;
    usable_.push_back(WorkerAt(i));
  }
  for (const WorkerId worker : usable_) {
    const Entry& entry = entries_[Index(worker)];
    double& pooled = pools[entry.cores].shares;
    const double share = tuning_.folds ? std::clamp(pooled, kLeastShare, 1.0) : entry.share;
    pooled -= share;
    speeds_[Index(worker)] *= share > kWholeCore ? 1 : share;
  }
  std::ranges::stable_sort(usable_, std::greater<>(),
                           [this](WorkerId worker) { return speeds_[Index(worker)]; });
}

size_t Roster::OnFastestHost() const {
  const auto is_far = [this](WorkerId worker) {
    return hosts().Of(worker) != hosts().Of(usable_.front());
  };
  return std::ranges::find_if(usable_, is_far) - usable_.begin();
}

size_t Roster::Worthwhile() const {
  constexpr double kStraggler = 0.2;
  constexpr double kMostOfCapacity = 0.95;
  size_t count = usable_.size();
  double spare = (1 - kMostOfCapacity) * Capacity(count);
  for (; count > 1; --count) {
    const double speed = speeds_[Index(usable_[count - 1])] / fastest();
    if (speed >= kStraggler || (spare -= speed) < 0) break;
  }
  return count;
}

double Roster::Capacity(size_t count) const {
  double sum = 0;
  for (const WorkerId worker : usable().first(count)) sum += speeds_[Index(worker)];
  return sum / fastest();
}

}  // namespace rubato::internal
