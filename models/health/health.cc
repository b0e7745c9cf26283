// Builds the health-care system of Lomow, Cleary, Unger and West. The objects are in care.h.

#include <cstdint>
#include <string>
#include <utility>

#include "models/health/care.h"
#include "models/health/mapping.h"
#include "models/health/tree.h"
#include "rubato/model.h"

namespace health {
namespace {

using rubato::Text;

struct Health {
  using Objects = rubato::Types<Village, Centre>;
  using Messages = rubato::Types<Illness, Discharge, Patient, Homecoming>;

  Settings settings;
  std::string mapping = "subtrees";

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("levels", &settings.levels, "levels of the tree; 4 make 170 objects")
        .AtLeast(2)
        .AtMost(10);
    parameters.Add("feedback", &settings.feedback, "treated patients return to their village");
    parameters.Add("mapping", &mapping, "which objects share a worker").OneOf(MappingNames());
    parameters.Add("arrival_rate", &settings.arrival_rate, "patients per time unit and village")
        .AtLeast(1e-6)
        .AtMost(1e3);
    parameters.Add("assessment", &settings.assessment, "the mean time to assess a patient")
        .AtLeast(0)
        .AtMost(1e6);
    parameters.Add("treatment", &settings.treatment, "the mean time to treat one")
        .AtLeast(0)
        .AtMost(1e6);
    parameters.Add("treatable", &settings.treatable, "the chance that a centre can treat a patient")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("fixed_times", &settings.fixed_times, "the two times are not exponential");
    parameters.Add("travel", &settings.travel, "the time that any journey takes")
        .AtLeast(0)
        .AtMost(1e6);
    parameters.Add("compute_us", &settings.compute_us, "microseconds of computation per event")
        .AtLeast(0)
        .AtMost(1e6);
    parameters.Add("census", &settings.census, "print each object's counts at the end");
  }

  void Build(rubato::World& world) const {
    world.Share(settings);
    world.SetDefaultEnd(30'000.0);
    WaitNames names;
    for (int level = 0; level < settings.levels; ++level) {
      names.by_level.push_back(Text("wait_", level));
    }
    world.Share(std::move(names));

    for (int depth = 0; depth < settings.levels; ++depth) {
      const uint32_t level = settings.levels - 1 - depth;
      for (uint32_t node = NodesIn(depth); node < NodesIn(depth + 1); ++node) {
        world.Add(Village{.node = node}, Text("village-", node));
        world.Add(Centre{.node = node, .level = level, .idle_staff = 1U << level},
                  Text("centre-", node));
        Link(world, node);
      }
    }
    Map(world, mapping, settings.levels);
  }

  // Every journey that starts at this node, or that ends in its village.
  void Link(rubato::World& world, uint32_t node) const {
    world.Link(VillageAt(node), CentreAt(node), settings.travel);
    if (node != kRoot) world.Link(CentreAt(node), CentreAt(ParentOf(node)), settings.travel);
    if (!settings.feedback) return;
    for (uint32_t above = node;; above = ParentOf(above)) {
      world.Link(CentreAt(above), VillageAt(node), settings.travel);
      if (above == kRoot) break;
    }
  }
};

RUBATO_MODEL(Health, "health",
             "Lomow's health-care system: a tree of villages, each with a health centre.\n"
             "A centre assesses each patient, and treats them or refers them to the centre above.\n"
             "With feedback, treated patients return home. The default end is 30000.");

}  // namespace
}  // namespace health
