// The decoders of what Rubato writes.

#include <google/protobuf/struct.pb.h>
#include <sys/mman.h>

#include <sstream>
#include <unordered_set>

#include "rubato/model.h"
#include "runtime/model/internal/effects.h"
#include "runtime/records/ledger.h"
#include "runtime/records/log_reader.h"
#include "runtime/run/simulation.h"
#include "tests/fuzz/target.h"
#include "transport/frame.h"

namespace rubato::internal {
namespace {

using Strings = std::vector<std::string>;

// A model with every kind of field, whose handlers survive any values.
struct Parcel {
  std::string label;
  std::variant<int8_t, std::vector<float>> content;
  google::protobuf::Value note;
};
struct Tick {
  bool odd;
};

struct Guest {
  std::optional<Parcel> kept;

  void On(Context& /*sim*/, const Parcel& parcel) { kept = parcel; }
};

struct Depot {
  uint32_t ticks = 0;
  std::unordered_set<int16_t> seen;
  CowMap<uint8_t, Parcel> shelf;
  CowVector<uint32_t> journal;

  static void Start(Context& sim) { sim.Send(sim.Self(), 1.0, Tick{}); }
  void On(Context& sim, const Tick& tick) {
    Parcel parcel{"box", std::vector<float>{1}, {}};
    (*parcel.note.mutable_struct_value()->mutable_fields())["n"].set_number_value(++ticks);
    const ObjectId guest = sim.Create(Text(sim.Self(), " ", ticks), 1.0, Guest{});
    sim.Send(tick.odd ? guest : ObjectAt(0), 1.5, parcel);
    sim.Destroy(guest, 2.0);
    sim.Send(sim.Self(), 1.0, Tick{!tick.odd});
    sim.Record("ticks", ticks);
  }
  void On(Context& /*sim*/, const Parcel& parcel) {
    seen.insert(static_cast<int16_t>(ticks));
    shelf.Mutable(ticks % 2) = parcel;
    journal.push_back(ticks);
  }
};

struct Post {
  using Objects = Types<Depot>;
  using Creates = Types<Guest>;
  using Messages = Types<Tick, Parcel>;

  static void Build(World& world) {
    for (const char* name : {"a", "b"}) world.Add(Depot{}, name);
    world.SetDefaultEnd(6.0);
  }
};

RUBATO_MODEL(Post, "post", "");

absl::StatusOr<RunResult> RunPost(const Strings& flags, Storage storage) {
  struct Deaf final : Observer {
    void Output(std::string_view /*text*/) override {}
  } deaf;
  Simulation simulation(ModelRegistry::Make("post"), "post");
  simulation.Apply(flags);
  return simulation.Run(deaf, std::move(storage));
}

// Gives each record its right checksum, so that damage reaches the decoders behind it. A file that
// ends in '!' stays as it is.
std::string Mended(std::string file) {
  const size_t heading = RecordHeading("").size();
  for (size_t at = file.find('\n') + 1; !file.ends_with('!') && at + heading <= file.size();) {
    const std::string record =
        file.substr(at + heading, Decode<uint32_t>(file.substr(at, heading)));
    file.replace(at, heading, RecordHeading(record));
    at += heading + record.size();
  }
  return file;
}

class FrameTarget final : public FuzzTarget {
  static std::string Encoded(Cargo& cargo, const FrameHeader& header) {
    std::vector<Cargo::Item*> items;
    for (Cargo::Item& item : cargo.items()) items.push_back(&item);
    return std::string(FrameCodec().Encode(items, header));
  }

  Strings Seeds() const override {
    Cargo cargo;
    Batch& batch = cargo.Add(WorkerAt(1));
    batch.messages = {{1, 2, Message::Origin(ObjectAt(3), 1, 2), {'a', 'b'}},
                      {4, 5, Message::Origin(ObjectAt(6), 1, Message::kOutOfLine),
                       std::bit_cast<decltype(Message::payload)>(uint64_t{9})}};
    batch.payloads = "ninebytes";
    batch.controls = {{.kind = -4, .time = {Ticks{7}, 8}, .count = -9}};
    const std::string first = Encoded(cargo, {.run = 1, .sequence = 2});

    const Strings names = {"wait"};
    MemoryAccount account;
    Blueprint blueprint({}, 1, 1);
    const Counters counters;
    Ledger ledger(blueprint, names, blueprint.notes, counters, account);
    std::string effects;
    Effect{Effect::Kind::kText, 0, "line\n"}.AppendTo(effects);
    for (int i = 0; i < 300; ++i) Effect::Append(Effect::Kind::kSample, 0, 1.5 + i % 2, effects);
    Effect::Append(Effect::Kind::kStretch, 0, Effect::Stretch{2, {}, Ticks::Never()}, effects);
    ledger.Commit(1, effects);
    batch.reports = {ledger.ReportLast(kFinalWatermark, {}, Encode(WorkerTrace{}))};
    return {first, Encoded(cargo, {})};
  }

  void Read(const std::string& bytes) const override {
    FrameCodec codec;
    Cargo cargo;
    const absl::StatusOr<FrameHeader> header = codec.Decode(bytes, cargo);
    if (!header.ok()) throw InputError(header.status().message());
    const std::string encoded = Encoded(cargo, *header);
    Cargo again;
    Require(codec.Decode(encoded, again) == header && Encoded(again, *header) == encoded);

    Collector collector({0}, {[](std::string_view /*text*/) {}}, nullptr);
    try {
      for (const Cargo::Item& item : cargo.items()) {
        for (const std::string& report : item.batch.reports) collector.Receive(WorkerAt(0), report);
      }
    } catch (const std::runtime_error& error) {
      throw InputError(error.what());
    }
    if (collector.finished()) collector.Result(Blueprint({}, 1, 1)).IgnoreError();
  }
};

class LogTarget final : public FuzzTarget {
  Strings Seeds() const override {
    std::string log;
    const auto keep = [&](size_t /*file*/, std::string_view text) { log += text; };
    Require(RunPost({"--log=/dev/null", "--log-from=3", "--log-to=4"}, {.tap = keep}).ok());
    return {log};
  }

  void Read(const std::string& bytes) const override {
    const Descriptor file(OrThrow(memfd_create("log", 0), "memfd_create"));
    WriteAll(file.get(), Mended(bytes), "log");
    LogReader log(Text("/proc/self/fd/", file.get()));
    while (const std::optional<std::string> record = log.NextRecord()) {
      Require(!log.Describe(log.Parse(*record)).empty());
    }
  }
};

class CheckpointTarget final : public FuzzTarget {
 public:
  CheckpointTarget() {
    Require(RunPost({"--virtual=2", "--chaos=1", "--sync=barrier"},
                    {.checkpoints = &kept_, .period = std::chrono::microseconds(20)})
                .ok());
  }

 private:
  struct Kept final : CheckpointStore {
    void Save(const Checkpoint& checkpoint) override { all.push_back(checkpoint); }
    Checkpoint Latest() override { return all.back(); }

    std::vector<Checkpoint> all;
  };

  Strings Seeds() const override {
    Strings files;
    for (const Checkpoint& checkpoint : kept_.all) {
      checkpoint.Write([&file = files.emplace_back()](std::string_view piece) { file += piece; });
    }
    Require(kept_.all.back().cut.has_value());
    return files;
  }

  void Read(const std::string& bytes) const override {
    std::istringstream in(Mended(bytes));
    // Only its cut is resumed: the rest names files to write, and the parameters of any size of
    // run.
    Checkpoint checkpoint = kept_.all.front();
    checkpoint.cut = Checkpoint::Read(in, "f").cut;
    const absl::Status status = RunPost({"--virtual=2"}, {.resumed = checkpoint}).status();
    if (!status.ok()) throw InputError(status.message());
  }

  Kept kept_;
};

RUBATO_FUZZ_TARGET(FrameTarget, "frame");
RUBATO_FUZZ_TARGET(LogTarget, "log");
RUBATO_FUZZ_TARGET(CheckpointTarget, "checkpoint");

}  // namespace
}  // namespace rubato::internal
