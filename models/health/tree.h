// The shape of the hierarchy. Nodes are numbered from the root down, one level after another.

#ifndef RUBATO_MODELS_HEALTH_TREE_H_
#define RUBATO_MODELS_HEALTH_TREE_H_

#include <cstdint>

#include "rubato/model.h"

namespace health {

inline constexpr uint32_t kChildren = 4;
inline constexpr uint32_t kRoot = 0;

// The number of nodes in the top `levels` levels.
constexpr uint32_t NodesIn(int levels) {
  return levels == 0 ? 0 : 1 + kChildren * NodesIn(levels - 1);
}

constexpr uint32_t ParentOf(uint32_t node) { return (node - 1) / kChildren; }
constexpr uint32_t ChildOf(uint32_t node, uint32_t child) { return node * kChildren + 1 + child; }

// Each node is two objects.
inline rubato::ObjectId VillageAt(uint32_t node) { return rubato::ObjectAt(2 * node); }
inline rubato::ObjectId CentreAt(uint32_t node) { return rubato::ObjectAt(2 * node + 1); }

}  // namespace health

#endif  // RUBATO_MODELS_HEALTH_TREE_H_
