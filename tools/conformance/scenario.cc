#include "tools/conformance/scenario.h"

#include "runtime/base/text.h"
#include "tools/conformance/dice.h"

namespace rubato::conformance {
namespace {

// A sanitizer reports the crash itself, or the state that it leaks.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kUnderSanitizer = true;
#else
constexpr bool kUnderSanitizer = false;
#endif

void Connect(Scenario& scenario, Dice& dice) {
  enum Shape { kClique, kCliqueWithLinks, kLinks, kAcyclic };
  const Shape shape = dice.OneOf({kClique, kClique, kCliqueWithLinks, kLinks, kAcyclic});
  const int64_t least = dice.OneOf({0, 0, 1, 1, 2, 5});
  const uint64_t objects = scenario.kinds.size();
  scenario.links.resize(objects);
  for (uint64_t from = 0; from < objects && shape != kClique; ++from) {
    const uint64_t stride = 1 + dice.Below(objects);
    for (uint64_t to = dice.Below(stride); to < objects; to += stride) {
      if (to == from || (shape == kAcyclic && to < from)) continue;
      scenario.links[from].push_back({to, least + dice.OneOf({0, 0, 1, 3})});
    }
  }
  if (shape == kClique || shape == kCliqueWithLinks) scenario.lookahead = least;
  // These need any two objects to be able to talk.
  scenario.creates = shape == kClique && dice.Below(2) == 0;
}

std::vector<std::string> ChooseFlags(Scenario& scenario, Dice& dice) {
  const bool risk_free = dice.Below(4) == 0;
  scenario.balance = !risk_free && dice.Below(2) == 0;
  std::vector<std::string> flags = {
      Text("--virtual=", dice.OneOf({1, 2, 2, 3, 3, 4, 5, 7, 9, 22})),
      Text("--placement=", dice.OneOf({"block", "round-robin", "random"})),
      Text("--cancellation=", dice.OneOf({"aggressive", "lazy", "reevaluate"})),
      Text("--save-every=", dice.OneOf({"auto", "auto", "1", "2", "5"})),
      Text("--risk-free=", risk_free)};
  if (dice.Below(8) != 0) {
    flags.push_back(Text("--chaos=", dice.Below(1'000'000)));
    if (dice.Below(4) == 0) scenario.checkpoint_nanoseconds = dice.OneOf({5'000, 100'000, 500'000});
  }
  if (scenario.payload_bytes < 1000 && dice.Below(3) == 0) flags.emplace_back("--memory=64KiB");
  return flags;
}

}  // namespace

Scenario Scenario::FromSeed(uint64_t seed) {
  Dice dice(seed);
  Scenario scenario;
  scenario.seed = seed;
  scenario.kinds.resize(1 + dice.Below(dice.OneOf({3, 8, 8, 20})));
  for (Kind& kind : scenario.kinds) kind = static_cast<Kind>(dice.Below(kCautiousGatherer));
  Connect(scenario, dice);
  scenario.energy = dice.OneOf({0, 10, 40, 40, 80, 80, 160, 160});
  scenario.delays = dice.OneOf({1, 2, 3, 8, 40, 300});
  scenario.payload_bytes = dice.OneOf({3, 3, 40, 400, 400, 12000});
  if (dice.Below(6) == 0) scenario.failure_odds = 300;
  if (dice.Below(3) == 0) scenario.end = dice.Below(20 * scenario.delays);
  scenario.flags = ChooseFlags(scenario, dice);
  if (dice.Below(6) == 0)
    scenario.kinds[dice.Below(scenario.kinds.size())] = Scenario::kCautiousGatherer;
  scenario.crashes = dice.Below(4) == 0 && !kUnderSanitizer;
  return scenario;
}

Scenario Scenario::WithToolkit(uint64_t seed) {
  Scenario scenario = FromSeed(~seed);
  scenario.seed = seed;
  Dice dice(seed);
  const uint64_t mode = dice.Below(3);
  if (mode != 0) {
    scenario.stop_odds = dice.OneOf({5, 40, 200, 1000});
    scenario.stop_notice = dice.OneOf({0, 0, 0, 1, 3, 20, 400});
  }
  for (Kind& kind : scenario.kinds) {
    if (mode != 1 && dice.Below(2) == 0) kind = kWorkshop;
  }
  if (dice.Below(3) == 0) scenario.warm_up = static_cast<int64_t>(dice.Below(8 * scenario.delays));
  return scenario;
}

}  // namespace rubato::conformance
