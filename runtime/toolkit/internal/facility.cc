#include "runtime/toolkit/internal/facility.h"

namespace rubato::internal {
namespace {

PoolGauges GaugesOf(const Facility& facility, Pool::Kind kind, Ticks since) {
  const char* content = kind == Pool::Kind::kResource ? ".utilization"
                        : kind == Pool::Kind::kStore  ? ".items"
                                                      : ".amount";
  return {facility.name + ".wait", Level(facility.name + ".queue", 0, since),
          Level(facility.name + content, facility.first_content, since)};
}

}  // namespace

Pool& Facility::Open(Scheduler& scheduler, Pool::Kind kind) {
  if (Pool* found = scheduler.Find(pool)) return *found;
  Pool& opened = scheduler.Open(pool, kind);
  opened.capacity = capacity;
  opened.content = first_content;
  if (!name.empty()) {
    Agenda& agenda = scheduler.agenda();
    opened.gauges = agenda.gauges.size();
    agenda.gauges.push_back(GaugesOf(*this, kind, agenda.begun));
  }
  return opened;
}

void Facility::Finish(Context& sim, Pool::Kind kind) const {
  if (name.empty() || Scheduler::Of(sim).Find(pool) != nullptr) return;
  const PoolGauges gauges = GaugesOf(*this, kind, Scheduler::Of(sim).agenda().begun);
  gauges.queue.RubatoFinish(sim);
  gauges.content.RubatoFinish(sim);
}

}  // namespace rubato::internal
