// Variations on PHOLD that are hard on an event list or on a placement.

#include <chrono>
#include <cmath>
#include <cstdint>
#include <string>

#include "rubato/model.h"

namespace {

enum class Pattern { kTies, kOutliers, kDensity, kStretch, kHotSpot };

struct Settings {
  Pattern pattern = Pattern::kTies;
  int64_t objects = 1024;
  int64_t population = 16;
  double length = 1000;  // In mean delays of the busy phases.
};

constexpr double kLookahead = 0.1;
constexpr double kRemote = 0.25;
constexpr double kPhase = 50;
constexpr double kContrast = 1000;
constexpr std::chrono::microseconds kHotEvent{10};

struct Hop {};
struct Outlier {};
struct Refill {};

struct Node {
  uint64_t state = 0;

  static void Start(rubato::Context& sim) { sim.Send(sim.Self(), 0, Refill{}); }

  static void On(rubato::Context& sim, const Refill& refill) {
    const auto& settings = sim.Shared<Settings>();
    for (int64_t i = 0; i < settings.population; ++i) sim.Send(sim.Self(), Delay(sim, 1), Hop{});
    if (settings.pattern == Pattern::kDensity && sim.Now() + 2 * kPhase < 2 * settings.length) {
      sim.Send(sim.Self(), 2 * kPhase, refill);
    }
  }

  void On(rubato::Context& /*sim*/, const Outlier& /*outlier*/) { ++state; }

  void On(rubato::Context& sim, const Hop& hop) {
    const auto& settings = sim.Shared<Settings>();
    sim.Reseed(state);
    state = sim.Bits();
    const bool remote = sim.Bernoulli(kRemote);
    const rubato::ObjectId other = rubato::ObjectAt(sim.Below(settings.objects));
    const rubato::ObjectId to = remote ? other : sim.Self();
    const double now = sim.Now();
    if (IsHot(settings, sim.Self(), now)) sim.Compute(kHotEvent);
    const double stretch = Stretch(settings, now);
    const double delay = Delay(sim, stretch);
    if (settings.pattern == Pattern::kOutliers && state % 1000 == 0)
      sim.Send(to, 1e6 * delay, Outlier{});
    if (Survives(settings, now, now + delay)) sim.Send(to, delay, hop);
  }

  static double Delay(rubato::Context& sim, double stretch) {
    if (sim.Shared<Settings>().pattern == Pattern::kTies) return 1;
    return kLookahead + sim.Exponential(stretch - kLookahead);
  }

  // Under kHotSpot, an eighth of the objects are hot, and that stretch passes once over them all.
  static bool IsHot(const Settings& settings, rubato::ObjectId id, double now) {
    if (settings.pattern != Pattern::kHotSpot) return false;
    const double place = static_cast<double>(id) / static_cast<double>(settings.objects);
    const double start = now / settings.length * 7 / 8;
    return place >= start && place < start + 1.0 / 8;
  }

  // Under kStretch, each busy phase is followed by one with as many events, spread far thinner.
  static double Stretch(const Settings& settings, double now) {
    constexpr double kCycle = kPhase * (1 + kContrast);
    const bool thin =
        settings.pattern == Pattern::kStretch && now - kCycle * std::floor(now / kCycle) >= kPhase;
    return thin ? kContrast : 1;
  }

  // Under kDensity, one message in a thousand lives on into the next phase, and none beyond it.
  bool Survives(const Settings& settings, double now, double arrival) const {
    if (settings.pattern == Pattern::kStretch)
      return arrival < settings.length * (1 + kContrast) / 2;
    if (settings.pattern != Pattern::kDensity) return arrival < settings.length;
    const auto phase = static_cast<int64_t>(now / kPhase);
    return static_cast<int64_t>(arrival / kPhase) == phase || (phase % 2 == 0 && state % 1000 == 0);
  }
};

struct Stress {
  using Objects = rubato::Types<Node>;
  using Messages = rubato::Types<Hop, Outlier, Refill>;

  Settings settings;
  std::string pattern = "ties";

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("pattern", &pattern, "what makes it hard")
        .OneOf({"ties", "outliers", "density", "stretch", "hot-spot"});
    parameters.Add("objects", &settings.objects, "the number of objects")
        .AtLeast(1)
        .AtMost(rubato::kMaxObjects);
    parameters.Add("population", &settings.population, "messages per object")
        .AtLeast(0)
        .AtMost(1e7);
    parameters.Add("length", &settings.length, "about how many hops each message makes")
        .Above(0)
        .AtMost(1e6);
  }

  void Build(rubato::World& world) const {
    Settings shared = settings;
    shared.pattern = pattern == "ties"       ? Pattern::kTies
                     : pattern == "outliers" ? Pattern::kOutliers
                     : pattern == "density"  ? Pattern::kDensity
                     : pattern == "stretch"  ? Pattern::kStretch
                                             : Pattern::kHotSpot;
    world.Share(shared);
    world.SetLookahead(kLookahead);
    for (int64_t i = 0; i < settings.objects; ++i) world.Add(Node{});
  }
};

RUBATO_MODEL(
    Stress, "stress",
    "PHOLD, made hard on an event list or on a placement.\n"
    "ties: all messages of a hop share one time. outliers: one event in a thousand sends a\n"
    "second message a million times further ahead. density: the population falls and rises\n"
    "a thousandfold. stretch: the delays grow and shrink a thousandfold. hot-spot: events\n"
    "take 10 us each on an eighth of the objects, and that eighth moves.");

}  // namespace
