#ifndef RUBATO_MODELS_CIRCUIT_NETLIST_H_
#define RUBATO_MODELS_CIRCUIT_NETLIST_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rubato/model.h"

namespace circuit {

enum class Kind : uint8_t {
  kAnd,
  kNand,
  kOr,
  kNor,
  kXor,
  kXnor,
  kNot,
  kBuf,
  kMux,
  kLut,
  kDff,
  kInput
};
inline constexpr size_t kKinds = 12;
inline constexpr size_t kMostTableInputs = 15;

// The kind of gate that a keyword of the .bench format stands for, in any case.
std::optional<Kind> KindNamed(std::string_view keyword);

// The output of a gate from AND to BUF, of whose `inputs` there are `high` at 1.
constexpr bool Evaluate(Kind kind, uint32_t high, uint32_t inputs) {
  // AND to XNOR come in pairs, and the second of each inverts.
  const unsigned all = high == inputs ? 0b01 : 0b10;
  const unsigned any = high != 0 ? 0b01 : 0b10;
  const unsigned odd = high % 2 != 0 ? 0b01 : 0b10;
  return ((all | any << 2 | odd << 4 | (any ^ 0b11) << 6) >> static_cast<int>(kind) & 1) != 0;
}

// A net, with what drives it.
struct Net {
  bool is_logic() const { return kind < Kind::kDff; }

  std::string name;
  Kind kind;
  std::vector<uint32_t> inputs;
  size_t line;
  // Of a MUX or a LUT: its output for each number whose bit i is input i. A constant is a LUT with
  // no input.
  std::vector<bool> table{};
};

struct Netlist {
  std::vector<Net> nets;  // In the order of the file.
  std::vector<uint32_t> inputs;
  std::vector<uint32_t> outputs;
  std::vector<uint32_t> order;  // All nets, each logic gate after those that it reads.
};

// Reads the .bench format of ISCAS and ITC. Throws rubato::InputError.
Netlist ReadNetlist(const rubato::TextFile& file);

// Reads a line of `width` bits for each cycle, as '0' and '1'. Throws rubato::InputError.
std::vector<std::string> ReadVectors(const rubato::TextFile& file, size_t width);

}  // namespace circuit

#endif  // RUBATO_MODELS_CIRCUIT_NETLIST_H_
