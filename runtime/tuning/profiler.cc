#include "runtime/tuning/profiler.h"

#include <algorithm>
#include <bit>

namespace rubato::internal {
namespace {

// What the kernel spends on an event, outside its handlers.
constexpr std::chrono::nanoseconds kKernelsShare{50};

}  // namespace

// A simulated clock stands still during a step, so there only Compute tells events apart.
std::chrono::nanoseconds Profiler::Clock() const {
  if (!timed_) return {};
  return shard_.blueprint.simulates_clock ? shard_.context.computed()
                                          : std::chrono::steady_clock::now().time_since_epoch();
}

void Profiler::Running(const Event& /*event*/) { start_ = Clock(); }

void Profiler::Ran(const Event& event, std::span<const Message> sent, std::string& /*effects*/) {
  const uint32_t unit = units_.Of(event.object());
  Load& load = loads_[unit];
  ++load.events;
  load.nanoseconds += static_cast<double>((kKernelsShare + Clock() - start_).count());
  const Instant now = event.bundle.front().instant();
  ++profile_.events;
  if (std::exchange(last_, now) != now) ++profile_.instants;
  for (const Message& message : sent) {
    const uint32_t to = units_.Of(message.receiver());
    if (to == unit || to >= units_.count()) continue;
    ++flows_[{unit, to}];
    ++profile_.delays[std::bit_width(message.tick - now.tick.count) % 64];
  }
}

// In order, since that of a hash table differs from run to run.
Profile Profiler::Take() {
  for (const auto& [unit, load] : loads_) {
    const int32_t kept = load.events - load.undone;
    if (kept <= 0) continue;
    profile_.loads.push_back(
        {unit, kept, static_cast<float>(load.nanoseconds * kept / load.events)});
  }
  for (const auto& [ends, messages] : flows_)
    profile_.flows.push_back({ends.first, ends.second, messages});
  std::ranges::sort(profile_.loads, {}, &Profile::Load::unit);
  std::ranges::sort(profile_.flows, {},
                    [](const Profile::Flow& flow) { return std::pair(flow.from, flow.to); });
  return std::move(profile_);
}

}  // namespace rubato::internal
