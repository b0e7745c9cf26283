// Uses all that rubato/model.h offered in release 1.0. Every result goes into the output or a
// state.

#include "rubato/model.h"

#include <array>
#include <chrono>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <unordered_map>
#include <variant>
#include <vector>

namespace api {
namespace {

using rubato::Context;
using rubato::ObjectId;
using rubato::Ticks;

static_assert(Ticks{1} + Ticks{2} - Ticks{1} == Ticks{1} * 2 && Ticks{2}.count == 2);
static_assert(Ticks{} < Ticks::Never() && rubato::Index(rubato::ObjectAt(3)) == 3);
static_assert(rubato::kMaxObjects > 0 && rubato::kMaxFileBytes > 0 && rubato::kMaxLineBytes > 0);

enum class Colour : uint8_t { kRed, kBlue };
struct Order {
  int32_t weight;
};
struct Inspect {};
struct Parcel {
  Colour colour;
  std::string label;
  std::vector<double> sizes;
  std::optional<ObjectId> owner;
  std::variant<int8_t, std::string> note;
  std::tuple<bool, float, Ticks> rest;
};
struct Tariff {
  double rate;
  rubato::FileId file;
};

class Store {
 public:
  Store() = default;
  explicit Store(size_t shelves) : shelves_(shelves) {}

  void Put(Context& sim, int32_t weight) {
    log_.Mutable().push_back(weight);
    shelves_.Mutable(0) += weight;
    shelves_.push_back(weight);
    shelves_.resize(shelves_.size() + 2);
    shelves_.pop_back();
    ++by_weight_.Mutable(weight);
    by_weight_.erase(weight - 1);
    int64_t sum = shelves_[0] + (*log_).front();
    for (const int64_t shelf : shelves_) sum += shelf;
    for (const auto& [key, count] : by_weight_) sum += key * count;
    sim.Print(sum, ' ', log_->size(), ' ', *by_weight_.Find(weight), ' ', by_weight_.size());
    if (weight > 8 && !shelves_.empty() && !by_weight_.empty()) {
      shelves_.clear();
      shelves_.resize(1);
      by_weight_.clear();
    }
    sorted_[weight].insert(sum);
    hashed_[weight] = {sum, weight};
  }

  RUBATO_FIELDS(log_, shelves_, by_weight_, sorted_, hashed_);

 private:
  rubato::Cow<std::deque<int32_t>> log_{std::deque<int32_t>{7}};
  rubato::CowVector<int64_t> shelves_;
  rubato::CowMap<int32_t, int32_t> by_weight_;
  std::map<int32_t, std::set<int64_t>> sorted_;
  std::unordered_map<int32_t, std::pair<int64_t, int32_t>> hashed_;
};

struct Truck {
  int32_t load = 0;

  void Start(Context& sim) { sim.Print("a truck loads ", load); }
  void On(Context& sim, const Inspect& /*inspect*/) const { sim.Record("load", load); }
};

struct Depot {
  Store store;
  int32_t trucks = 0;

  void On(Context& sim, const Order& order) {
    sim.Check(order.weight >= 0, "a weight of ", order.weight);
    store.Put(sim, order.weight);
  }
  void On(Context& sim, const Parcel& parcel) {
    if (parcel.owner != sim.Sender()) sim.Fail("a parcel from ", sim.Sender());
    const Tariff& tariff = sim.Shared<Tariff>();
    sim.Write(tariff.file, parcel.label, ' ', parcel.colour, ' ', tariff.rate * parcel.sizes[0],
              "\n");
  }
  void On(Context& sim, const rubato::Bundle& bundle) {
    const rubato::Received<Order> orders = bundle.Of<Order>();
    if (orders.empty()) return;
    Truck truck;
    for (const Order& order : orders) truck.load += order.weight;
    sim.Print(bundle.size(), ' ', orders.size(), ' ', orders[0].weight, ' ', orders.Sender(0));
    const std::string name = rubato::Text("truck-", trucks++);
    const bool is_odd = trucks % 2 != 0;
    const ObjectId id =
        is_odd ? sim.Create(name, 1.0, truck) : sim.Create(name, Ticks{1000}, truck);
    sim.Send(sim.Named(name), 2.0, Inspect{});
    is_odd ? sim.Destroy(id, 5.0) : sim.Destroy(id, Ticks{5000});
  }
  void Finish(Context& sim) const {
    sim.Write(rubato::FileId::kStandardOutput, trucks, " trucks by ", rubato::Fixed{sim.Now(), 1},
              "\n");
  }
};

void PrintDraws(Context& sim) {
  sim.Reseed(5);
  sim.Print(sim.Bits());
  sim.Print(sim.Uniform());
  sim.Print(sim.Uniform(2, 3));
  sim.Print(sim.Below(1000));
  sim.Print(sim.Between(-1000, 1000));
  sim.Print(sim.Bernoulli(0.5));
  sim.Print(sim.Exponential(2));
  sim.Print(sim.Normal(1, 2));
  sim.Print(sim.LogNormal(1, 2));
  sim.Print(sim.Gamma(2.5, 2));
  sim.Print(sim.Weibull(1.5, 2));
  sim.Print(sim.Pareto(3, 2));
  sim.Print(sim.Triangular(0, 1, 4));
  sim.Print(sim.Geometric(0.01));
  sim.Print(sim.Binomial(1000, 0.3));
  sim.Print(sim.Poisson(70));
  std::array<double, 4> weights = {1, 2, 3, 4};
  sim.Shuffle(weights);
  sim.Print(sim.Weighted(weights), ' ', weights[0]);
  const double x = sim.Uniform(1, 9);
  sim.Print(rubato::Log(x), ' ', rubato::Exp(x), ' ', rubato::Sin(x), ' ', rubato::Cos(x), ' ',
            rubato::Atan2(x, 2), ' ', rubato::Pow(x, 2.5));
}

struct Customer {
  ObjectId depot;

  static void Start(Context& sim) { sim.SendAt(sim.Self(), 0.5, Inspect{}); }
  void On(Context& sim, const Inspect& /*inspect*/) {
    PrintDraws(sim);
    sim.Compute(std::chrono::nanoseconds(10));
    const Order order{static_cast<int32_t>(sim.Below(12))};
    sim.Send(depot, sim.ToTicks(2.0), order);
    sim.SendAt(sim.Named("depot"), sim.NowTicks() + Ticks{2000},
               Parcel{Colour::kBlue,
                      rubato::Quoted("a\tb"),
                      {sim.ToUnits(sim.NowTicks())},
                      sim.Self(),
                      "fragile",
                      {true, 0.5F, Ticks{3}}});
    sim.Send(sim.Self(), 3.0, Inspect{});
  }
};

struct Town {
  using Objects = rubato::Types<Depot, Customer>;
  using Creates = rubato::Types<Truck>;
  using Messages = rubato::Types<Order, Inspect, Parcel>;

  std::string names;
  std::string bills;
  double rate = 1.5;
  uint8_t shelves = 3;
  std::optional<int64_t> days;
  std::string zone = "north";
  bool grouped = true;

  void Declare(rubato::Parameters& all) {
    all.Add("names", &names, "a file of customers").Required();
    all.Add("bills", &bills, "a file for their bills").Required();
    rubato::Parameter& declared = all.Add("rate", &rate, "the price of a parcel");
    declared.Above(0).AtMost(10);
    all.Add("shelves", &shelves, "in the depot").AtLeast(1);
    all.Add("days", &days, "the end").OneOf({"usual"});
    all.Add("zone", &zone, "of the depot").OneOf({"north", "south"});
    all.Add("grouped", &grouped, "keep the customers together");
  }

  void Build(rubato::World& world) const {
    world.SetTicksPerUnit(1000);
    const ObjectId depot = world.Add(Depot{Store(shelves)}, "depot");
    const rubato::TextFile file = world.ReadFile(names);
    if (file.text() != world.ReadFile(file.path(), 1000).text())
      throw rubato::ModelError("two ", 2);
    for (const rubato::TextFile::Line& line : file.Lines()) {
      if (line.text.size() > 20) file.Fail(line.number, "a name has at most ", 20, " letters");
      const ObjectId id = world.Add(Customer{}, rubato::Trim(line.text));
      world.Get<Customer>(id).depot = depot;
      world.Link(id, depot, 2.0);
      world.Link(depot, id, world.ToTicks(2.0));
      if (grouped) world.Group(id, 0);
    }
    const rubato::TextFile own("own", "clerk ; a comment\n");
    for (const auto& line : own.Lines(';')) world.Add(Customer{depot}, line.text);
    if (world.size() < 2) throw rubato::InputError(names, " has no customer in the ", zone);
    const Tariff& tariff = world.Share(Tariff{rate + world.Uniform(), world.CreateFile(bills)});
    world.Add(Customer{tariff.rate > 0 ? depot : ObjectId{}});
    world.SetLookahead(Ticks{1000});
    world.SetLookahead(world.ToUnits(Ticks{1000}));
    days ? world.SetDefaultEnd(Ticks{1000} * *days) : world.SetDefaultEnd(20.0);
  }
};

RUBATO_MODEL(Town, "town", "A depot and its customers.\nIt uses the whole interface.");

}  // namespace
}  // namespace api
