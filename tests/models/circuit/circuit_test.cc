#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;

Arguments Files(const std::string& netlist, const std::string& vectors) {
  return {"netlist=" + WriteTemporary("c.bench", netlist),
          "vectors=" + WriteTemporary("c.vectors", vectors)};
}

// A random circuit, and what evaluating it gate by gate, cycle by cycle, prints.
class RandomCircuit {
 public:
  explicit RandomCircuit(uint64_t seed) : random_(seed) {
    const std::vector<std::string> kinds = {"AND", "NAND", "OR",  "NOR",
                                            "XOR", "XNOR", "NOT", "BUFF"};
    std::vector<std::string> lines;
    for (size_t net = kInputs; net < kNets; ++net) {
      Gate& gate = gates_[net];
      gate.kind = net < kSources ? "DFF" : kinds[random_() % kinds.size()];
      const bool unary = gate.kind == "DFF" || gate.kind == "NOT" || gate.kind == "BUFF";
      std::string reads;
      for (size_t i = unary ? 1 : 1 + random_() % 3; i > 0; --i) {
        gate.inputs.push_back(random_() % (net < kSources ? kNets : net));
        reads += Text("n", gate.inputs.back(), i > 1 ? ", " : "");
      }
      lines.push_back(Text("n", net, " = ", gate.kind, "(", reads, ")\n"));
    }
    std::ranges::shuffle(lines, random_);
    for (size_t net = 0; net < kInputs; ++net) netlist += Text("INPUT(n", net, ")\n");
    for (size_t net = 0; net < kNets; net += 3) netlist += Text("OUTPUT(n", net, ")\n");
    for (const std::string& line : lines) netlist += line;
    for (int cycle = 0; cycle < 25; ++cycle) Cycle();
  }

  std::string netlist;
  std::string vectors;
  std::string expected;

 private:
  static constexpr size_t kInputs = 5;
  static constexpr size_t kSources = 13;
  static constexpr size_t kNets = 120;

  struct Gate {
    std::string kind;
    std::vector<size_t> inputs;
  };

  void Cycle() {
    for (size_t net = 0; net < kInputs; ++net) {
      values_[net] = random_() % 2 == 1;
      vectors += values_[net] ? '1' : '0';
    }
    for (size_t net = kSources; net < kNets; ++net) {
      const std::string& kind = gates_[net].kind;
      bool value = kind.ends_with("AND");
      for (const size_t input : gates_[net].inputs) {
        value = kind.ends_with("AND") ? value && values_[input]
                : kind[0] == 'X'      ? value != values_[input]
                                      : value || values_[input];
      }
      values_[net] = value != (kind[0] == 'N' || kind == "XNOR");
    }
    for (size_t net = 0; net < kNets; net += 3) expected += values_[net] ? '1' : '0';
    vectors += '\n';
    expected += '\n';
    const std::vector<bool> before = values_;
    for (size_t net = kInputs; net < kSources; ++net) values_[net] = before[gates_[net].inputs[0]];
  }

  std::mt19937_64 random_;
  std::vector<Gate> gates_{kNets};
  std::vector<bool> values_ = std::vector<bool>(kNets);
};

TEST(Circuit, MatchesALevelizedEvaluatorWithAnyDelays) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const RandomCircuit circuit(seed);
    const Arguments files = Files(circuit.netlist, circuit.vectors);
    ASSERT_EQ(Simulate("circuit", files).output, circuit.expected);
    ASSERT_EQ(Simulate("circuit", With(files, {"delays=nand:2,XOR:7,DFF:3"})).output,
              circuit.expected);
  }
}

TEST(Circuit, IsTheSameEverywhere) {
  const RandomCircuit circuit(1);
  EXPECT_EQ(ExpectSameEverywhere("circuit", Files(circuit.netlist, circuit.vectors)).output,
            circuit.expected);
}

TEST(Circuit, DrawsRandomInputsFromTheSeed) {
  const Arguments wire = {Files("INPUT(a)\nOUTPUT(a)", "").front(), "cycles=400"};
  const std::string output = Simulate("circuit", wire).output;
  EXPECT_EQ(output.size(), 800);
  EXPECT_NEAR(std::ranges::count(output, '1'), 200, 40);
  EXPECT_NE(Simulate("circuit", With(wire, {"--seed=2"})).output, output);
}

TEST(Circuit, WritesAGlitchToTheWaveforms) {
  const std::string vcd =
      WriteTemporary("c.vcd", "an older and much longer file" + std::string(999, '.'));
  const Arguments files = Files("input(a)\noutput(y)\nn = not(a)\ny = and(a, n)\n", "1\n");
  EXPECT_EQ(Simulate("circuit", With(files, {"vcd=" + vcd, "delays=NOT:3", "--virtual=3"})).output,
            "0\n");
  EXPECT_THAT(
      ReadWhole(vcd),
      testing::EndsWith("$var wire 1 # y $end\n$upscope $end\n$enddefinitions $end\n"
                        "#0\n$dumpvars\n0!\n1\"\n0#\n$end\n#1\n1!\n#2\n1#\n#4\n0\"\n#5\n0#\n"));
}

TEST(Circuit, ReadsTablesMultiplexersAndConstantsAsAbcDoes) {
  const Arguments files = Files(
      "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(m)\nOUTPUT(t)\nOUTPUT(u)\nOUTPUT(v)\nOUTPUT(zero)\n"
      "m = mux(a, b, c)\nt = LUT 0x2 ( a, b )\nu = LUT 0x24 ( c, a, c )\none = vdd\nzero = gnd\nv "
      "= AND(a, one, vdd)\n",
      "000\n100\n010\n110\n001\n101\n011\n111\n");
  EXPECT_EQ(ExpectSameEverywhere("circuit", files).output,
            "00000\n01110\n00000\n10110\n10100\n01010\n10100\n10010\n");
}

TEST(Circuit, EscapesANameThatIsNoIdentifierInTheWaveforms) {
  const std::string vcd = Temporary("c.vcd");
  Simulate("circuit",
           With(Files("INPUT(22)\nOUTPUT(a.b)\na.b = NOT(22)\n", "1\n"), {"vcd=" + vcd}));
  EXPECT_THAT(ReadWhole(vcd), HasSubstr("$var wire 1 ! \\22 $end\n$var wire 1 \" \\a.b $end\n"));
}

TEST(Circuit, RunsAVeryDeepNetlistInOneEventPerGate) {
  constexpr int kDepth = 200'000;
  std::string netlist = "INPUT(g0)\nOUTPUT(g200000)\n";
  for (int i = kDepth; i > 0; --i) netlist += Text("g", i, " = NOT(g", i - 1, ")\n");
  const Outcome outcome = Simulate("circuit", Files(netlist, "1\n"));
  EXPECT_EQ(outcome.output, "1\n");
  EXPECT_LT(outcome.result.Count("committed_events"), kDepth + 10);
}

std::string ErrorOf(const std::string& netlist, const std::string& vectors = "",
                    const Arguments& more = {}) {
  const Outcome outcome = Simulate("circuit", With(Files(netlist, vectors), more));
  EXPECT_TRUE(outcome.refused());
  return outcome.error();
}

TEST(Circuit, RefusesABrokenNetlistWithLineAndCause) {
  EXPECT_THAT(ErrorOf("OUTPUT(y)\n\ny = NOT(x)"),
              HasSubstr("c.bench:3: y reads x, which nothing drives"));
  EXPECT_THAT(ErrorOf("OUTPUT(y)"), HasSubstr("c.bench:1: OUTPUT reads y, which nothing drives"));
  EXPECT_THAT(ErrorOf("OUTPUT(y)\ny = BUF(a)\na = NOT(b)\nb = NOT(a)"),
              HasSubstr("c.bench:3: combinational loop: a reads b reads a"));
  EXPECT_THAT(ErrorOf("INPUT(a)\na = DFF(a)"),
              HasSubstr(":2: a is driven twice, here and on line 1"));
  EXPECT_THAT(ErrorOf("y = MAJ(a, b)"), HasSubstr(":1: unknown gate 'MAJ'"));
  EXPECT_THAT(ErrorOf("y = MUX(a, b)"), HasSubstr(":1: MUX takes three nets, not 2"));
  for (const char* line :
       {"y = LUT 0x18 (a, b)", "y = LUT 8 (a, b)", "y = LUT (a, b)", "y = LUT 0xg (a, b)"}) {
    EXPECT_THAT(ErrorOf(line), HasSubstr(":1: this LUT needs a table of 4 bits"));
  }
  EXPECT_THAT(ErrorOf("y = NOT(a, b)"), HasSubstr(":1: NOT takes one net, not 2"));
  for (const char* line :
       {"y = AND(a,)", "y = AND()", "y = AND(a", "= OR(a)", "404: Not Found", ")"}) {
    EXPECT_THAT(ErrorOf(line), HasSubstr(":1: expected INPUT(a), OUTPUT(a) or a = GATE(b, c)"));
  }
  EXPECT_THAT(ErrorOf("<html><body>Not Found"), HasSubstr(":1: this is a saved HTML page"));
  EXPECT_THAT(ErrorOf(""), HasSubstr("no OUTPUT"));
}

TEST(Circuit, RefusesBadVectorsAndDelays) {
  const std::string wire = "INPUT(a)\nOUTPUT(a)";
  EXPECT_THAT(ErrorOf(wire, "1\n10\n"),
              HasSubstr("c.vectors:2: this vector has 2 bits, but the netlist has 1"));
  EXPECT_THAT(ErrorOf(wire, "# none"), HasSubstr("c.vectors:1: the file holds no vector"));
  EXPECT_THAT(ErrorOf(wire, "x"), HasSubstr("c.vectors:1: a vector holds only 0 and 1"));
  EXPECT_THAT(ErrorOf(wire, "1", {"cycles=2"}), HasSubstr("has only 1 vectors"));
  EXPECT_THAT(ErrorOf(wire, "1", {"delays=AND:0"}), HasSubstr("delays: 'AND:0' must be"));
}

}  // namespace
}  // namespace rubato::test
