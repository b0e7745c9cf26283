#ifndef RUBATO_MODELS_NETWORK_ROUTES_H_
#define RUBATO_MODELS_NETWORK_ROUTES_H_

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "models/network/flows.h"

namespace rubato::network {

// The path of every flow. It has the fewest hops, and passes through no host. Where several ports
// lead on such a path, a hash of the flow and the node picks one (ECMP). Acknowledgements come back
// the same way.
//
// No node has a table. A flow's *steps* are the ports of its path, its own number, the ports of
// the way back, and its number again. A packet carries the index of its next step.
class Routes {
 public:
  // Calls `refuse`, which must throw, for the first flow that has no path.
  Routes(const Fabric& fabric, std::vector<Flow>& flows, uint64_t salt,
         const std::function<void(const Flow&)>& refuse);

  uint32_t operator[](uint32_t step) const { return steps_[step]; }
  std::span<const uint32_t> PathOf(const Flow& flow) const {
    return {steps_.data() + flow.first_step, flow.hops};
  }
  static uint32_t FirstStepBack(const Flow& flow) { return flow.first_step + flow.hops + 1; }

 private:
  std::vector<uint32_t> steps_;
};

// The hosts that can reach each other. If the network is in parts, those of the part that has the
// most.
std::vector<uint32_t> ConnectedHosts(const Fabric& fabric);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_ROUTES_H_
