// What a state holds beyond its canonical bytes survives all that the kernel does to it.

#include <gtest/gtest.h>

#include <set>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

constexpr int kObjects = 12;

struct Bid {
  int32_t price;
};

void PassOn(Context& sim) {
  const ObjectId to = ObjectAt(sim.Below(kObjects));
  const auto price = static_cast<int32_t>(sim.Below(40));
  sim.Send(to, sim.Exponential(1), Bid{price});
}

struct Direction {
  bool down = false;
  bool operator()(int32_t a, int32_t b) const { return down ? a > b : a < b; }
};

// Its comparator is set after it is made, and changes during the run.
struct Turning {
  std::multiset<int32_t, Direction> bids;

  void On(Context& sim, const Bid& bid) {
    if (bid.price % 10 == 0) {
      bids = decltype(bids)(bids.begin(), bids.end(), Direction{!bids.key_comp().down});
    }
    bids.insert(bid.price);
    if (bids.size() > 4) bids.erase(bids.begin());
    sim.Record("first", *bids.begin());
  }
};

struct Broker {
  Turning book;

  static void Start(Context& sim) {
    sim.Create(Text("branch", sim.Self()), 0.0, Turning{});
    PassOn(sim);
  }
  void On(Context& sim, const Bid& bid) {
    book.On(sim, bid);
    sim.Send(sim.Named(Text("branch", sim.Below(kObjects))), 0.5, bid);
    PassOn(sim);
  }
};

struct Market {
  using Objects = Types<Broker>;
  using Creates = Types<Turning>;
  using Messages = Types<Bid>;

  static void Build(World& world) {
    for (int i = 0; i < kObjects; ++i) world.Add(Broker{});
    world.SetDefaultEnd(300);
  }
};

// Reads through references that it took before a change.
struct Teller {
  CowMap<int32_t, int64_t> shared;  // With the others, from Build.
  CowVector<int64_t> sparse = CowVector<int64_t>(40 * 64);
  std::set<int32_t> changed{};

  static void Start(Context& sim) { PassOn(sim); }
  void On(Context& sim, const Bid& bid) {
    const int64_t& cell = sparse[bid.price * 64];
    const int64_t written = ++sparse.Mutable(bid.price * 64);
    // The first change of a page moves it, and no later one does.
    sim.Check(cell == (changed.insert(bid.price).second ? 0 : written), "a reference is stale");
    const int64_t* balance = shared.Find(bid.price);
    shared.Mutable(bid.price) += 10;
    sim.Record("balance", static_cast<double>(*balance));
    PassOn(sim);
  }
};

// It can be copied, but not moved.
class Heavy {
 public:
  Heavy() = default;
  Heavy(const Heavy&) = default;
  explicit Heavy(int64_t count) : count_(count) {}
  RUBATO_FIELDS(count_);

  void On(Context& sim, const Bid& /*bid*/) {
    const int64_t& count = *count_;
    const int64_t written = ++count_.Mutable();
    sim.Check(count == written, "a reference is stale");
    PassOn(sim);
  }

 private:
  Cow<int64_t> count_;
};

struct Bank {
  using Objects = Types<Teller, Heavy>;
  using Messages = Types<Bid>;

  static void Build(World& world) {
    Teller teller;
    for (int32_t key = 0; key < 40; ++key) teller.shared.Mutable(key) = key;
    for (int i = 0; i < kObjects - 1; ++i) world.Add(teller);
    world.Add(Heavy(1));
    world.SetDefaultEnd(300);
  }
};

template <typename Model>
void ExpectTheSequentialResult(const char* result) {
  const Outcome sequential = Simulate(Model(), {"--sync=sequential"});
  ASSERT_TRUE(sequential.ok()) << sequential.error();
  for (const Arguments& flags : {Arguments{"--threads=2"},
                                 {"--virtual=4", "--chaos=1", "--save-every=1"},
                                 {"--virtual=4", "--chaos=2", "--cancellation=reevaluate"},
                                 {"--virtual=4", "--chaos=1", "--balance", "--speeds=1,0.3"}}) {
    const Outcome outcome = Simulate(Model(), With({"--sync=time-warp"}, flags));
    ASSERT_TRUE(outcome.ok()) << outcome.error() << " " << flags.back();
    EXPECT_EQ(outcome.result.digest, sequential.result.digest) << flags.back();
    EXPECT_EQ(outcome.result.results.at(result).mean, sequential.result.results.at(result).mean);
  }
}

TEST(States, KeepTheirComparatorsWhenMovedOrReevaluated) {
  ExpectTheSequentialResult<Market>("first");
}

TEST(States, GiveReferencesIntoCowsOneMeaning) { ExpectTheSequentialResult<Bank>("balance"); }

}  // namespace
}  // namespace rubato::test
