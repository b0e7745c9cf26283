// Builds a gate-level simulation from a netlist. The objects are in parts.h.

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "models/circuit/netlist.h"
#include "models/circuit/parts.h"
#include "models/circuit/vcd.h"
#include "rubato/model.h"

namespace circuit {
namespace {

using rubato::InputError;
using rubato::ObjectAt;
using Delays = std::array<uint32_t, kKinds>;

constexpr int64_t kMaxDelay = 1'000'000;

// Reads "unit", or a list such as "NAND:2,XOR:3".
Delays ParseDelays(std::string_view text) {
  Delays delays;
  delays.fill(1);
  while (!text.empty() && text != "unit") {
    const std::string_view entry = text.substr(0, text.find(','));
    text.remove_prefix(std::min(entry.size() + 1, text.size()));
    const size_t colon = std::min(entry.find(':'), entry.size());
    const std::optional<Kind> kind = KindNamed(rubato::Trim(entry.substr(0, colon)));
    const std::string_view number = rubato::Trim(entry.substr(std::min(colon + 1, entry.size())));
    int64_t delay = 0;
    const char* end = std::from_chars(number.data(), number.data() + number.size(), delay).ptr;
    if (!kind || end != number.data() + number.size() || delay < 1 || delay > kMaxDelay) {
      throw InputError("delays: ", rubato::Quoted(entry),
                       " must be a gate and a whole delay from 1 to ", kMaxDelay, ", as in NAND:2");
    }
    delays[static_cast<size_t>(*kind)] = delay;
  }
  return delays;
}

// As a Gate holds them.
uint32_t HighInputs(const Net& net, const std::vector<bool>& values) {
  uint32_t high = 0;
  for (size_t i = 0; i < net.inputs.size(); ++i) {
    if (values[net.inputs[i]]) high += net.table.empty() ? 1 : 1 << i;
  }
  return high;
}

// The values of all nets while inputs and flip-flops are 0.
std::vector<bool> ValuesAtRest(const Netlist& netlist) {
  std::vector<bool> values(netlist.nets.size());
  for (const uint32_t index : netlist.order) {
    const Net& net = netlist.nets[index];
    if (!net.is_logic()) continue;
    const uint32_t high = HighInputs(net, values);
    values[index] =
        net.table.empty() ? Evaluate(net.kind, high, net.inputs.size()) : net.table[high];
  }
  return values;
}

// Everything of the board that follows from the netlist. The probe comes after the nets, and any
// recorder after the probe.
Board Wire(const Netlist& netlist, const Delays& delays, bool recorded) {
  Board board;
  const auto probe = static_cast<uint32_t>(netlist.nets.size());
  std::vector<std::vector<uint32_t>> readers(probe);
  for (uint32_t net = 0; net < probe; ++net) {
    for (const uint32_t input : netlist.nets[net].inputs) readers[input].push_back(net);
  }
  board.columns.resize(probe);
  for (uint32_t column = 0; column < netlist.outputs.size(); ++column) {
    board.columns[netlist.outputs[column]].push_back(column);
  }
  for (uint32_t index = 0; index < probe; ++index) {
    const Net& net = netlist.nets[index];
    board.drivers.push_back({net.kind, static_cast<uint32_t>(net.inputs.size()),
                             delays[static_cast<size_t>(net.kind)],
                             static_cast<uint32_t>(board.readers.size())});
    board.readers.insert(board.readers.end(), readers[index].begin(), readers[index].end());
    if (!board.columns[index].empty()) board.readers.push_back(probe);
    if (!net.table.empty()) board.tables.emplace(index, net);
    if (recorded) board.readers.push_back(probe + 1);
  }
  board.drivers.emplace_back().first_reader = board.readers.size();

  std::vector<Ticks> settled(netlist.nets.size());
  for (const uint32_t net : netlist.order) {
    if (netlist.nets[net].is_logic()) {
      for (const uint32_t input : netlist.nets[net].inputs) {
        settled[net] = std::max(settled[net], settled[input]);
      }
    }
    settled[net] = settled[net] + Ticks{board.drivers[net].delay};
    board.period = std::max(board.period, settled[net] + Ticks{2});
  }
  return board;
}

struct Circuit {
  using Objects = rubato::Types<Gate, FlipFlop, Input, Probe, Recorder>;
  using Messages = rubato::Types<Change, Clock>;

  std::string netlist_path;
  std::optional<std::string> vectors_path;
  std::optional<int64_t> cycles;
  std::string delays = "unit";
  std::optional<std::string> vcd_path;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("netlist", &netlist_path, "a .bench file").Required();
    parameters.Add("vectors", &vectors_path, "a file with a line of input bits for each cycle");
    parameters.Add("cycles", &cycles, "how many of the vectors to use, or else of random ones")
        .AtLeast(0)
        .AtMost(1e9);
    parameters.Add("delays", &delays, "unit, or those that are not 1, as in NAND:2,XOR:3");
    parameters.Add("vcd", &vcd_path, "write every net's waveform to this file");
  }

  void Build(rubato::World& world) const {
    world.SetTicksPerUnit(1);
    const Netlist netlist = ReadNetlist(world.ReadFile(netlist_path));
    const std::vector<bool> values = ValuesAtRest(netlist);
    Board board = Wire(netlist, ParseDelays(delays), vcd_path.has_value());
    if (vectors_path)
      board.vectors = ReadVectors(world.ReadFile(*vectors_path), netlist.inputs.size());
    board.cycles = CycleCount(std::ssize(board.vectors));

    uint32_t inputs = 0;
    for (size_t index = 0; index < netlist.nets.size(); ++index) {
      const Net& net = netlist.nets[index];
      if (net.kind == Kind::kInput) {
        world.Add(Input{.column = inputs++}, net.name);
      } else if (net.kind == Kind::kDff) {
        world.Add(FlipFlop{.d = values[net.inputs.front()]}, net.name);

      } else {
        world.Add(Gate{HighInputs(net, values), values[index]}, net.name);
      }
    }
    Probe probe;
    for (const uint32_t net : netlist.outputs) probe.bits += values[net] ? '1' : '0';
    world.Add(probe);
    if (vcd_path) {
      world.Add(Recorder{world.CreateFile(*vcd_path)});
      board.vcd_header = VcdHeader(netlist, values);
    }

    for (size_t net = 0; net < netlist.nets.size(); ++net) {
      for (const uint32_t reader : board.ReadersOf(net)) {
        world.Link(ObjectAt(net), ObjectAt(reader), Ticks{board.drivers[net].delay});
      }
    }
    world.Share(std::move(board));
  }

  int64_t CycleCount(int64_t vectors) const {
    if (!vectors_path && !cycles)
      throw InputError("give vectors=FILE, or cycles=N for random inputs");
    if (vectors_path && cycles > vectors) {
      throw InputError("cycles=", *cycles, ", but ", *vectors_path, " has only ", vectors,
                       " vectors");
    }
    return cycles.value_or(vectors);
  }
};

RUBATO_MODEL(
    Circuit, "circuit",
    "A gate-level logic circuit from an ISCAS or ITC .bench netlist.\n"
    "Each gate is an object, and flip-flops start at 0. For each cycle it prints the OUTPUT\n"
    "bits, once the logic has settled and before the clock edge.");

}  // namespace
}  // namespace circuit
