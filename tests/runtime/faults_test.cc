// A handler that crashes or runs on, in speculation and in earnest.

#undef NDEBUG

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <cassert>
#include <chrono>
#include <csignal>
#include <ctime>
#include <stdexcept>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

enum class Bug {
  kTrap,
  kPointer,
  kAssert,
  kAbort,
  kRecursion,
  kLoop,
  kSendingLoop,
  kInStatic,
  kAllocation,
  kStaleRead
};

struct Item {};
struct Take {
  int32_t left;
};

// Delivers an item before each Take, but slowly, so that speculation finds the shelf empty.
struct Supplier {
  int32_t items = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 0.25, Item{}); }
  void On(Context& sim, const Item& item) {
    sim.Compute(std::chrono::microseconds(20));
    sim.Send(ObjectAt(1), 0.25, item);
    if (--items > 0) sim.Send(sim.Self(), 1, item);
  }
};

int Recurse(int64_t depth) { return depth < 0 ? 0 : Recurse(depth + 1) + 1; }

template <bool kCautious>
struct Shelf {
  static constexpr bool kNeverSpeculates = kCautious;
  static inline std::atomic<int> takes = 0;

  Bug bug{};
  std::vector<int32_t> items;
  int64_t sum = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Take{499}); }
  void On(Context& sim, const Item& /*item*/) { items.push_back(sim.Between(1, 9)); }
  void On(Context& sim, const Take& take) {
    ++takes;
    sim.Print("take ", take.left);
    if (take.left > 0) sim.Send(sim.Self(), 1, Take{take.left - 1});
    if (items.empty()) Stumble(sim);
    for (const int32_t item : items) sum = sum * 3 % 1000 + item;
    items.clear();
  }

  void Stumble(Context& sim) {
    int32_t* volatile nowhere = nullptr;
    assert(bug != Bug::kAssert);
    if (bug == Bug::kTrap) __builtin_trap();
    if (bug == Bug::kPointer) sum += *nowhere;
    if (bug == Bug::kAbort) std::abort();
    if (bug == Bug::kRecursion) sum += Recurse(0);
    while (bug == Bug::kLoop && nowhere == nullptr) ++sum;
    while (bug == Bug::kSendingLoop) sim.Send(sim.Self(), 1, Item{});
    if (bug == Bug::kInStatic) {
      static const int32_t kFirst = *nowhere;
      sum += kFirst;
    }
    if (bug == Bug::kAllocation) throw std::bad_alloc();
    // This passes while the vector keeps its old buffer, and crashes on a copy.
    if (bug == Bug::kStaleRead) sum += *items.data();
  }
};

template <bool kCautious = false>
struct Shop {
  using Objects = Types<Supplier, Shelf<kCautious>>;
  using Messages = Types<Item, Take>;

  Bug bug{};
  int32_t items = 500;  // With fewer, the shelf really runs empty.

  void Build(World& world) const {
    world.Add(Supplier{items});
    world.Add(Shelf<kCautious>{bug, {}}, "shelf");
  }
};

struct Noted {
  absl::StatusOr<RunResult> result;
  std::string output;
  std::vector<std::string> notes;
};

template <typename Model>
Noted Guarded(Model model, const Arguments& flags) {
  Noted run;
  run.result = Run(model, With(flags, {"--catch-faults"}),
                   {.output = [&](std::string_view text) { run.output += text; },
                    .notice = [&](std::string_view text) { run.notes.emplace_back(text); }});
  return run;
}

const Arguments kWarp = {"--sync=time-warp", "--virtual=2"};

TEST(Faults, InSpeculationTheyCostOneNoteAndNotTheRun) {
  for (const auto& [bug, cause] : {std::pair(Bug::kTrap, "hits a trap"),
                                   {Bug::kPointer, "bad pointer"},
                                   {Bug::kAssert, "fails assert(bug != Bug::kAssert) at "},
                                   {Bug::kAbort, "aborts"},
                                   {Bug::kRecursion, "overflows the stack"},
                                   {Bug::kLoop, "endless loop"},
                                   {Bug::kSendingLoop, "endless loop"},
                                   {Bug::kInStatic, "bad pointer"},
                                   {Bug::kAllocation, "out of memory"}}) {
    SCOPED_TRACE(cause);
    const Noted sequential = Guarded(Shop<>{bug}, {"--virtual=1"});
    const Noted run = Guarded(Shop<>{bug}, kWarp);
    ASSERT_EQ(run.result.status(), absl::OkStatus());
    EXPECT_EQ(run.result->digest, sequential.result->digest);
    EXPECT_EQ(run.output, sequential.output);
    EXPECT_THAT(run.notes,
                ElementsAre(AllOf(HasSubstr("object 1 (shelf) at time 1: "), HasSubstr(cause))));
    EXPECT_LE(run.result->Count("speculative_faults"), 3) << "it does not back off";
  }
}

TEST(Faults, AreSurvivedOnThreadsAndProcessesAndWhileCoasting) {
  for (const Bug bug : {Bug::kPointer, Bug::kStaleRead}) {
    const uint64_t digest = Simulate(Shop<>{bug}).result.digest;
    for (const Arguments& flags : {Arguments{"--threads=2"},
                                   {"--processes=2", "--sync=time-warp"},
                                   With(kWarp, {"--save-every=7", "--chaos=3"}),
                                   With(kWarp, {"--cancellation=reevaluate", "--log=/dev/null"})}) {
      const Noted run = Guarded(Shop<>{bug}, flags);
      ASSERT_EQ(run.result.status(), absl::OkStatus()) << flags.back();
      EXPECT_EQ(run.result->digest, digest);
    }
  }
}

TEST(Faults, OneThatCommitsIsNamedAndFailsTheRunAfterTheSameOutput) {
  for (const Bug bug : {Bug::kPointer, Bug::kAssert, Bug::kRecursion, Bug::kInStatic}) {
    const Noted sequential = Guarded(Shop<>{bug, 20}, {});
    EXPECT_TRUE(absl::IsAborted(sequential.result.status()));
    EXPECT_THAT(Text(sequential.result.status().message()),
                HasSubstr("object 1 (shelf) at time 21: it f"));
    EXPECT_TRUE(sequential.output.ends_with("take 479\n"));
    for (const Arguments& flags : {kWarp, {"--threads=2"}}) {
      const Noted run = Guarded(Shop<>{bug, 20}, flags);
      EXPECT_EQ(run.result.status(), sequential.result.status());
      EXPECT_EQ(run.output, sequential.output);
    }
  }
  EXPECT_EQ(Simulate(Shop<>{Bug::kAllocation, 20}).error(),
            "object 1 (shelf) at time 21: the machine is out of memory");
}

struct Brittle {
  bool at_start = false;

  void Start(Context& /*sim*/) const { assert(!at_start); }
  static void On(Context& /*sim*/, const Item& /*item*/) {}
  void Finish(Context& /*sim*/) const { assert(at_start); }
};

struct Glassware {
  using Objects = Types<Brittle>;
  using Messages = Types<Item>;

  bool at_start = false;

  void Build(World& world) const { world.Add(Brittle{at_start}); }
};

TEST(Faults, InStartOrFinishAreNamedToo) {
  for (const bool at_start : {true, false}) {
    EXPECT_THAT(
        Text(Guarded(Glassware{at_start}, {}).result.status().message()),
        HasSubstr(Text("object 0 at time 0: it fails assert(", at_start ? "!" : "", "at_start)")));
  }
}

void Burn(double seconds) {
  const std::clock_t end = std::clock() + static_cast<std::clock_t>(seconds * CLOCKS_PER_SEC);
  while (std::clock() < end) {
    for (std::atomic<int> i = 0; i < 100'000; ++i) {
    }
  }
}

struct Ponderer {
  bool in_static = false;
  int32_t thoughts = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Item{}); }
  void On(Context& /*sim*/, const Item& /*item*/) {
    if (in_static) {
      static const int kTable = (Burn(0.5), 1);
      thoughts += kTable;
    } else {
      Burn(0.5);
    }
  }
};

struct Study {
  using Objects = Types<Ponderer>;
  using Messages = Types<Item>;

  bool in_static = false;

  void Build(World& world) const { world.Add(Ponderer{in_static}); }
};

TEST(Faults, AHandlerThatIsMerelyLongIsNoneEvenInAStaticInitializer) {
  for (const bool in_static : {false, true}) {
    const Noted run = Guarded(Study{in_static}, kWarp);
    ASSERT_EQ(run.result.status(), absl::OkStatus());
    EXPECT_EQ(run.result->Count("committed_events"), 1);
    EXPECT_THAT(run.notes, IsEmpty());
  }
}

TEST(Faults, NoSignalIsHandledUnlessARunIsAskedTo) {
  const auto handled = [] {
    struct sigaction action = {};
    sigaction(SIGSEGV, nullptr, &action);
    return action.sa_handler != SIG_DFL;
  };
  for (const bool asked : {false, true}) {
    bool while_running = false;
    ASSERT_TRUE(
        rubato::Run(Shop<>{}, {Text("--catch-faults=", asked)},
                    {.output = [&](std::string_view /*text*/) { while_running |= handled(); }})
            .ok());
    EXPECT_EQ(while_running, asked);
    EXPECT_FALSE(handled());
  }
}

TEST(NeverSpeculates, EachEventRunsOnceUnderEveryProtocolAndOption) {
  const uint64_t digest = Simulate(Shop<>{}).result.digest;
  for (const char* protocol : {"time-warp", "window", "hybrid", "barrier", "deadlock"}) {
    for (const char* option : {"--chaos=1", "--balance", "--risk-free", "--placement=profile"}) {
      Shelf<true>::takes = 0;
      const Outcome run =
          Simulate(Shop<true>{}, {Text("--sync=", protocol), "--virtual=2", option});
      if (run.refused()) continue;
      EXPECT_EQ(run.result.digest, digest) << protocol << option << run.error();
      EXPECT_EQ(Shelf<true>::takes, 500) << protocol << option;
    }
  }
}

}  // namespace
}  // namespace rubato::test
