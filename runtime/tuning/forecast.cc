#include "runtime/tuning/forecast.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "runtime/tuning/charges.h"

namespace rubato::internal {
namespace {

// The traffic between the workers.
struct Crossing {
  struct Channel {
    uint32_t from;
    uint32_t to;
    double messages;
  };

  Crossing(const Workload& workload, std::span<const uint32_t> parts, std::span<const double> work);

  // The seconds that each worker spends on its traffic, if a channel has at most so many batches,
  // or with `always`, just so many.
  std::vector<double> Overhead(const LinkCosts& links, double batches, bool always) const;

  std::vector<Channel> channels;
  std::vector<double> scattered;  // By worker: what it sends to any others, and likewise receives.
  bool is_clique = false;
  double messages = 0;
  Ticks lookahead;
};

Crossing::Crossing(const Workload& workload, std::span<const uint32_t> parts,
                   std::span<const double> work)
    : is_clique(workload.general_lookahead),
      lookahead(workload.general_lookahead.value_or(Ticks::Never())) {
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, size_t> places;
  for (const Workload::Flow& flow : workload.flows) {
    const std::pair ends(parts[flow.from], parts[flow.to]);
    if (ends.first == ends.second) continue;
    const auto [place, is_new] = places.try_emplace(ends, channels.size());
    if (is_new) channels.push_back({ends.first, ends.second, 0});
    channels[place->second].messages += flow.messages;
    messages += flow.messages;
    lookahead = std::min(lookahead, flow.lookahead);
  }
  const double total = std::accumulate(work.begin(), work.end(), 1e-18);
  for (const double own : work) {
    messages +=
        scattered.emplace_back(workload.scattered_messages * own / total * (1 - own / total));
  }
}

std::vector<double> Crossing::Overhead(const LinkCosts& links, double batches, bool always) const {
  const bool to_all = always && is_clique;
  const double to_all_others = batches * static_cast<double>(scattered.size() - 1);
  std::vector<double> seconds;
  for (const double sent : scattered) {
    seconds.push_back(2 * (sent * links.message +
                           (to_all ? to_all_others : std::min(sent, to_all_others)) * links.batch));
  }
  for (const Channel& channel : channels) {
    const double own_batches = to_all ? 0 : always ? batches : std::min(batches, channel.messages);
    for (const uint32_t end : {channel.from, channel.to}) {
      seconds[end] += channel.messages * links.message + own_batches * links.batch;
    }
  }
  return seconds;
}

// The events that are undone for each that is kept, if the workload takes `seconds`. A message is
// late if its delay passes in less real time than it takes to arrive. It then undoes the events
// that its receiver has run meanwhile, and in a second step, what those have caused.
double Waste(const Workload& workload, double crossing_messages, double transit, double seconds) {
  const double transit_ticks = transit / seconds * workload.ticks;
  const double events_per_tick = workload.events / workload.ticks / workload.busy_units;
  double undone = 0;
  for (size_t width = 0; width < workload.delays.size(); ++width) {
    const double delay = width == 0 ? 0 : std::ldexp(0.75, static_cast<int>(width));
    const double missed = std::max(0.0, transit_ticks - delay) * events_per_tick;
    undone += workload.delays[width] * missed * (2 + missed);
  }
  return undone * crossing_messages / workload.events;
}

// One level of the network: between workers, or between hosts.
struct Level {
  Crossing crossing;
  LinkCosts links;
  double quantum;
  bool is_between_hosts;
};

std::vector<Level> LevelsOf(const Workload& workload, std::span<const uint32_t> parts,
                            std::span<const double> work, const HostMap& hosts,
                            const Conditions& conditions, double seconds) {
  // As a BatchBudget has it, a batch may be longer while many messages are pending.
  const double quantum = std::clamp(seconds / workload.events * workload.pending_messages / 32,
                                    conditions.quantum, 32 * conditions.quantum);
  std::vector<Level> levels = {
      {{workload, parts, work}, conditions.near.value_or(conditions.links), quantum, false}};
  if (!conditions.near || hosts.count() == 1) return levels;
  std::vector<uint32_t> on_hosts(parts.size());
  std::ranges::transform(parts, on_hosts.begin(),
                         [&](uint32_t part) { return hosts.Of(WorkerAt(part)); });
  // A Dock lets about so many times the cost of a frame pass between two.
  const double apart =
      std::max(8.0, static_cast<double>(hosts.count() - 1)) * conditions.links.batch;
  levels.push_back(
      {{workload, on_hosts, hosts.Totals(work)}, conditions.links, std::max(quantum, apart), true});
  return levels;
}

// The workers of a host share what it spends.
void Charge(const Level& level, const HostMap& hosts, double batches, bool always,
            std::vector<double>& overhead) {
  const std::vector<double> seconds = level.crossing.Overhead(level.links, batches, always);
  for (size_t i = 0; i < overhead.size(); ++i) {
    const size_t host = hosts.Of(WorkerAt(i));
    overhead[i] += level.is_between_hosts ? seconds[host] / static_cast<double>(hosts.SizeOf(host))
                                          : seconds[i];
  }
}

}  // namespace

Forecast::Forecast(const Workload& workload, std::span<const uint32_t> parts,
                   std::span<const double> speeds, const HostMap& hosts,
                   const Conditions& conditions)
    : work(speeds.size()) {
  for (size_t unit = 0; unit < parts.size(); ++unit) work[parts[unit]] += workload.graph.work[unit];
  const auto slowest = [&](double factor, std::span<const double> more) {
    double most = 0;
    for (size_t i = 0; i < work.size(); ++i)
      most = std::max(most, (factor * work[i] + more[i]) / speeds[i]);
    return most;
  };
  overhead.resize(work.size());
  seconds = slowest(1, overhead);
  if (speeds.size() == 1 || seconds == 0) return;
  const std::vector<Level> levels = LevelsOf(workload, parts, work, hosts, conditions, seconds);
  crossing_messages = levels.front().crossing.messages;
  std::vector<double> batches(work.size());  // The overhead of speculating.
  double waits = 0;
  for (const Level& level : levels) {
    Charge(level, hosts, std::min(seconds / level.quantum, workload.instants), false, batches);
    // Waiting: once a lookahead, each worker tells its neighbours how far it has come.
    const Ticks lookahead = level.crossing.lookahead;
    const double windows =
        lookahead == Ticks{}
            ? workload.instants
            : std::min(workload.instants, workload.ticks / static_cast<double>(lookahead.count));
    Charge(level, hosts, windows, true, overhead);
    waits = std::max(waits, windows * level.links.latency);
  }
  seconds = slowest(1, overhead) + waits;
  if (!conditions.optimistic) return;

  // Speculating: the faster that goes, the more is undone, so the time is found by bisection.
  const double total = std::accumulate(work.begin(), work.end(), 0.0);
  const double unhindered =
      slowest(1 + Seconds(kSpeculativeEvent) * workload.events / total, batches);
  const auto suffices = [&](double time) {
    double waste = 0;
    for (const Level& level : levels) {
      waste +=
          Waste(workload, level.crossing.messages, level.links.hop() + level.quantum / 2, time);
    }
    return time >= unhindered * (1 + waste);
  };
  if (!suffices(seconds)) return;
  for (double low = unhindered; seconds > 1.01 * low;) {
    const double middle = std::sqrt(low * seconds);
    (suffices(middle) ? seconds : low) = middle;
  }
  overhead = std::move(batches);
}

}  // namespace rubato::internal
