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

}  // namespace

Forecast::Forecast(const Workload& workload, std::span<const uint32_t> parts,
                   std::span<const double> speeds, const Conditions& conditions)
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
  // As a BatchBudget has it, a batch may be longer while many messages are pending.
  const double quantum = std::clamp(seconds / workload.events * workload.pending_messages / 32,
                                    conditions.quantum, 32 * conditions.quantum);
  const double steps = seconds / quantum;

  // Waiting: once a lookahead, each worker tells its neighbours how far it has come.
  const Crossing crossing(workload, parts, work);
  crossing_messages = crossing.messages;
  const LinkCosts& links = conditions.links;
  const double windows =
      crossing.lookahead == Ticks{}
          ? workload.instants
          : std::min(workload.instants,
                     workload.ticks / static_cast<double>(crossing.lookahead.count));
  overhead = crossing.Overhead(links, windows, true);
  seconds = slowest(1, overhead) + windows * links.latency;
  if (!conditions.optimistic) return;

  // Speculating: the faster that goes, the more is undone, so the time is found by bisection.
  std::vector<double> batches = crossing.Overhead(links, std::min(steps, workload.instants), false);
  const double total = std::accumulate(work.begin(), work.end(), 0.0);
  const double unhindered =
      slowest(1 + Seconds(kSpeculativeEvent) * workload.events / total, batches);
  const double transit = links.hop() + quantum / 2;
  const auto suffices = [&](double time) {
    return time >= unhindered * (1 + Waste(workload, crossing.messages, transit, time));
  };
  if (!suffices(seconds)) return;
  for (double low = unhindered; seconds > 1.01 * low;) {
    const double middle = std::sqrt(low * seconds);
    (suffices(middle) ? seconds : low) = middle;
  }
  overhead = std::move(batches);
}

}  // namespace rubato::internal
