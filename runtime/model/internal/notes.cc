#include "runtime/model/internal/notes.h"

#include <cmath>
#include <utility>

#include "runtime/base/text.h"

namespace rubato::internal {

bool Notes::RoundsBadly(double units, const TimeScale& scale) {
  return units > 0 && std::abs(scale.ToUnits(scale.ToTicks(units)) - units) > units / 100;
}

void Notes::Add(Topic topic, std::string text) {
  if (Has(topic) || text.empty()) return;
  topics_ |= 1 << static_cast<uint32_t>(topic);
  untold[topic] = std::move(text);
}

void Notes::Weigh(Topic topic, double value, const TimeScale& scale, int64_t occasions,
                  const std::function<std::string()>& place) {
  constexpr int64_t kRare = 1000;
  if (Has(topic)) return;
  if (topic == Topic::kProbability) {
    return Add(topic, Text(place(), ": Bernoulli is given ", value, ", and so is always ",
                           value > 1 ? "true" : "false", "; a probability is from 0 to 1"));
  }
  if (++roundings_ * kRare < occasions && std::exchange(last_rounded_, value) != value) return;
  Add(topic,
      Text(place(), ": a time of ", value, " is rounded to ", scale.ToUnits(scale.ToTicks(value)),
           ", since a tick is ", scale.ToUnits(Ticks{1}),
           "; give times in a smaller unit, or have Build raise SetTicksPerUnit"));
}

}  // namespace rubato::internal
