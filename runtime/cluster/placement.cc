#include "runtime/cluster/placement.h"

#include <utility>

#include "runtime/model/random.h"

namespace rubato::internal {

std::vector<WorkerId> Place(const std::string& placement, const Blueprint& blueprint,
                            size_t workers) {
  const size_t objects = blueprint.object_count();
  std::vector<WorkerId> owners(objects);
  if (workers == 1) return owners;
  const bool in_blocks = placement == "block";
  for (size_t i = 0; i < objects; ++i) {
    owners[i] = WorkerAt(in_blocks ? i * workers / objects : i % workers);
  }
  if (placement == "random") {
    Random random(~blueprint.seed);
    for (size_t i = objects; i > 1; --i) std::swap(owners[i - 1], owners[random.Below(i)]);
  }
  return owners;
}

Topology TopologyOf(const Blueprint& blueprint, const Directory& directory) {
  Topology topology(directory.workers());
  if (const std::optional<Ticks> lookahead = blueprint.links.general()) {
    for (size_t i = 0; i < directory.workers(); ++i) {
      if (blueprint.schema.creates() || !directory.share(WorkerAt(i)).objects.empty()) {
        topology.JoinClique(WorkerAt(i), *lookahead);
      }
    }
  }
  for (const Links::Link& link : blueprint.links.all()) {
    topology.Connect(directory.OwnerOf(ObjectAt(link.from)), directory.OwnerOf(ObjectAt(link.to)),
                     link.lookahead);
  }
  return topology;
}

}  // namespace rubato::internal
