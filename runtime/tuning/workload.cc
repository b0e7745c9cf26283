#include "runtime/tuning/workload.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace rubato::internal {
namespace {

// Of each worker's work, at least this share is spread over all its units, since they may wake.
constexpr double kLeastUnseen = 0.02;
// A link that has been silent counts as this share of the mean traffic of one.
constexpr double kSilentLink = 0.25;
// A link whose lookahead is under a quarter of the usual would hold every event back if it were
// cut.
constexpr float kShortLink = 16;
constexpr float kLinkWithoutLookahead = 256;

std::vector<Workload::Flow> LinksOf(const Blueprint& blueprint, const Units& units) {
  std::vector<Workload::Flow> links;
  links.reserve(blueprint.links.all().size());
  for (const Links::Link& link : blueprint.links.all()) {
    const uint32_t from = units.Of(ObjectAt(link.from));
    const uint32_t to = units.Of(ObjectAt(link.to));
    if (from != to) links.push_back({from, to, 0, link.lookahead});
  }
  return links;
}

// The first `links` of the flows are links, each worth `amount`.
Graph GraphOf(std::vector<float> work, std::span<const Workload::Flow> flows, size_t links,
              float amount) {
  std::vector<Ticks> sample;
  for (size_t i = 0; i < links; i += links / 255 + 1) sample.push_back(flows[i].lookahead);
  std::ranges::sort(sample);
  const int64_t usual = sample.empty() ? 0 : sample[sample.size() / 2].count;
  std::vector<Graph::Flow> edges;
  edges.reserve(flows.size());
  for (const Workload::Flow& flow : flows) {
    const int64_t lookahead = flow.lookahead.count;
    const float worth = lookahead == 0 && usual > 0 ? kLinkWithoutLookahead
                        : lookahead < usual / 4     ? kShortLink
                                                    : 1;
    edges.push_back({flow.from, flow.to, edges.size() < links ? amount * worth : flow.messages});
  }
  return {std::move(work), edges};
}

}  // namespace

Workload::Workload(const Blueprint& blueprint, const Units& units)
    : flows(LinksOf(blueprint, units)) {
  std::vector<float> work(units.count());
  for (size_t i = 0; i < blueprint.object_count(); ++i) ++work[units.Of(ObjectAt(i))];
  graph = GraphOf(std::move(work), flows, flows.size(), 1);
}

Workload::Workload(const Blueprint& blueprint, const Units& units, std::span<const WorkerId> owners,
                   const Gauges& gauges, const Observation& seen, const Roster& roster)
    : flows(LinksOf(blueprint, units)),
      general_lookahead(blueprint.links.general()),
      events(seen.rate * seen.seconds),
      ticks(std::max(1.0, seen.advance)) {
  const size_t links = flows.size();
  std::vector<float> work(units.count());
  std::vector<double> unseen_work(roster.speeds().size());
  std::vector<size_t> held(unseen_work.size());
  for (const WorkerId owner : owners) ++held[Index(owner)];
  double messages = 0;
  double meetings = 0;  // Pairs of events of one unit.
  for (const auto& [worker, gauge] : gauges) {
    pending_messages += static_cast<double>(gauge.pending);
    bytes += static_cast<double>(gauge.state_bytes + gauge.pending * int64_t{sizeof(Message)});
    const Profile& profile = gauge.profile;
    const double own_work = seen.WorkOf(gauge);
    unseen_work[Index(worker)] = own_work;
    if (profile.loads.empty() || gauge.kept <= 0) continue;

    // Equally busy units would differ by chance, with a variance of their mean. Only what goes
    // beyond that is believed.
    double weight = 0;
    double count = 0;
    double squares = 0;
    for (const Profile::Load& load : profile.loads) {
      weight += load.weight;
      count += load.events;
      squares += static_cast<double>(load.weight) * load.weight;
    }
    const double mean = count / static_cast<double>(held[Index(worker)]);
    const double variance = squares * count / weight / weight * mean - mean * mean;
    const double unseen = std::clamp(mean / std::max(variance, mean), kLeastUnseen, 1.0);
    unseen_work[Index(worker)] *= unseen;
    const double kept = static_cast<double>(gauge.kept) * seen.PaceShare(gauge);
    for (const Profile::Load& load : profile.loads) {
      work[load.unit] += static_cast<float>((1 - unseen) * own_work * load.weight / weight);
      meetings += kept / count * kept / count * load.events * (load.events - 1.0);
    }

    const double scale = kept / static_cast<double>(profile.events);
    instants = std::max(instants, scale * static_cast<double>(profile.instants));
    for (size_t i = 0; i < delays.size(); ++i) delays[i] += scale * profile.delays[i];
    const double sent = std::accumulate(profile.delays.begin(), profile.delays.end(), 0.0);
    messages += scale * sent;
    // Flows that mostly have one message each are chance, and dividing by them would gain nothing.
    if (links == 0 && 2 * static_cast<double>(profile.flows.size()) > sent) {
      scattered_messages += scale * sent;
      continue;
    }
    for (const Profile::Flow& flow : profile.flows) {
      flows.push_back(
          {flow.from, flow.to, static_cast<float>(scale * flow.messages), Ticks::Never()});
    }
  }
  for (double& share : delays) share /= std::max(messages, 1e-9);
  busy_units =
      std::clamp(events * events / std::max(1.0, meetings), 1.0, static_cast<double>(work.size()));

  for (size_t unit = 0; unit < work.size(); ++unit) {
    const size_t owner = Index(owners[unit]);
    work[unit] += static_cast<float>(unseen_work[owner] / static_cast<double>(held[owner]));
  }
  const double silent = kSilentLink * std::max(1.0, messages) / static_cast<double>(links + 1);
  graph = GraphOf(std::move(work), flows, links, static_cast<float>(silent));
}

}  // namespace rubato::internal
