#include "models/circuit/netlist.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <unordered_map>
#include <utility>

namespace circuit {
namespace {

using rubato::Quoted;
using rubato::TextFile;
using rubato::Trim;

bool IsKeyword(std::string_view text, std::string_view keyword) {
  return std::ranges::equal(text, keyword, [](char a, char b) { return (a & ~0x20) == b; });
}

// The value of "vdd" or "gnd".
std::optional<bool> ConstantNamed(std::string_view word) {
  return IsKeyword(word, "VDD")   ? true
         : IsKeyword(word, "GND") ? std::optional(false)
                                  : std::nullopt;
}

// A line is `keyword(arguments)` or `name = keyword(arguments)`. ABC adds `name = vdd`, `name =
// gnd` and `name = LUT table (arguments)`.
struct Statement {
  size_t line;
  std::optional<std::string_view> name;
  std::string_view keyword;
  std::vector<std::string_view> arguments;
  std::string_view table{};
};

Statement Parse(const TextFile& file, const TextFile::Line& line) {
  const auto checked = [&](std::string_view word) {
    word = Trim(word);
    if (word.empty() || word.find_first_of(" \t(),=") != std::string_view::npos) {
      file.Fail(line.number, "expected INPUT(a), OUTPUT(a) or a = GATE(b, c), but found ",
                Quoted(line.text));
    }
    return word;
  };
  Statement statement{line.number, {}, {}, {}};
  std::string_view rest = line.text;
  if (const size_t equals = rest.find('='); equals != std::string_view::npos) {
    statement.name = checked(rest.substr(0, equals));
    rest.remove_prefix(equals + 1);
  }
  const size_t open = rest.find('(');
  const bool bracketed = open != std::string_view::npos && rest.ends_with(')');
  std::string_view head = Trim(rest.substr(0, open));
  if (statement.name && ConstantNamed(head) &&
      (open == std::string_view::npos || Trim(rest.substr(open + 1)) == ")")) {
    statement.keyword = head;
    return statement;
  }
  if (IsKeyword(head.substr(0, head.find_first_of(" \t")), "LUT")) {
    statement.table = Trim(head.substr(3));
    head = head.substr(0, 3);
  }
  statement.keyword = checked(bracketed ? head : "");
  for (rest.remove_prefix(open + 1); !rest.empty();) {
    const size_t end = std::min(rest.find(','), rest.size() - 1);
    statement.arguments.push_back(checked(rest.substr(0, end)));
    rest.remove_prefix(end + 1);
  }
  return statement;
}

// What the statement defines, or nothing for an OUTPUT.
std::optional<Kind> KindOf(const TextFile& file, const Statement& statement) {
  std::optional<Kind> kind;
  if (statement.name) {
    if (ConstantNamed(statement.keyword) && statement.arguments.empty()) return Kind::kLut;
    kind = KindNamed(statement.keyword);
    if (!kind) {
      file.Fail(statement.line, "unknown gate ", Quoted(statement.keyword),
                "; choose from AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, BUFF, MUX, LUT, DFF");
    }
  } else if (IsKeyword(statement.keyword, "INPUT")) {
    kind = Kind::kInput;
  } else if (!IsKeyword(statement.keyword, "OUTPUT")) {
    file.Fail(statement.line, "expected INPUT or OUTPUT, but found ", Quoted(statement.keyword));
  }
  if (kind == Kind::kMux && statement.arguments.size() != 3) {
    file.Fail(statement.line, statement.keyword, " takes three nets, not ",
              statement.arguments.size());
  }
  if ((!kind || (*kind >= Kind::kNot && kind != Kind::kMux && kind != Kind::kLut)) &&
      statement.arguments.size() != 1) {
    file.Fail(statement.line, statement.keyword, " takes one net, not ",
              statement.arguments.size());
  }
  return kind;
}

// Each means what it does to ABC. So MUX(s, a, b) is a while s is 1.
std::vector<bool> TableOf(const TextFile& file, const Statement& statement, Kind kind) {
  if (kind == Kind::kMux) return {false, false, false, true, true, false, true, true};
  if (kind != Kind::kLut) return {};
  if (const std::optional<bool> constant = ConstantNamed(statement.keyword)) return {*constant};
  if (statement.arguments.size() > kMostTableInputs) {
    file.Fail(statement.line, "a LUT may have ", kMostTableInputs, " inputs, not ",
              statement.arguments.size());
  }
  std::vector<bool> table(size_t{1} << statement.arguments.size());
  const std::string_view text = statement.table;
  bool is_sound = text.size() > 2 && (text.starts_with("0x") || text.starts_with("0X"));
  for (size_t at = text.size(), bit = 0; is_sound && at-- > 2; bit += 4) {
    unsigned digit = 0;
    is_sound = std::from_chars(&text[at], &text[at] + 1, digit, 16).ec == std::errc();
    for (size_t i = bit; is_sound && digit != 0; ++i, digit >>= 1) {
      is_sound = i < table.size();
      if (is_sound) table[i] = (digit & 1) != 0;
    }
  }
  if (!is_sound) {
    file.Fail(statement.line, "this LUT needs a table of ", table.size(),
              " bits in hexadecimal, as in LUT 0x8 (a, b), but has ", Quoted(text));
  }
  return table;
}

// Names a loop that `first` is on or behind. Every net that is not `done` reads another such net.
[[noreturn]] void FailOnLoop(const TextFile& file, const std::vector<Net>& nets,
                             const std::vector<bool>& done, uint32_t first) {
  constexpr int kShown = 8;
  const auto next = [&](uint32_t net) {
    return *std::ranges::find_if(nets[net].inputs, [&](uint32_t input) { return !done[input]; });
  };
  for (std::vector<bool> seen(nets.size()); !seen[first]; first = next(first)) seen[first] = true;
  std::string loop = nets[first].name;
  uint32_t net = first;
  for (int shown = 0; shown == 0 || (net != first && shown < kShown); ++shown) {
    net = next(net);
    loop += " reads " + nets[net].name;
  }
  file.Fail(nets[first].line, "combinational loop: ", loop, net == first ? "" : " ...",
            "; break it with a DFF");
}

std::vector<uint32_t> Levelize(const TextFile& file, const std::vector<Net>& nets) {
  std::vector<std::vector<uint32_t>> readers(nets.size());
  std::vector<size_t> unknown(nets.size());
  std::vector<uint32_t> order;
  for (uint32_t net = 0; net < nets.size(); ++net) {
    if (!nets[net].is_logic() || nets[net].inputs.empty()) {
      order.push_back(net);
      continue;
    }
    unknown[net] = nets[net].inputs.size();
    for (const uint32_t input : nets[net].inputs) readers[input].push_back(net);
  }
  std::vector<bool> done(nets.size());
  for (size_t i = 0; i < order.size(); ++i) {
    done[order[i]] = true;
    for (const uint32_t reader : readers[order[i]]) {
      if (--unknown[reader] == 0) order.push_back(reader);
    }
  }
  if (order.size() < nets.size()) {
    FailOnLoop(file, nets, done, std::find(done.begin(), done.end(), false) - done.begin());
  }
  return order;
}

}  // namespace

std::optional<Kind> KindNamed(std::string_view keyword) {
  constexpr std::array kKeywords = {"AND", "NAND", "OR",  "NOR", "XOR", "XNOR",
                                    "NOT", "BUF",  "MUX", "LUT", "DFF"};
  for (size_t i = 0; i < kKeywords.size(); ++i) {
    if (IsKeyword(keyword, kKeywords[i])) return static_cast<Kind>(i);
  }
  if (IsKeyword(keyword, "NXOR")) return Kind::kXnor;
  return IsKeyword(keyword, "BUFF") ? std::optional(Kind::kBuf) : std::nullopt;
}

Netlist ReadNetlist(const TextFile& file) {
  Netlist netlist;
  std::vector<Statement> statements;
  std::unordered_map<std::string_view, uint32_t> nets;
  for (const TextFile::Line& line : file.Lines()) {
    const Statement& statement = statements.emplace_back(Parse(file, line));
    const std::optional<Kind> kind = KindOf(file, statement);
    if (!kind) continue;
    const std::string_view name = statement.name ? *statement.name : statement.arguments.front();
    const auto [entry, is_new] = nets.try_emplace(name, netlist.nets.size());
    if (!is_new) {
      file.Fail(line.number, name, " is driven twice, here and on line ",
                netlist.nets[entry->second].line);
    }
    if (kind == Kind::kInput) netlist.inputs.push_back(entry->second);
    netlist.nets.push_back(
        {std::string(name), *kind, {}, line.number, TableOf(file, statement, *kind)});
  }

  // ABC lets a netlist read these two without driving them.
  for (const Statement& statement : statements) {
    for (const std::string_view argument : statement.arguments) {
      if ((argument == "vdd" || argument == "gnd") &&
          nets.try_emplace(argument, netlist.nets.size()).second) {
        netlist.nets.push_back(
            {std::string(argument), Kind::kLut, {}, statement.line, {argument == "vdd"}});
      }
    }
  }

  for (const Statement& statement : statements) {
    if (IsKeyword(statement.keyword, "INPUT")) continue;
    std::vector<uint32_t>& reads =
        statement.name ? netlist.nets[nets[*statement.name]].inputs : netlist.outputs;
    for (const std::string_view argument : statement.arguments) {
      const auto found = nets.find(argument);
      if (found == nets.end()) {
        file.Fail(statement.line, statement.name.value_or("OUTPUT"), " reads ", argument,
                  ", which nothing drives");
      }
      reads.push_back(found->second);
    }
  }
  if (netlist.outputs.empty()) {
    file.Fail(statements.empty() ? 1 : statements.back().line, "the netlist ends with no OUTPUT");
  }
  netlist.order = Levelize(file, netlist.nets);
  return netlist;
}

std::vector<std::string> ReadVectors(const TextFile& file, size_t width) {
  std::vector<std::string> vectors;
  for (const TextFile::Line& line : file.Lines()) {
    std::string& bits = vectors.emplace_back(line.text);
    std::erase_if(bits, [](char c) { return c == ' ' || c == '\t'; });
    if (const size_t bad = bits.find_first_not_of("01"); bad != std::string::npos) {
      file.Fail(line.number, "a vector holds only 0 and 1, but this one goes on with ",
                Quoted(bits.substr(bad)));
    }
    if (bits.size() != width) {
      file.Fail(line.number, "this vector has ", bits.size(), " bits, but the netlist has ", width,
                " inputs");
    }
  }
  if (vectors.empty()) file.Fail(1, "the file holds no vector");
  return vectors;
}

}  // namespace circuit
