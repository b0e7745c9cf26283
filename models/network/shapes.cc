// The topologies that need no file.

#include <algorithm>
#include <array>

#include "models/network/topology.h"
#include "models/network/units.h"

namespace rubato::network {
namespace {

// Its hosts come first, and hang in equal numbers on the first of its switches.
class Builder {
 public:
  Builder(const LinkDefaults& defaults, int64_t edges, int64_t hosts_each, int64_t switches,
          int64_t links)
      : defaults_(defaults), hosts_(edges * hosts_each) {
    if (hosts_ + switches > kMostNodes || hosts_ + links > kMostLinks)
      throw InputError("it has over ", kMostNodes, " nodes or ", kMostLinks, " links");
    topology_.is_switch.resize(hosts_, false);
    topology_.is_switch.resize(hosts_ + switches, true);
    for (int64_t host = 0; host < hosts_; ++host)
      Add(defaults.host, host, hosts_ + host / hosts_each);
  }

  // Takes the numbers that two switches have among the switches.
  void Join(int64_t a, int64_t b) { Add(defaults_.fabric, hosts_ + a, hosts_ + b); }
  Topology Take() { return std::move(topology_); }

 private:
  void Add(Link link, int64_t a, int64_t b) {
    link.a = a;
    link.b = b;
    topology_.links.push_back(link);
  }

  const LinkDefaults& defaults_;
  int64_t hosts_;
  Topology topology_;
};

using Sizes = std::vector<int64_t>;

Topology FatTree(const Sizes& sizes, const LinkDefaults& defaults) {
  if (sizes[0] % 2 != 0 || sizes[0] > 1000) throw InputError("K must be even, and at most 1000");
  const int64_t half = sizes[0] / 2;
  const int64_t edges = sizes[0] * half;
  Builder tree(defaults, edges, half, 2 * edges + half * half, 2 * edges * half);
  for (int64_t i = 0; i < edges; ++i) {
    for (int64_t up = 0; up < half; ++up) {
      tree.Join(i, edges + i / half * half + up);
      tree.Join(edges + i, 2 * edges + i % half * half + up);
    }
  }
  return tree.Take();
}

Topology LeafSpine(const Sizes& sizes, const LinkDefaults& defaults) {
  const int64_t leaves = sizes[0];
  const int64_t spines = sizes[1];
  Builder fabric(defaults, leaves, sizes[2], leaves + spines, leaves * spines);
  for (int64_t i = 0; i < leaves * spines; ++i) fabric.Join(i / spines, leaves + i % spines);
  return fabric.Take();
}

Topology Star(const Sizes& sizes, const LinkDefaults& defaults) {
  return Builder(defaults, 1, sizes[0], 1, 0).Take();
}

Topology Dumbbell(const Sizes& sizes, const LinkDefaults& defaults) {
  Builder bell(defaults, 2, sizes[0], 2, 1);
  bell.Join(0, 1);
  return bell.Take();
}

struct Shape {
  std::string_view name;
  std::string_view form;
  Topology (*make)(const Sizes&, const LinkDefaults&);
};

constexpr std::array<Shape, 4> kShapes = {{{"fat-tree", "K", FatTree},
                                           {"leaf-spine", "LEAVESxSPINESxHOSTS", LeafSpine},
                                           {"star", "HOSTS", Star},
                                           {"dumbbell", "HOSTS", Dumbbell}}};

}  // namespace

Topology MakeShape(std::string_view name, const LinkDefaults& defaults) {
  const size_t colon = std::min(name.size(), name.find(':'));
  const auto* shape = std::ranges::find(kShapes, name.substr(0, colon), &Shape::name);
  if (shape == kShapes.end()) return {};
  try {
    Sizes sizes;
    for (size_t at = colon + 1, end = 0; at <= name.size(); at = end + 1) {
      end = std::min(name.size(), name.find('x', at));
      sizes.push_back(ParseCount("a size", name.substr(at, end - at), 1, kMostNodes));
    }
    if (std::ssize(sizes) != 1 + std::ranges::count(shape->form, 'x'))
      throw InputError("write it as ", shape->name, ":", shape->form);
    return shape->make(sizes, defaults);
  } catch (const InputError& error) {
    throw InputError("topology=", name, ": ", error.what());
  }
}

}  // namespace rubato::network
