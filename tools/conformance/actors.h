#ifndef RUBATO_TOOLS_CONFORMANCE_ACTORS_H_
#define RUBATO_TOOLS_CONFORMANCE_ACTORS_H_

// The objects of the random models. Each folds all that it sees into a hash, and the hash decides
// what it sends, so any fault of order spreads to the output.
//
// They are templates over an Api, which names the types Sim and Bundle, so that the same behaviour
// runs on Rubato and on the reference simulator.

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "rubato/model.h"
#include "tools/conformance/scenario.h"

namespace rubato::conformance {

// Each has a Key, by which the reference orders a bundle.
struct Small {
  auto Key() const { return std::tuple(value, energy); }
  int8_t value;
  int32_t energy;
};
struct Large {
  auto Key() const { return std::tuple(bytes.size(), bytes, weight, energy); }
  std::vector<uint8_t> bytes;
  double weight;
  int32_t energy;
};
// A query, which is answered with a Small.
struct Ask {
  auto Key() const { return energy; }
  int32_t energy;
};
// Its handler may change the state but does not, and what it sends ignores the state.
struct Nudge {
  auto Key() const { return energy; }
  int32_t energy;
};
// A Use is sent by way of a Relay, and is due after its Permit. Only in speculation can it be
// first.
struct Permit {
  static int Key() { return 0; }
};
struct Use {
  static int Key() { return 0; }
};
struct Relay {
  auto Key() const { return to; }
  ObjectId to;
};

// Every Use that found no Permit. It is outside the model, and only counted.
inline std::atomic<int64_t> premature_uses = 0;
// Likewise, every event that an object has run whose type never speculates.
inline std::atomic<int64_t> cautious_events = 0;

constexpr uint64_t Mix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9fb21c651e98df25 + 1;
  return hash ^ hash >> 31;
}

template <typename Api>
struct Guest;

// Spends `energy` on further messages, as `dice` decide.
template <typename Api>
class Spender {
 public:
  Spender(typename Api::Sim& sim, uint64_t dice)
      : sim_(sim), scenario_(sim.template Shared<Scenario>()), dice_(dice) {}

  void Spend(int32_t energy) {
    if (scenario_.failure_odds != 0 && Roll(scenario_.failure_odds) == 0)
      sim_.Fail("unlucky ", dice_);
    if (scenario_.stop_odds != 0 && Roll(scenario_.stop_odds) == 0) sim_.Stop();
    if (Roll(4) == 0) sim_.Print(sim_.Now(), " ", sim_.Self(), " ", dice_);
    if (Roll(4) == 0)
      sim_.Record(Roll(2) == 0 ? "even" : "odd", static_cast<double>(dice_ % 1000) / 7);
    for (--energy; energy > 0;) {
      const auto share = static_cast<int32_t>(Roll(6) == 0 ? 1 + Roll(energy) : energy);
      energy -= share;
      SendOne(share);
    }
  }

  // The least delay to `to`, or nothing if it is out of reach.
  std::optional<int64_t> Lookahead(ObjectId to) const {
    if (to == sim_.Self()) return 0;
    if (Index(sim_.Self()) < scenario_.links.size()) {
      for (const Scenario::Link& link : scenario_.links[Index(sim_.Self())]) {
        if (link.to == Index(to)) return link.lookahead;
      }
    }
    return scenario_.lookahead;
  }

  // Sends to `to`, or to itself if that is out of reach.
  template <typename M>
  void Send(ObjectId to, const M& message) {
    if (!Lookahead(to)) to = sim_.Self();
    sim_.Send(to, Delay(to), message);
  }

 private:
  uint64_t Roll(uint64_t sides) {
    dice_ = Mix(dice_, 1);
    return (dice_ >> 8) % sides;
  }

  Ticks Delay(ObjectId to) {
    const uint64_t range = Roll(50) == 0 ? 20 * scenario_.delays : scenario_.delays;
    return {Lookahead(to).value_or(0) + static_cast<int64_t>(Roll(range))};
  }

  ObjectId Anyone() {
    if (Index(sim_.Self()) < scenario_.links.size() && Roll(3) != 0) {
      const std::vector<Scenario::Link>& links = scenario_.links[Index(sim_.Self())];
      if (!links.empty()) return ObjectAt(links[Roll(links.size())].to);
    }
    return ObjectAt(Roll(scenario_.kinds.size()));
  }

  void SendOne(int32_t energy) {
    const ObjectId to = Anyone();
    switch (Roll(12)) {
      case 0:
      case 1: {
        Large large{std::vector<uint8_t>(Roll(1 + scenario_.payload_bytes)), 0, energy};
        if (!large.bytes.empty()) large.bytes.back() = Roll(256);
        large.weight = static_cast<double>(Roll(5)) - 2.5;
        return Send(to, large);
      }
      case 2:
      case 3:
        return Send(to, Ask{energy});
      case 4:
      case 5:
        return Send(to, Nudge{energy});
      case 6:
        SendPermit(to);
        break;
      case 7:
        if (scenario_.creates) return CreateGuest(to, energy);
        break;
      default:
        break;
    }
    const Small small{static_cast<int8_t>(Roll(4) - 2), Roll(8) == 0 ? 0 : energy};
    Send(to, small);
    if (small.energy == 0) Send(to, Small{small.value, energy - 1});
    if (small.energy == 0) Send(to, small);  // Twins must both arrive, and be cancelled one by one.
  }

  void SendPermit(ObjectId to) {
    const ObjectId by = Anyone();
    if (!Lookahead(to) || !Lookahead(by)) return;
    const Ticks delay = Delay(to);
    sim_.Send(to, delay, Permit{});
    sim_.Send(by, std::max(delay, Delay(by)), Relay{to});
  }

  // A relay's message to the guest may well arrive before its creation does.
  void CreateGuest(ObjectId by, int32_t energy) {
    const Ticks lookahead{scenario_.lookahead.value_or(0)};
    const Ticks delay = lookahead + Delay(sim_.Self());
    const std::string name = Text("guest ", Mix(dice_, sim_.Bits()), "/", Roll(3));
    const ObjectId guest = sim_.Create(name, delay, Guest<Api>{dice_, energy});
    sim_.Send(by, delay, Relay{sim_.Named(name)});
    if (Roll(3) == 0) sim_.Send(guest, delay, Permit{});
    if (Roll(4) == 0) return;
    // With failures on, it sometimes goes before the relay's message comes.
    const bool early = scenario_.failure_odds != 0 && Roll(40) == 0;
    const Ticks life =
        early ? Ticks{} : lookahead + Ticks{1 + 20 * static_cast<int64_t>(scenario_.delays)};
    sim_.Destroy(guest, delay + life);
  }

  typename Api::Sim& sim_;
  const Scenario& scenario_;
  uint64_t dice_;
};

// Handles messages one by one. `Memory` is the rest of its state.
template <typename Api, typename Memory>
struct Actor {
  using Sim = typename Api::Sim;

  uint64_t hash = 0;
  int64_t permits = 0;
  Memory memory{};

  void Start(Sim& sim) { See(sim, 0, sim.template Shared<Scenario>().energy); }

  void On(Sim& sim, const Small& small) { See(sim, small.value, small.energy); }
  void On(Sim& sim, const Large& large) {
    for (const uint8_t byte : large.bytes) hash = hash * 3 + byte;
    See(sim, static_cast<int64_t>(large.weight * 2), large.energy);
  }
  void On(Sim& sim, const Ask& ask) const {
    const uint64_t answer = Mix(Mix(hash, memory.Recall()), sim.Bits());
    const bool added = Index(sim.Sender()) < sim.template Shared<Scenario>().kinds.size();
    Spender<Api>(sim, answer)
        .Send(added ? sim.Sender() : sim.Self(),
              Small{static_cast<int8_t>(answer), ask.energy - 1});
  }
  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): that would make it a query.
  void On(Sim& sim, const Nudge& nudge) { Spender<Api>(sim, sim.Bits()).Spend(nudge.energy); }
  void On(Sim& /*sim*/, const Permit& /*permit*/) { ++permits; }
  void On(Sim& sim, const Use& /*use*/) {
    hash = Mix(hash, --permits);  // The state is half changed when the check fails.
    if (permits < 0) ++premature_uses;
    if (permits < 0 && sim.template Shared<Scenario>().crashes) {
      const uint64_t* volatile nowhere = nullptr;
      hash = *nowhere;
    }
    sim.Check(permits >= 0, "a use came before its permit");
  }
  void On(Sim& sim, const Relay& relay) const {
    Spender<Api> spender(sim, sim.Bits());
    if (spender.Lookahead(relay.to)) spender.Send(relay.to, Use{});
  }

  void Finish(Sim& sim) const { sim.Print(sim.Now(), " ends ", hash, " ", memory.Recall()); }

  void See(Sim& sim, int64_t value, int32_t energy) {
    sim.Reseed(hash);
    hash = Mix(Mix(Mix(hash, value), Index(sim.Sender())), sim.Bits());
    memory.Remember(hash);
    Spender<Api>(sim, Mix(hash, memory.Recall())).Spend(energy);
  }
};

struct NoMemory {
  static void Remember(uint64_t /*value*/) {}
  static uint64_t Recall() { return 0; }
};

struct Containers {
  void Remember(uint64_t value) {
    recent.push_back(value);
    if (recent.size() > 5) recent.pop_front();
    words[value % 7] += static_cast<char>(value >> 8);
    if (words[value % 7].size() > 20) words.erase(value % 7);
    pages.resize(200);
    pages.Mutable(value % pages.size()) += value;
    ++counts.Mutable(value % 11);
    counts.erase((value >> 8) % 11);
  }
  uint64_t Recall() const {
    uint64_t hash = 0;
    for (const uint64_t value : recent) hash = Mix(hash, value + pages[value % pages.size()]);
    for (const auto& [key, word] : words) hash = Mix(hash, key + word.size());
    for (const auto& [key, count] : counts) hash = Mix(hash, key * count);
    return hash;
  }

  std::deque<uint64_t> recent;
  std::map<uint64_t, std::string> words;
  CowVector<uint64_t> pages;
  CowMap<uint64_t, uint64_t> counts;
};

// Sees each bundle whole, and acts once.
template <typename Api, bool kCautious = false>
struct Gatherer {
  using Sim = typename Api::Sim;
  static constexpr bool kNeverSpeculates = kCautious;

  uint64_t hash = 0;

  void Start(Sim& sim) {
    Spender<Api>(sim, sim.Bits()).Spend(sim.template Shared<Scenario>().energy);
  }

  void On(Sim& sim, const typename Api::Bundle& bundle) {
    if (kCautious) ++cautious_events;
    int32_t energy = 0;
    const auto smalls = bundle.template Of<Small>();
    for (size_t i = 0; i < smalls.size(); ++i) {
      hash = Mix(Mix(hash, smalls[i].value), Index(smalls.Sender(i)));
      energy += smalls[i].energy;
    }
    for (const Large& large : bundle.template Of<Large>()) energy += large.energy;
    for (const Ask& ask : bundle.template Of<Ask>()) energy += ask.energy;
    for (const Nudge& nudge : bundle.template Of<Nudge>()) energy += nudge.energy;
    hash = Mix(Mix(hash, bundle.size()), sim.Bits());
    Spender<Api>(sim, hash).Spend(energy);
  }

  void Finish(Sim& sim) const { sim.Print(sim.Now(), " ends ", hash); }
};

// It is created during the run.
template <typename Api>
struct Guest {
  using Sim = typename Api::Sim;

  uint64_t hash = 0;
  int32_t energy = 0;

  void Start(Sim& sim) { Spender<Api>(sim, hash).Spend(std::exchange(energy, 0)); }
  void On(Sim& sim, const Permit& /*permit*/) { hash = Mix(hash, sim.Bits()); }
  void On(Sim& sim, const Use& /*use*/) const { sim.Print(sim.Now(), " visited ", hash); }
  void Finish(Sim& sim) const { sim.Print(sim.Now(), " stays ", hash); }
};

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_ACTORS_H_
