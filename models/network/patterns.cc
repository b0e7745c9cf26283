#include "models/network/patterns.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rubato::network {
namespace {

int64_t DrawSize(const Pattern& pattern, Random& random) {
  return std::max<int64_t>(1, std::llround(pattern.sizes.Draw(random)));
}

std::vector<Flow> Poisson(const Pattern& pattern, const Fabric& fabric,
                          const std::vector<uint32_t>& hosts, Random& random) {
  const auto duration = static_cast<double>(pattern.duration.count);
  std::vector<double> gaps;
  double expected = 0;
  for (const uint32_t host : hosts) {
    double bytes_per_tick = 0;
    for (const Port& port : fabric.PortsOf(host)) bytes_per_tick += 1 / port.ticks_per_byte;
    gaps.push_back(std::max(1.0, pattern.sizes.mean()) / (pattern.load * bytes_per_tick));
    expected += duration / gaps.back();
  }
  if (expected > kMostFlows) {
    throw InputError("that would be about ", Fixed{expected, 0}, " flows, and the limit is ",
                     kMostFlows, "; lower the load or the duration");
  }
  std::vector<Flow> flows;
  for (size_t i = 0; i < hosts.size(); ++i) {
    for (double time = random.Exponential(gaps[i]); time < duration;
         time += random.Exponential(gaps[i])) {
      const size_t other = (i + 1 + random.Below(hosts.size() - 1)) % hosts.size();
      flows.push_back(
          {hosts[i], hosts[other], DrawSize(pattern, random), {static_cast<int64_t>(time)}});
    }
  }
  std::ranges::stable_sort(flows, {}, &Flow::start);
  return flows;
}

}  // namespace

std::vector<Flow> Generate(const Pattern& pattern, const Fabric& fabric,
                           std::vector<uint32_t> hosts, Random& random) {
  if (hosts.size() < 2) throw InputError("the topology has no two hosts with a path between them");
  if (pattern.name == "poisson") return Poisson(pattern, fabric, hosts, random);
  std::vector<Flow> flows;
  if (pattern.name == "permutation") {
    random.Shuffle(hosts);
    for (size_t i = 0; i < hosts.size(); ++i)
      flows.push_back({hosts[i], hosts[(i + 1) % hosts.size()], DrawSize(pattern, random), {}});
  } else {
    const uint32_t receiver = hosts.front();
    hosts.erase(hosts.begin());
    random.Shuffle(hosts);
    for (size_t i = 0; std::cmp_less(i, pattern.senders.value_or(hosts.size())); ++i)
      flows.push_back({hosts[i % hosts.size()], receiver, DrawSize(pattern, random), {}});
  }
  std::ranges::stable_sort(flows, {}, &Flow::source);
  return flows;
}

}  // namespace rubato::network
