#ifndef RUBATO_MODELS_NETWORK_TOPOLOGY_H_
#define RUBATO_MODELS_NETWORK_TOPOLOGY_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "rubato/model.h"

namespace rubato::network {

inline constexpr int64_t kMostNodes = 4'000'000;
inline constexpr int64_t kMostLinks = 16'000'000;

// A link goes both ways, and has a port at each end.
struct Link {
  uint32_t a = 0;
  uint32_t b = 0;
  double rate = 0;  // In bits a second.
  Ticks delay;
  double loss = 0;  // The share of its packets that never arrive.
};

// A node is a *switch*, which forwards packets, or a *host*, at which flows begin and end.
struct Topology {
  size_t size() const { return is_switch.size(); }

  std::vector<bool> is_switch;
  std::vector<Link> links;
  bool states_all = false;         // Of each link, so that it has used no default.
  bool hosts_are_nominal = false;  // Each only stands for its switch as an end of flows.
};

// The links of a topology that does not state them.
struct LinkDefaults {
  Link host;
  Link fabric;  // Between switches.
};

// From a name such as fat-tree:8, or else from the file at that path. Throws InputError.
Topology LoadTopology(World& world, const std::string& name, const LinkDefaults& defaults);

// These three are its parts. The first returns no nodes if the name is not of a shape.
Topology MakeShape(std::string_view name, const LinkDefaults& defaults);
Topology ReadLinkList(const TextFile& file, std::vector<std::string>& notes);
Topology ReadGraphml(const TextFile& file, const LinkDefaults& defaults,
                     std::vector<std::string>& notes);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_TOPOLOGY_H_
