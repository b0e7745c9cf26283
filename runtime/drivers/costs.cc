#include "runtime/drivers/costs.h"

#include "runtime/input/quantities.h"

namespace rubato::internal {

void CostFlags::Declare(Parameters& flags) {
  flags.Add("event-cost", &event, "on the virtual cluster: the time of an event; else 50ns");
  flags.Add("save-cost", &saved_state, "of saving a state; else 15ns");
  flags.Add("undo-cost", &undone_event, "of undoing an event; else 50ns");
  flags.Add("message-cost", &message, "of a message between workers, at each end; else 5ns");
  flags.Add("batch-cost", &batch, "of a batch, at each end; else 100ns");
  flags.Add("latency", &latency, "of the virtual network; else 1us");
  flags.Add("near-batch-cost", &near_batch,
            "of a batch between the threads of a virtual host; else 100ns");
  flags.Add("near-latency", &near_latency, "between those; else 1us");
  flags.Add("bandwidth", &bandwidth, "of each link between its hosts, in MB a second; else 10000")
      .AtLeast(1e-3);
  flags
      .Add("copy-rate", &copy_rate,
           "of saving large states and of packing objects that move, in MB a second; else 10000")
      .AtLeast(1e-3);
  flags.Add("interrupts", &interrupts,
            "on the virtual cluster, a late message cuts short the event that it would undo");
}

Costs CostFlags::Over(Costs costs) const {
  const auto take = [](const char* flag, const std::optional<std::string>& text,
                       std::chrono::nanoseconds& cost) {
    if (text) cost = ParseCost(flag, *text);
  };
  take("--event-cost", event, costs.event);
  take("--save-cost", saved_state, costs.saved_state);
  take("--undo-cost", undone_event, costs.undone_event);
  take("--message-cost", message, costs.message);
  take("--batch-cost", batch, costs.network.per_batch);
  take("--latency", latency, costs.network.latency);
  take("--near-batch-cost", near_batch, costs.near.per_batch);
  take("--near-latency", near_latency, costs.near.latency);
  if (bandwidth) costs.network.nanoseconds_per_byte = 1e3 / *bandwidth;
  if (copy_rate) costs.nanoseconds_per_copied_byte = 1e3 / *copy_rate;
  if (event || saved_state || undone_event || copy_rate) costs.measured = false;
  costs.interrupts |= interrupts;
  return costs;
}

}  // namespace rubato::internal
