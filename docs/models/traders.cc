// Traders who go on with an estimate of a price that another object holds.

#include "rubato/model.h"

namespace {

// "Tell me the price, unless it is on this side of my limit."
struct Ask {
  float limit;
  bool expects_cheap;
};
struct Quote {
  float price;
};
struct Move {};
struct Decide {};

constexpr double kTrip = 0.001;

struct Market {
  bool answers_all = false;
  float price = 0.5;

  void Start(rubato::Context& sim) const { sim.Send(sim.Self(), sim.Exponential(20.0), Move{}); }
  void On(rubato::Context& sim, const Move& /*move*/) {
    price = static_cast<float>(sim.Uniform());
    Start(sim);
  }
  void On(rubato::Context& sim, const Ask& ask) const {
    if (answers_all || (price < ask.limit) != ask.expects_cheap) {
      sim.Send(sim.Sender(), kTrip, Quote{price});
      sim.Record("quotes", 1);
    }
  }
};

struct Trader {
  rubato::ObjectId market;
  float estimate = 0.5;
  float limit = 0;

  void Start(rubato::Context& sim) {
    const double wait = sim.Exponential(1.0);
    limit = static_cast<float>(sim.Uniform());
    sim.Send(market, wait + kTrip, Ask{limit, estimate < limit});
    sim.Send(sim.Self(), wait + 3 * kTrip, Decide{});  // Any quote comes before this.
  }
  void On(rubato::Context& /*sim*/, const Quote& quote) { estimate = quote.price; }
  void On(rubato::Context& sim, const Decide& /*decide*/) {
    if (estimate < limit) sim.Print(sim.Self(), " buys at time ", sim.Now());
    sim.Compute(std::chrono::microseconds(20));
    Start(sim);
  }
};

struct Traders {
  using Objects = rubato::Types<Market, Trader>;
  using Messages = rubato::Types<Ask, Quote, Move, Decide>;

  bool answers_all = false;

  void Declare(rubato::Parameters& all) {
    all.Add("answers_all", &answers_all, "quote also to those whose estimate is good enough");
  }
  void Build(rubato::World& world) const {
    const rubato::ObjectId market = world.Add(Market{answers_all});
    for (int i = 0; i < 7; ++i) world.Add(Trader{market});
    world.SetDefaultEnd(1000.0);
  }
};

RUBATO_MODEL(Traders, "traders", "Traders who hear the price only when it changes their minds.");

}  // namespace
