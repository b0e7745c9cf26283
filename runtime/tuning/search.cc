#include "runtime/tuning/search.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "runtime/placement/divider.h"

namespace rubato::internal {
namespace {

enum class Method { kAdjusted, kBlocks, kEdges };
constexpr const char* kMethodNames[] = {nullptr, "in blocks", "by measured traffic"};

// A method that moves more objects, or takes longer, has to be this much better.
constexpr double kWorthMore = 1.03;

// Dividing by edges looks about so many times at each vertex and edge.
constexpr size_t kLooksOfEdges = 6;
constexpr double kWorstLatency = 3;

double Total(std::span<const double> amounts) {
  return std::accumulate(amounts.begin(), amounts.end(), 0.0);
}

// The work for each worker such that, with its overhead, all take equally long.
std::vector<double> SharesAfter(const Forecast& forecast, std::span<const double> speeds) {
  const double seconds = (Total(forecast.work) + Total(forecast.overhead)) / Total(speeds);
  std::vector<double> shares;
  for (size_t i = 0; i < speeds.size(); ++i) {
    shares.push_back(
        std::max(seconds * speeds[i] - forecast.overhead[i], seconds * speeds[i] / 16));
  }
  return shares;
}

}  // namespace

std::vector<double> Search::SpeedsOf(std::span<const WorkerId> workers) const {
  std::vector<double> speeds;
  for (const WorkerId worker : workers) speeds.push_back(roster_.speeds()[Index(worker)]);
  return speeds;
}

std::vector<uint32_t> Search::PartsOf(std::span<const WorkerId> owners,
                                      std::span<const WorkerId> workers) const {
  std::vector<uint32_t> places(roster_.speeds().size());
  for (size_t i = 0; i < places.size(); ++i) {
    places[i] = (std::ranges::lower_bound(workers, WorkerAt(i)) - workers.begin()) % workers.size();
  }
  std::vector<uint32_t> parts(owners.size());
  std::ranges::transform(owners, parts.begin(),
                         [&](WorkerId owner) { return places[Index(owner)]; });
  return parts;
}

Forecast Search::ForecastOf(std::span<const uint32_t> parts, std::span<const WorkerId> workers) {
  steps_ += (std::ssize(parts) + (workers.size() > 1 ? std::ssize(workload_.flows) : 0)) / 2;
  return {workload_, parts, SpeedsOf(workers), roster_.hosts().Among(workers), conditions_};
}

Candidate Search::Of(std::span<const WorkerId> workers, std::span<const uint32_t> parts,
                     const Forecast& forecast, std::string placement) const {
  Candidate candidate{std::vector<WorkerId>(parts.size()), std::move(placement), 0,
                      forecast.seconds, std::vector<double>(roster_.speeds().size())};
  std::vector<bool> holds(workers.size());
  for (size_t unit = 0; unit < parts.size(); ++unit) {
    candidate.owners[unit] = workers[parts[unit]];
    holds[parts[unit]] = true;
  }
  candidate.workers = std::count(holds.begin(), holds.end(), true);
  const double total = Total(forecast.work) + 1e-18;
  for (size_t i = 0; i < workers.size(); ++i)
    candidate.shares[Index(workers[i])] = forecast.work[i] / total;
  return candidate;
}

Candidate Search::Assess(std::vector<WorkerId> owners, std::string placement) {
  std::vector<bool> holds(roster_.speeds().size());
  for (const WorkerId owner : owners) holds[Index(owner)] = true;
  std::vector<WorkerId> workers;
  for (size_t i = 0; i < holds.size(); ++i) {
    if (holds[i]) workers.push_back(WorkerAt(i));
  }
  const std::vector<uint32_t> parts = PartsOf(owners, workers);
  return Of(workers, parts, ForecastOf(parts, workers), std::move(placement));
}

double Search::SecondsAtWorst(const Candidate& candidate) {
  const double latency =
      std::exchange(conditions_.links.latency, kWorstLatency * conditions_.links.latency);
  const double seconds = Assess(candidate.owners, "").seconds;
  conditions_.links.latency = latency;
  return seconds;
}

Candidate Search::On(size_t count, const Candidate& current) {
  std::vector<WorkerId> workers(roster_.usable().begin(),
                                roster_.usable().begin() + static_cast<ptrdiff_t>(count));
  std::ranges::sort(workers);
  const std::vector<double> speeds = SpeedsOf(workers);

  struct Trial {
    Method method;
    Divider::Parts parts;
    Forecast forecast;
  };
  std::optional<Trial> best;
  const auto attempt = [&](Method method, std::span<const double> shares, Divider::Parts from,
                           double margin) {
    Divider divider(workload_.graph, shares);
    Divider::Parts parts = !from.empty() ? divider.Refined(std::move(from))
                           : method == Method::kBlocks
                               ? divider.InBlocks()
                               : divider.ByEdges(roster_.hosts().Among(workers));
    steps_ += divider.steps();
    Forecast forecast = ForecastOf(parts, workers);
    if (!best || forecast.seconds * margin < best->forecast.seconds) {
      best = {method, std::move(parts), std::move(forecast)};
    }
  };
  const auto may_gain = [&] {
    return count > 1 && best->forecast.seconds > 1.1 * Total(best->forecast.work) / Total(speeds);
  };

  if (count > 1 && 2 * current.workers > count)
    attempt(Method::kAdjusted, speeds, PartsOf(current.owners, workers), 1);
  attempt(Method::kBlocks, speeds, {}, kWorthMore);
  if (may_gain() && best->method == Method::kBlocks)
    attempt(Method::kBlocks, speeds, best->parts, kWorthMore);
  // Blocks that few edges leave are hard to beat.
  const bool traffic_is_light = best->forecast.crossing_messages < 0.005 * workload_.events;
  const size_t size = workload_.graph.size() + workload_.graph.edges.size();
  const bool affordable = static_cast<double>(steps_ + kLooksOfEdges * size) <= most_steps_;
  if (may_gain() && !workload_.graph.edges.empty() && !traffic_is_light && affordable)
    attempt(Method::kEdges, speeds, {}, kWorthMore);
  if (may_gain()) {
    const Method method = best->method;
    attempt(method, SharesAfter(best->forecast, speeds),
            method == Method::kBlocks ? Divider::Parts() : best->parts, 1);
  }
  return Of(workers, best->parts, best->forecast,
            best->method == Method::kAdjusted ? current.placement
                                              : kMethodNames[static_cast<int>(best->method)]);
}

}  // namespace rubato::internal
