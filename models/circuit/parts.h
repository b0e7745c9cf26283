#ifndef RUBATO_MODELS_CIRCUIT_PARTS_H_
#define RUBATO_MODELS_CIRCUIT_PARTS_H_

// The objects of a circuit. Object n drives net n, and a tick is the unit of delay. Cycle k starts
// with a clock edge at k periods, and the period is long enough for the logic to settle.

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "models/circuit/netlist.h"
#include "models/circuit/vcd.h"
#include "rubato/model.h"

namespace circuit {

using rubato::Context;
using rubato::Ticks;

// The sender's net has changed.
struct Change {
  bool value;
};
struct Clock {};

// What does not change during a run.
struct Board {
  struct Driver {
    Kind kind;
    uint32_t inputs;
    uint32_t delay;
    uint32_t first_reader;
  };

  std::span<const uint32_t> ReadersOf(size_t net) const {
    return {readers.data() + drivers[net].first_reader,
            readers.data() + drivers[net + 1].first_reader};
  }
  int64_t CycleAt(Ticks time) const { return time.count / period.count; }

  // Events visit these two at random, so they are kept small enough for the cache.
  std::vector<Driver> drivers;  // By net, and one more that ends the last net's readers.
  std::vector<uint32_t> readers;
  std::vector<std::string> vectors;  // By cycle. Empty for random inputs.
  int64_t cycles = 0;
  Ticks period;
  // The columns in which each net is printed.
  std::vector<std::vector<uint32_t>> columns;
  std::string vcd_header;
  std::map<size_t, Net> tables;  // By net, each MUX and LUT.
};

// Sets the net that this object drives.
inline void Drive(Context& sim, bool& net, bool value) {
  if (net == value) return;
  net = value;
  const auto& board = sim.Shared<Board>();
  const Ticks delay{board.drivers[Index(sim.Self())].delay};
  for (const uint32_t reader : board.ReadersOf(Index(sim.Self()))) {
    sim.Send(rubato::ObjectAt(reader), delay, Change{value});
  }
}

struct Gate {
  uint32_t high_inputs = 0;  // How many, or for a gate that has a table, a bit for each.
  bool output = false;

  // It sees the whole bundle, so it is evaluated once, however many inputs changed.
  void On(Context& sim, const rubato::Bundle& bundle) {
    const Board::Driver& driver = sim.Shared<Board>().drivers[Index(sim.Self())];
    if (driver.kind >= Kind::kMux) [[unlikely]] {
      return LookUp(sim, bundle.Of<Change>());
    }
    for (const Change change : bundle.Of<Change>()) high_inputs += change.value ? 1 : -1;
    Drive(sim, output, Evaluate(driver.kind, high_inputs, driver.inputs));
  }

  [[gnu::noinline]] void LookUp(Context& sim, rubato::Received<Change> changes) {
    const Net& net = sim.Shared<Board>().tables.at(Index(sim.Self()));
    for (size_t i = 0; i < changes.size(); ++i) {
      for (size_t bit = 0; bit < net.inputs.size(); ++bit) {
        if (net.inputs[bit] != Index(changes.Sender(i))) continue;
        high_inputs = (high_inputs & ~(1U << bit)) | (changes[i].value ? 1U : 0U) << bit;
      }
    }
    Drive(sim, output, net.table[high_inputs]);
  }
};

// It attends only the clock edges at which it may have something to do.
struct FlipFlop {
  bool d = false;
  bool q = false;
  bool awaits_edge = false;

  void Start(Context& sim) { AwaitEdge(sim); }

  void On(Context& sim, const Change& change) {
    d = change.value;
    AwaitEdge(sim);
  }

  void On(Context& sim, const Clock& /*edge*/) {
    awaits_edge = false;
    Drive(sim, q, d);
  }

  void AwaitEdge(Context& sim) {
    const auto& board = sim.Shared<Board>();
    if (d == q || awaits_edge) return;
    awaits_edge = true;
    const int64_t next = board.CycleAt(sim.NowTicks()) + 1;
    if (next < board.cycles) sim.SendAt(sim.Self(), board.period * next, Clock{});
  }
};

struct Input {
  uint32_t column = 0;
  bool value = false;

  static void Start(Context& sim) {
    if (sim.Shared<Board>().cycles > 0) sim.Send(sim.Self(), Ticks{0}, Clock{});
  }

  void On(Context& sim, const Clock& /*edge*/) {
    const auto& board = sim.Shared<Board>();
    const int64_t cycle = board.CycleAt(sim.NowTicks());
    Drive(sim, value,
          board.vectors.empty() ? sim.Bernoulli(0.5) : board.vectors[cycle][column] == '1');
    if (cycle + 1 < board.cycles) sim.Send(sim.Self(), board.period, Clock{});
  }
};

// Follows the outputs, and prints them just before each clock edge.
struct Probe {
  std::string bits;

  static void Start(Context& sim) {
    const auto& board = sim.Shared<Board>();
    if (board.cycles > 0) sim.Send(sim.Self(), board.period - Ticks{1}, Clock{});
  }

  void On(Context& sim, const Change& change) {
    for (const uint32_t column : sim.Shared<Board>().columns[Index(sim.Sender())]) {
      bits[column] = change.value ? '1' : '0';
    }
  }

  void On(Context& sim, const Clock& /*edge*/) const {
    const auto& board = sim.Shared<Board>();
    sim.Print(bits);
    if (board.CycleAt(sim.NowTicks()) + 1 < board.cycles)
      sim.Send(sim.Self(), board.period, Clock{});
  }
};

// Reads every net, and writes the waveforms.
struct Recorder {
  rubato::FileId file{};

  void Start(Context& sim) const { sim.Write(file, sim.Shared<Board>().vcd_header); }

  void On(Context& sim, const rubato::Bundle& bundle) const {
    std::string text = rubato::Text("#", sim.NowTicks().count, "\n");
    const rubato::Received<Change> changes = bundle.Of<Change>();
    for (size_t i = 0; i < changes.size(); ++i) {
      text += VcdChange(Index(changes.Sender(i)), changes[i].value);
    }
    sim.Write(file, text);
  }
};

}  // namespace circuit

#endif  // RUBATO_MODELS_CIRCUIT_PARTS_H_
