// A user's program, whose models and protocols have the names of shipped ones or make many things.

#include <algorithm>
#include <memory>
#include <string>

#include "rubato/main.h"
#include "rubato/model.h"
#include "rubato/strategy.h"

namespace {

using rubato::Context;

struct Tick {};

// At each tick it records any samples under a new name, and writes a line to each file. If it has
// samples, it prints only at the first.
struct Clerk {
  int32_t samples;
  uint32_t first_file;
  uint32_t files;

  static void Start(Context& sim) { sim.Send(sim.Self(), 0.0, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    for (int32_t i = 0; i < samples; ++i)
      sim.Record(rubato::Text("load-", sim.Now()), sim.Uniform());
    if (samples == 0 || sim.Now() == 0) sim.Print(sim.Self(), " at ", sim.Now());
    for (uint32_t i = 0; i < files; ++i) {
      sim.Write(rubato::FileId{first_file + i}, sim.Self(), " at ", sim.Now(), "\n");
    }
    sim.Send(sim.Self(), 1.0, tick);
  }
};

struct Office {
  using Objects = rubato::Types<Clerk>;
  using Messages = rubato::Types<Tick>;
  int32_t samples = 0;
  uint32_t files = 0;
  std::string folder;

  void Declare(rubato::Parameters& all) {
    all.Add("samples", &samples, "of each clerk under each name");
    all.Add("files", &files, "that both clerks write");
    all.Add("folder", &folder, "for the files");
  }
  void Build(rubato::World& world) const {
    for (uint32_t i = 0; i < files; ++i) world.CreateFile(rubato::Text(folder, "/", i));
    for (int i = 0; i < 2; ++i) world.Add(Clerk{samples, 1, files});
    world.SetLookahead(1.0);
    world.SetDefaultEnd(3.0);
  }
};

RUBATO_MODEL(Office, "office", "Two clerks.");
RUBATO_MODEL(Office, "ping", "The user's ping.");
RUBATO_MODEL(Office, "sweep", "The user's sweep.");

class Cautious : public rubato::Strategy {
 public:
  explicit Cautious(rubato::Worker& worker) : worker_(worker) {}

  rubato::Bounds Advance() override {
    const rubato::Instant limit = std::max(worker_.gvt().horizon, worker_.gvt().time.Next());
    if (worker_.Earliest() >= limit) worker_.RequestGvt();
    return {worker_.gvt().horizon, limit};
  }

 private:
  rubato::Worker& worker_;
};

class Own : public rubato::Protocol {
 public:
  void Declare(rubato::Parameters& flags) override {
    flags.Add("window", &window_, "a word").OneOf({"narrow", "wide"});
    flags.Add("acceleration", &acceleration_, "a number");
    flags.Add("seed", &seed_, "the run's seed");
    flags.Add("log-level", &log_level_, "a number");
    flags.Add("catch-faults", &catch_faults_, "a word").OneOf({"mine"});
  }
  std::unique_ptr<rubato::Strategy> Join(rubato::Worker& worker) const override {
    if (rubato::Index(worker.id()) == 0) {
      worker.Counter("own_flags") = (window_ == "wide" ? 100 : 0) + 10 * acceleration_ + log_level_;
    }
    return std::make_unique<Cautious>(worker);
  }

 private:
  std::string window_ = "narrow";
  uint8_t acceleration_ = 0;
  uint64_t seed_ = 7;
  uint8_t log_level_ = 0;
  std::string catch_faults_;
};

RUBATO_PROTOCOL(Own, "own", "The user's own.");
RUBATO_PROTOCOL(rubato::SimpleProtocol<Cautious>, "barrier", "The user's barrier.");
RUBATO_PROTOCOL(rubato::SimpleProtocol<Cautious>, "sequential", "The user's sequential.");

}  // namespace

int main(int argc, char** argv) { return rubato::Main(argc, argv); }
