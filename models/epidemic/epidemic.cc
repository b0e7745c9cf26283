// SIR on a graph: a person is susceptible, then infected, and then recovered for good.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/epidemic/contacts.h"
#include "rubato/model.h"

namespace rubato::epidemic {
namespace {

struct Exposure {};
struct Recovery {};

struct Disease {
  double latency = 0.5;
  double rate = 0.2;
  double recovery = 5;
  bool fixed = false;
};

struct Person {
  enum Stage : uint8_t { kSusceptible, kInfected, kRecovered };

  bool is_first = false;
  Stage stage = kSusceptible;
  Ticks since{};

  void Start(Context& sim) const {
    if (is_first) sim.Send(sim.Self(), 0.0, Exposure{});
  }
  void On(Context& sim, const Exposure& /*exposure*/) {
    if (stage != kSusceptible) return;
    Enter(sim, kInfected);
    const auto& contacts = sim.Shared<Contacts>();
    const auto& disease = sim.Shared<Disease>();
    sim.WriteRow(FileId::kStandardOutput, contacts.ids()[Index(sim.Self())], sim.Now(),
                 contacts.ids()[Index(sim.Sender())]);
    sim.Record("infection_time", sim.Now());
    const double illness = disease.fixed ? disease.recovery : sim.Exponential(disease.recovery);
    for (const auto& [other, length] : contacts.Of(Index(sim.Self()))) {
      const double wait = disease.fixed ? 0 : sim.Exponential(1 / disease.rate);
      if (wait <= illness && other != sim.Sender())
        sim.Send(other, disease.latency * length + wait, Exposure{});
    }
    sim.Send(sim.Self(), disease.latency + illness, Recovery{});
  }
  void On(Context& sim, const Recovery& /*recovery*/) { Enter(sim, kRecovered); }
  void Finish(Context& sim) const {
    RecordStage(sim);
    sim.Record("reached", stage == kSusceptible ? 0 : 1);
  }

  void Enter(Context& sim, Stage next) {
    RecordStage(sim);
    stage = next;
    since = sim.NowTicks();
  }
  void RecordStage(Context& sim) const {
    sim.RecordLevel("infected", stage == kInfected ? 1 : 0, since);
  }
};

struct Epidemic : Disease {
  using Objects = Types<Person>;
  using Messages = Types<Exposure, Recovery>;

  std::optional<std::string> graph;
  bool lengths = false;
  uint64_t people = 100'000;
  std::optional<uint64_t> first;

  void Declare(Parameters& all) {
    all.Add("graph", &graph,
            "a file with an edge on each line, as two ids; else a random graph with hubs");
    all.Add("lengths", &lengths, "a third value on each line multiplies the latency on that edge");
    all.Add("people", &people, "of the random graph").AtLeast(2).AtMost(1e7);
    all.Add("first", &first, "the id of the first case; else that with the most contacts");
    all.Add("latency", &latency,
            "from an infection until it can be passed on, which is the lookahead")
        .AtLeast(0)
        .AtMost(1e3);
    all.Add("rate", &rate, "at which it is then passed to each contact")
        .AtLeast(1e-6)
        .AtMost(1e6)
        .MayChange();
    all.Add("recovery", &recovery, "the mean time for which it can be")
        .AtLeast(0)
        .AtMost(1e6)
        .MayChange();
    all.Add("fixed", &fixed, "draw nothing: each contact is infected after just the latency");
  }

  void Build(World& world) const {
    if (graph && people != Epidemic().people)
      throw InputError("graph= has the people, so leave out people=");
    world.Share(Disease(*this));
    const Contacts& contacts = world.Share(graph ? Contacts::Read(world.ReadFile(*graph), lengths)
                                                 : Contacts::Grow(people, world));
    const std::vector<uint64_t>& ids = contacts.ids();
    size_t first_case = 0;
    double shortest = 1e6;
    for (size_t person = 0; person < ids.size(); ++person) {
      world.Add(Person{});
      if (first ? ids[person] == *first
                : contacts.Of(person).size() > contacts.Of(first_case).size())
        first_case = person;
      for (const Contacts::Contact& contact : contacts.Of(person))
        shortest = std::min(shortest, contact.length);
    }
    if (first && ids[first_case] != *first)
      throw InputError("first=", *first, ": the graph has no such id");
    world.Get<Person>(ObjectAt(first_case)).is_first = true;
    world.SetLookahead(latency * shortest);
    world.WriteRow(FileId::kStandardOutput, "node", "time", "infected_by");
  }
};

RUBATO_MODEL(Epidemic, "epidemic",
             "A disease that spreads on a graph (SIR), whose hubs make an uneven load.\n"
             "It prints a row of CSV for each infection. The unit of time is a day.");

}  // namespace
}  // namespace rubato::epidemic
