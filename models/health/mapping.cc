#include "models/health/mapping.h"

#include <cstdint>
#include <numeric>
#include <utility>

#include "models/health/tree.h"

namespace health {
namespace {

// The sub-trees of the two lowest levels, from left to right, with the higher nodes spread evenly
// between them. If the number of workers divides the number of sub-trees, none is cut.
std::vector<uint32_t> BySubtree(int levels) {
  const uint64_t nodes = NodesIn(levels);
  const uint32_t first_head = NodesIn(levels - 2);
  const uint32_t subtrees = NodesIn(levels - 1) - first_head;
  std::vector<uint32_t> order;
  uint32_t higher = kRoot;
  for (uint32_t i = 0; i < subtrees; ++i) {
    const uint32_t head = first_head + i;
    order.push_back(head);
    for (uint32_t child = 0; child < kChildren; ++child) order.push_back(ChildOf(head, child));
    while (order.size() * subtrees < (i + 1) * nodes) order.push_back(higher++);
  }
  return order;
}

std::vector<uint32_t> Shuffled(rubato::Random& random, uint32_t count) {
  std::vector<uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (uint32_t i = count; i > 1; --i) std::swap(order[i - 1], order[random.Below(i)]);
  return order;
}

}  // namespace

std::vector<std::string> MappingNames() {
  return {"subtrees", "random-grouped", "random-ungrouped"};
}

void Map(rubato::World& world, std::string_view mapping, int levels) {
  uint32_t group = 0;
  if (mapping == "random-ungrouped") {
    for (const uint32_t object : Shuffled(world, world.size())) {
      world.Group(rubato::ObjectAt(object), group++);
    }
    return;
  }
  for (const uint32_t node :
       mapping == "subtrees" ? BySubtree(levels) : Shuffled(world, NodesIn(levels))) {
    world.Group(VillageAt(node), group);
    world.Group(CentreAt(node), group++);
  }
}

}  // namespace health
