#include "runtime/placement/divider.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "runtime/placement/partition.h"

namespace rubato::test {
namespace {

using internal::Divider;
using internal::Graph;

// A square grid whose vertices are numbered at random, so that blocks cut nearly every edge.
std::vector<Graph::Flow> ShuffledGrid(uint32_t side, uint64_t seed) {
  std::vector<uint32_t> names(size_t{side} * side);
  std::iota(names.begin(), names.end(), 0);
  std::shuffle(names.begin(), names.end(), std::mt19937_64(seed));
  std::vector<Graph::Flow> flows;
  for (uint32_t i = 0; i < names.size(); ++i) {
    if (i % side + 1 < side) flows.push_back({names[i], names[i + 1], 1});
    if (i + side < names.size()) flows.push_back({names[i], names[i + side], 1});
  }
  return flows;
}

int64_t CutOf(const std::vector<Graph::Flow>& flows, const auto& parts) {
  return std::ranges::count_if(
      flows, [&](const Graph::Flow& flow) { return parts[flow.from] != parts[flow.to]; });
}

TEST(Divider, CutsAGridNearlyAsWellAsMetis) {
  constexpr size_t kVertices = size_t{96} * 96;
  const std::vector<Graph::Flow> flows = ShuffledGrid(96, 1);
  const Graph graph(std::vector<float>(kVertices, 1), flows);
  internal::Traffic traffic{std::vector<int64_t>(kVertices, 1), {}};
  for (const Graph::Flow& flow : flows) traffic.flows.push_back({flow.from, flow.to, 1});
  for (const size_t parts : {2, 8, 32}) {
    const std::vector<double> shares(parts, 1);
    EXPECT_LT(CutOf(flows, Divider(graph, shares).ByEdges()),
              2 * CutOf(flows, internal::Partition(traffic, shares)))
        << parts;
  }
}

TEST(Divider, GivesEachPartItsShareOfUnevenWorkByEveryMethod) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    std::mt19937_64 dice(seed);
    std::vector<float> work(1600);
    for (float& amount : work) amount = static_cast<float>(dice() % 4 == 0 ? dice() % 8 : 1);
    std::vector<double> shares(1 + dice() % 8);
    for (double& share : shares) share = static_cast<double>(1 + dice() % 4);
    const Graph graph(work, seed % 4 == 0 ? std::vector<Graph::Flow>() : ShuffledGrid(40, seed));
    const double unit = std::accumulate(work.begin(), work.end(), 0.0) /
                        std::accumulate(shares.begin(), shares.end(), 0.0);

    Divider divider(graph, shares);
    for (const Divider::Parts& parts :
         {divider.InBlocks(), divider.ByEdges(), divider.Refined(Divider::Parts(work.size()))}) {
      std::vector<double> loads(shares.size());
      for (size_t i = 0; i < work.size(); ++i) loads.at(parts.at(i)) += work[i];
      for (size_t i = 0; i < shares.size(); ++i)
        EXPECT_LT(loads[i], 1.07 * shares[i] * unit + 8) << seed;
    }
  }
}

TEST(Divider, TakesStepsInProportionToTheGraph) {
  const auto steps = [](uint32_t side) {
    const Graph graph(std::vector<float>(size_t{side} * side, 1), ShuffledGrid(side, 2));
    Divider divider(graph, std::vector<double>(8, 1));
    divider.ByEdges();
    return divider.steps();
  };
  EXPECT_LT(steps(128), 5 * steps(64));
}

}  // namespace

}  // namespace rubato::test
