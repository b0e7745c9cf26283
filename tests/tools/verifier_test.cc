#include "tools/analysis/verifier.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <deque>
#include <set>
#include <vector>

#include "tests/support/process.h"
#include "tools/analysis/critical_path.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

struct Silent final : internal::Observer {
  void Output(std::string_view /*text*/) override {}
};

enum class Fault {
  kNone,
  kGlobal,
  kSharedGlobal,
  kRand,
  kCoarseClock,
  kFineClock,
  kLeftOut,
  kLyingQuery
};

int64_t tickets = 0;

struct Tick {};
struct Look {};
struct Note {
  int64_t stamp;
};

// The second of two commits its fault at time 3.
class Clerk {
 public:
  Clerk() = default;
  explicit Clerk(Fault fault) : fault_(fault) {}
  RUBATO_FIELDS(fault_, desk_);

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    sim.Send(sim.Self(), 1, tick);
    if (Index(sim.Self()) == 0 && fault_ == Fault::kSharedGlobal) tickets = sim.NowTicks().count;
    if (Index(sim.Self()) == 1 && sim.Now() == 2) forgotten_ = 7;
    if (Index(sim.Self()) == 0 || sim.Now() != 3) return;
    if (fault_ == Fault::kGlobal) desk_.ticket = ++tickets;
    if (fault_ == Fault::kSharedGlobal) desk_.ticket = tickets;
    if (fault_ == Fault::kRand) desk_.ticket = std::rand() % 2;
    if (fault_ == Fault::kCoarseClock) sim.Send(sim.Self(), 1, Note{std::time(nullptr)});
    if (fault_ == Fault::kFineClock)
      desk_.ticket = std::chrono::steady_clock::now().time_since_epoch().count();
    if (fault_ == Fault::kLeftOut) desk_.ticket = forgotten_;
    if (fault_ == Fault::kLyingQuery) sim.Send(sim.Self(), 0, Look{});
  }
  void On(Context& /*sim*/, const Look& /*look*/) const { ++desk_.ticket; }
  static void On(Context& /*sim*/, const Note& /*note*/) {}

 private:
  struct Desk {
    int32_t drawers = 0;
    int64_t ticket = 0;
  };

  Fault fault_ = Fault::kNone;
  mutable Desk desk_;
  int64_t forgotten_ = 0;
};

struct Office {
  using Objects = Types<Clerk>;
  using Messages = Types<Tick, Look, Note>;

  Fault fault;

  void Build(World& world) const {
    world.Add(Clerk(fault), "ann");
    world.Add(Clerk(fault), "bob");
    world.SetDefaultEnd(6);
  }
};

std::string Finding(Fault fault) {
  internal::Simulation simulation(std::make_unique<internal::ModelOf<Office>>(Office{fault}));
  Silent observer;
  return Text(internal::Verify(simulation, observer).status().message());
}

auto Names(const char* field, const char* cause) {
  return AllOf(testing::StartsWith("object 1 (bob) at time 3"), HasSubstr(field), HasSubstr(cause));
}

TEST(Verify, LocatesAGlobalVariable) {
  EXPECT_THAT(Finding(Fault::kGlobal),
              Names("field desk_.ticket is 1, and then 2", "changes a global variable"));
  EXPECT_THAT(Finding(Fault::kSharedGlobal),
              Names("desk_.ticket", "global variable that another event changes"));
}

TEST(Verify, LocatesRand) {
  EXPECT_THAT(Finding(Fault::kRand), Names("desk_.ticket", "calls rand()"));
}

TEST(Verify, LocatesTheWallClockHoweverCoarse) {
  EXPECT_THAT(Finding(Fault::kCoarseClock), Names("field stamp of its Note", "wall clock"));
  EXPECT_THAT(Finding(Fault::kFineClock), Names("desk_.ticket", "wall clock"));
}

TEST(Verify, LocatesAFieldLeftOutOfTheStateOnceItMatters) {
  EXPECT_THAT(Finding(Fault::kLeftOut),
              Names("desk_.ticket is 7, and then 0", "left out of RUBATO_FIELDS"));
  EXPECT_EQ(Finding(Fault::kNone), "");
}

TEST(Verify, LocatesAQueryThatChangesItsObject) {
  EXPECT_THAT(Finding(Fault::kLyingQuery), Names("desk_.ticket", "const handler"));
}

struct Form {
  int64_t filled;
  int64_t blank;
};

[[gnu::noinline]] void Fill(Form& form) { form.filled = 1; }

struct Sloppy {
  using Objects = Types<Sloppy>;
  using Messages = Types<Form>;

  bool in_build = false;
  Form form{};

  static void Start(Context& sim) {
    Form sent;
    Fill(sent);
    sim.Send(sim.Self(), 1, sent);
  }
  static void On(Context& /*sim*/, const Form& /*form*/) {}
  void Build(World& world) const {
    Form first;
    Fill(first);
    world.Add(Sloppy{false, in_build ? first : form}, "sam");
  }
};

TEST(Verify, NamesAFieldThatIsNeverSet) {
  for (const auto& [in_build, place] :
       {std::pair(false, "in its Start: the field blank of its Form"),
        {true, "object 0 (sam) in Build: the field form.blank"}}) {
    internal::Simulation simulation(std::make_unique<internal::ModelOf<Sloppy>>(Sloppy{in_build}));
    Silent observer;
    EXPECT_THAT(Text(internal::Verify(simulation, observer).status().message()),
                AllOf(HasSubstr(place), HasSubstr("which is never set")));
  }
}

template <typename Object>
struct Alone {
  using Objects = Types<Object>;
  using Messages = Types<Tick, Look>;

  Object first;
  double end;

  void Build(World& world) const {
    world.Add(first);
    world.SetDefaultEnd(end);
  }
};

template <typename Object>
absl::StatusOr<internal::Verified> VerifyAlone(Object first, double end) {
  internal::Simulation simulation(
      std::make_unique<internal::ModelOf<Alone<Object>>>(Alone<Object>{std::move(first), end}));
  Silent observer;
  return internal::Verify(simulation, observer, /*free_bytes=*/0);
}

size_t bytes_handled = 0;

struct Diary {
  size_t line;
  bool breaks_late = false;
  std::string text{};
  int64_t ticket = 0;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    text.append(line, 'x');
    bytes_handled += text.size();
    sim.Send(sim.Self(), 1, tick);
    if (breaks_late && sim.Now() == 3000) sim.Send(sim.Self(), 0, Look{});
  }
  void On(Context& /*sim*/, const Look& /*look*/) { ticket = ++tickets; }
};

TEST(Verify, SamplesALargeStateSoThatItsWorkIsLinear) {
  constexpr size_t kEvents = 4000;
  constexpr size_t kLine = 100;
  bytes_handled = 0;
  const internal::Verified verified = VerifyAlone(Diary{kLine}, kEvents + 0.5).value();
  EXPECT_EQ(verified.events, kEvents);
  EXPECT_GT(verified.too_large, 0);
  const size_t of_the_run_itself = kLine * kEvents * (kEvents + 1) / 2;
  EXPECT_LT(bytes_handled - of_the_run_itself, 2000 * kEvents);
}

TEST(Verify, TriesEveryEventOfASmallStateAndARareOneOfALargeState) {
  EXPECT_EQ(VerifyAlone(Diary{1}, 2000).value().too_large, 0);
  EXPECT_THAT(Text(VerifyAlone(Diary{100, true}, 4000).status().message()),
              AllOf(HasSubstr("at time 3000"), HasSubstr("global variable")));
}

struct Legacy {
  static constexpr bool kNeverSpeculates = true;

  static void Start(Context& sim) { On(sim, Tick{}); }
  static void On(Context& sim, const Tick& tick) {
    ++tickets;
    sim.Send(sim.Self(), 1, tick);
  }
};

TEST(Verify, RunsTheHandlersOfATypeThatNeverSpeculatesOnlyOnce) {
  tickets = 0;
  EXPECT_EQ(VerifyAlone(Legacy{}, 5.5).value().unrepeatable, 5);
  EXPECT_EQ(tickets, 6);
}

struct Sorter {
  std::set<int, bool (*)(int, int)> numbers;
  CowVector<int> counts = CowVector<int>(1000);

  static void Start(Context& sim) { sim.Send(sim.Self(), 1, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    const auto number = static_cast<int>(sim.Below(1000));
    const int& count = counts[number];
    ++counts.Mutable(number);
    numbers.insert(number + count);
    sim.Send(sim.Self(), 1, tick);
  }
};

TEST(Verify, PassesAStateWithAComparatorAndReferencesIntoACow) {
  const Sorter sorter{decltype(Sorter::numbers)([](int a, int b) { return a > b; })};
  EXPECT_EQ(VerifyAlone(sorter, 30).status(), absl::OkStatus());
}

TEST(CriticalPath, IsAllOfAChainAndOneOfSeveralThatAreIndependent) {
  const auto bound = [](const char* model, const Arguments& arguments) {
    internal::Simulation simulation(internal::ModelRegistry::Make(model));
    simulation.Apply(arguments);
    Silent observer;
    return internal::CriticalPathBound(simulation, std::chrono::seconds(1), observer).value();
  };
  EXPECT_EQ(bound("ping", {}), 1);
  EXPECT_EQ(bound("phold", {"objects=7", "population=1", "remote=0", "lookahead=1"}), 7);
}

TEST(Verify, PassesEveryShippedModel) {
  const std::string netlist =
      WriteTemporary("n", "INPUT(a)\nOUTPUT(q)\nq = DFF(x)\nx = XOR(a, q)\n");
  std::deque<Process> processes;
  for (const Arguments& model : {Arguments{"battlefield"},
                                 {"circuit", "netlist=" + netlist, "cycles=50"},
                                 {"health", "--end=100"},
                                 {"life", "width=100", "height=100", "generations=50"},
                                 {"phold", "--end=2"},
                                 {"phold", "objects=8", "state_bytes=999", "cow=true", "--end=9"},
                                 {"ping"},
                                 {"pucks", "discs=100", "--end=9"},
                                 {"queues", "--end=999"},
                                 {"stress", "length=3"},
                                 {"traffic", "--end=20"}}) {
    processes.emplace_back(Rubato(With({"verify"}, model)));
  }
  for (Process& process : processes) {
    const Exit exit = process.Wait();
    EXPECT_THAT(exit.out, testing::ContainsRegex("keeps the rules in all [1-9]")) << exit.err;
  }
}

}  // namespace
}  // namespace rubato::test
