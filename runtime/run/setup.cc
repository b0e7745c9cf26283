#include "runtime/run/setup.h"

#include <algorithm>
#include <string>
#include <vector>

#include "runtime/placement/placement.h"
#include "runtime/system/machine.h"
#include "runtime/tuning/first_plan.h"

namespace rubato::internal {
namespace {

// Empty if there is none.
std::string ObstacleToReplanning(const Options& options, const Blueprint& blueprint,
                                 const Layout& layout) {
  if (blueprint.object_count() == 0) return "the model has no objects";
  if (!CanReplan(blueprint)) return "the model has objects that cannot move";
  // The cap may be meant for an even share of the model, at a peak that is yet to come.
  if (options.memory && layout.processes() > 1 && !options.replan)
    return "--memory caps each process, so each keeps its share unless --replan is given";
  return "";
}

std::vector<WorkerId> PlaceAsAsked(Simulation& simulation, const Blueprint& blueprint,
                                   const Layout& layout, Past past) {
  const auto profile = [&] { return ProfileTraffic(*simulation.Build()); };
  std::string placement = simulation.options().placement.value_or("block");
  if (past.has_run && !IsMethod(placement)) placement = "block";  // A file names workers.
  // A profile would run the handlers of such a type twice.
  if (std::ranges::any_of(blueprint.schema.objects, &ObjectType::never_speculates) &&
      (placement == "profile" || placement == "graph")) {
    placement = blueprint.links.all().empty() ? "block" : "graph";
  }
  return Place(placement, blueprint, layout.weights, layout.hosts(), profile);
}

}  // namespace

Setup ChooseSetup(Simulation& simulation, const Blueprint& blueprint, const Layout& layout,
                  Past past, Tuning& tuning) {
  const Options& options = simulation.options();
  const bool wants_replans = options.Replans() && layout.workers() > 1;
  Setup setup;
  const std::string obstacle =
      wants_replans ? ObstacleToReplanning(options, blueprint, layout) : "--replan is off";
  setup.replans = obstacle.empty();
  if (setup.replans) tuning.stored_bytes = StoredBytes(blueprint);
  if (options.PlacesItself() && !options.balance && layout.workers() > 1) {
    const bool is_here = setup.replans && layout.driver == Layout::Driver::kThisMachine;
    setup.arrangement =
        FirstArrangement(blueprint, is_here && !tuning.chaos ? UsableCores() : layout.workers(),
                         setup.replans && !options.memory && !past.was_spread, tuning);
  } else {
    for (size_t i = 0; i < layout.workers(); ++i) setup.arrangement.workers.push_back(WorkerAt(i));
    setup.arrangement.owners = PlaceAsAsked(simulation, blueprint, layout, past);
    if (!wants_replans) return setup;
    setup.arrangement.created_owners = InTurn(setup.arrangement.workers);
    tuning.first = RecordOf(setup.arrangement, blueprint, layout.workers());
    tuning.first.placement = options.placement ? "as --placement says" : "in blocks";
    tuning.first.reason = "it starts on all workers";
  }
  if (!setup.replans) tuning.first.reason = obstacle;
  return setup;
}

}  // namespace rubato::internal
