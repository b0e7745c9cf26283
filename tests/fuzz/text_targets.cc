// The readers of what people write.

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_split.h"
#include "models/circuit/netlist.h"
#include "models/life/rle.h"
#include "models/queues/network.h"
#include "models/traffic/profile.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/hostfile.h"
#include "runtime/input/quantities.h"
#include "runtime/placement/placement_file.h"
#include "runtime/records/log_writer.h"
#include "runtime/run/simulation.h"
#include "tests/fuzz/target.h"
#include "tools/command/config.h"
#include "tools/experiment/csv.h"
#include "tools/experiment/grid.h"

namespace rubato::internal {
namespace {

using namespace std::string_literals;  // NOLINT(google-build-using-namespace)
using Strings = std::vector<std::string>;

constexpr const char* kNetlist =
    "# c\nINPUT(a)\nINPUT(7)\nOUTPUT(q)\nq = DFF(x)\nx = xor(a, q, 7)\n";

std::unique_ptr<Blueprint> CircuitOf(const std::string& netlist) {
  return Simulation(Job{"circuit",
                        {{"netlist", "f"}, {"cycles", "1"}, {"vcd", "v"}},
                        {},
                        {{"f", netlist}}})
      .Build();
}

class NetlistTarget final : public FuzzTarget {
  Strings Seeds() const override { return {kNetlist}; }
  void Read(const std::string& bytes) const override {
    Require(CircuitOf(bytes)->object_count() > 2);
  }
};

// Its format is the plainest, so it also stands for the decoding that all text goes through.
class VectorsTarget final : public FuzzTarget {
  Strings Seeds() const override {
    return {"\xef\xbb\xbf# \xe9\r\n0 1\r\n11\x1a", "\xff\xfe" + "0\0001\0\n\0"s, "\0001\0001"s};
  }
  void Read(const std::string& bytes) const override {
    const TextFile file("f", bytes);
    // Other hosts and checkpoints get the text, and decode it again.
    Require(TextFile("f", file.text()).text() == file.text());
    for (const std::string& bits : circuit::ReadVectors(file, 2)) Require(bits.size() == 2);
  }
};

class RleTarget final : public FuzzTarget {
  Strings Seeds() const override {
    return {"#N Glider\nx = 3, y = 3, rule = B3/S23:T20,10\nbob$2bo$\n3o!",
            "#r 23/3\nx=1,y=9\n8$A.!"};
  }
  void Read(const std::string& bytes) const override {
    const life::Pattern pattern = life::ReadPattern({"f", bytes});
    for (const life::Pattern::Run& run : pattern.runs) {
      Require(run.length > 0 && run.x + run.length <= pattern.size.width &&
              run.y < pattern.size.height);
    }
    Simulation(
        Job{"life", {{"pattern", "f"}, {"width", "20"}, {"height", "10"}}, {}, {{"f", bytes}}})
        .Build();
  }
};

Strings FilesIn(const Strings& folders) {
  Strings texts;
  for (const std::string& folder : folders) {
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(folder)) {
      if (path.extension() == ".toml") texts.push_back(ReadTextFile(path).text());
    }
  }
  std::ranges::sort(texts);
  return texts;
}

class ModelTomlTarget final : public FuzzTarget {
  Strings Seeds() const override { return FilesIn({"models/queues", "models/traffic"}); }
  void Read(const std::string& bytes) const override {
    if (bytes.find("[[station") != std::string::npos) {
      Require(!queues::ReadNetwork({"f", bytes}).stages.empty());
    } else {
      Require(!traffic::ReadProfile({"f", bytes}, 1).groups.empty());
    }
  }
};

class ConfigTarget final : public FuzzTarget {
  Strings Seeds() const override {
    return {
        "format_version = 1\nmodel = 'a'\nend = 1e3\n[flags]\nspeeds = [1, 0.5]\n[parameters]\nb = "
        "true\n",
        R"({"format_version": 1, "model": "a", "parameters": {"b": "1"}, "flags": {"log": "l"}, "inputs": {"f": "0"}})"};
  }
  void Read(const std::string& bytes) const override {
    for (const Config::Entry& entry : Config::Parse({"f", bytes}).entries)
      Require(entry.place.starts_with("f"));
  }
};

class HostfileTarget final : public FuzzTarget {
  Strings Seeds() const override {
    return {"localhost slots=4 # c\nada@lab2:8 speed = 1.5 max_slots=9 binary=\"/a b\"\n"};
  }
  void Read(const std::string& bytes) const override {
    for (const Host& host : ReadHostfile({"f", bytes})) {
      Require(!host.name.empty() && host.name.front() != '-' && host.slots != 0 && host.speed > 0);
    }
  }
};

class PlacementTarget final : public FuzzTarget {
  Strings Seeds() const override { return {"x 1 # c\n2\n0\n0 2\n7\t1\n1\n"}; }
  void Read(const std::string& bytes) const override {
    for (const WorkerId owner : ReadPlacement({"f", bytes}, *circuit_, 3))
      Require(Index(owner) < 3);
  }

  const std::unique_ptr<Blueprint> circuit_ = CircuitOf(kNetlist);
};

class CsvTarget final : public FuzzTarget {
  Strings Seeds() const override { return {"a,b\n\"1,\"\"\n\",'=x\n-1,\n"}; }
  void Read(const std::string& bytes) const override {
    std::string written;
    const std::vector<Row> rows = ReadCsv({"f", bytes});
    for (const Row& row : rows) written += CsvLine(row);
    // A text may not start with a byte-order mark or a web page, and a cell may.
    const std::vector<Row> again =
        ReadCsv({"f", rows.empty() ? "" : CsvLine(Row(rows[0].size(), "h")) + written});
    for (size_t i = 0; i < rows.size(); ++i)
      Require(std::ranges::equal(again.at(i + 1), rows[i], {}, {}, AsCell));
  }
};

// A line is a word of the command line.
class ArgumentsTarget final : public FuzzTarget {
  Strings Seeds() const override {
    return {"delays=NAND:2,XOR:3\n--virtual\n4\n--speeds=1,0.5\n--memory=1.5GiB\n--latency=2us",
            "--log=l\n--log-objects=q,0-2\n--log-to=9\n--balance\n--window=auto",
            "--end=1e3\n--seed=18446744073709551615",
            "~1..3,a\\,b",
            "@host:70",
            "+1.5"};
  }
  void Read(const std::string& bytes) const override {
    if (bytes.starts_with('~')) return Grid().Add("a", bytes.substr(1));
    if (bytes.starts_with('@')) return Require(Address::Parse(bytes.substr(1)).port < 1 << 16);
    if (bytes.starts_with('+')) return Require(ParseDuration("", bytes.substr(1)).count() > 0);
    Simulation simulation(
        Job{"circuit", {{"netlist", "f"}, {"cycles", "1"}}, {}, {{"f", kNetlist}}});
    simulation.Apply(Strings(absl::StrSplit(bytes, '\n')));
    const Options& options = simulation.options();
    Require(options.MakeSettings(options.MakeLayout(true), 0).memory > 0);
    const LogWriter log({options.log_objects, options.log_from, options.log_to},
                        *simulation.Build());
  }
};

RUBATO_FUZZ_TARGET(NetlistTarget, "netlist");
RUBATO_FUZZ_TARGET(VectorsTarget, "vectors");
RUBATO_FUZZ_TARGET(RleTarget, "rle");
RUBATO_FUZZ_TARGET(ModelTomlTarget, "toml");
RUBATO_FUZZ_TARGET(ConfigTarget, "config");
RUBATO_FUZZ_TARGET(HostfileTarget, "hostfile");
RUBATO_FUZZ_TARGET(PlacementTarget, "placement");
RUBATO_FUZZ_TARGET(CsvTarget, "csv");
RUBATO_FUZZ_TARGET(ArgumentsTarget, "arguments");

}  // namespace
}  // namespace rubato::internal
