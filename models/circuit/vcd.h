#ifndef RUBATO_MODELS_CIRCUIT_VCD_H_
#define RUBATO_MODELS_CIRCUIT_VCD_H_

// The Value Change Dump format of IEEE 1364, which waveform viewers read.

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "models/circuit/netlist.h"

namespace circuit {

// The line that says that a net has taken a value.
inline std::string VcdChange(size_t net, bool value) {
  constexpr size_t kPrintable = '~' - '!' + 1;
  std::string line(1, value ? '1' : '0');
  do {
    line += static_cast<char>('!' + net % kPrintable);
    net /= kPrintable;
  } while (net != 0);
  return line + '\n';
}

// A name as Verilog would take it: escaped, unless it is a simple identifier.
inline std::string VcdName(const std::string& name) {
  const auto is_letter = [](char c) {
    return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  };
  const auto may_follow = [&](char c) {
    return is_letter(c) || c == '$' || (c >= '0' && c <= '9');
  };
  return is_letter(name.front()) && std::ranges::all_of(name, may_follow) ? name : '\\' + name;
}

// Declares every net, and gives the values at time 0.
inline std::string VcdHeader(const Netlist& netlist, const std::vector<bool>& values) {
  std::string header = "$timescale 1 ns $end\n$scope module circuit $end\n";
  std::string dump;
  for (size_t net = 0; net < netlist.nets.size(); ++net) {
    const std::string change = VcdChange(net, values[net]);
    const std::string code = change.substr(1, change.size() - 2);
    header += rubato::Text("$var wire 1 ", code, " ", VcdName(netlist.nets[net].name), " $end\n");
    dump += change;
  }
  return header + "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n" + dump + "$end\n";
}

}  // namespace circuit

#endif  // RUBATO_MODELS_CIRCUIT_VCD_H_
