#ifndef RUBATO_TRANSPORT_HOST_MAP_H_
#define RUBATO_TRANSPORT_HOST_MAP_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/base/ids.h"

namespace rubato::internal {

// Which workers share a host. Here a *host* is one process of a run, real or virtual. Its workers
// have consecutive numbers, and are *near* each other. All other workers are *far*.
class HostMap {
 public:
  HostMap() = default;
  // `sizes` has the number of workers on each host.
  explicit HostMap(std::span<const size_t> sizes) {
    for (const size_t size : sizes) {
      hosts_.insert(hosts_.end(), size, count());
      starts_.push_back(hosts_.size());
    }
  }
  static HostMap Single(size_t workers) { return HostMap({&workers, 1}); }

  size_t count() const { return starts_.size() - 1; }
  size_t workers() const { return hosts_.size(); }
  size_t Of(WorkerId worker) const { return hosts_[Index(worker)]; }
  WorkerId FirstOf(size_t host) const { return WorkerAt(starts_[host]); }
  size_t SizeOf(size_t host) const { return starts_[host + 1] - starts_[host]; }
  // Whether some workers are near each other, and some far.
  bool grouped() const { return count() > 1 && count() < workers(); }

  // For amounts by worker: those of one host, and the sum for each host.
  std::span<const double> PartOf(std::span<const double> amounts, size_t host) const {
    return amounts.subspan(starts_[host], SizeOf(host));
  }
  std::vector<double> Totals(std::span<const double> amounts) const {
    std::vector<double> totals(count());
    for (size_t i = 0; i < amounts.size(); ++i) totals[hosts_[i]] += amounts[i];
    return totals;
  }

  // The map of only these workers, which are in rising order. It numbers them and their hosts anew.
  HostMap Among(std::span<const WorkerId> workers) const {
    std::vector<size_t> sizes;
    for (size_t i = 0; i < workers.size(); ++i) {
      if (i == 0 || Of(workers[i]) != Of(workers[i - 1])) sizes.push_back(0);
      ++sizes.back();
    }
    return HostMap(sizes);
  }

 private:
  std::vector<uint16_t> hosts_;
  std::vector<uint16_t> starts_ = {0};
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_HOST_MAP_H_
