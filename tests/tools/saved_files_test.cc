// Every kind of input file gives the same result however it was saved.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "tests/support/process.h"

namespace rubato::test {
namespace {

using absl::StrReplaceAll;

std::string Utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char c : ascii) bytes += big_endian ? std::string{0, c} : std::string{c, 0};
  return bytes;
}

std::vector<std::string> WaysToSave(const std::string& text) {
  const std::string crlf = StrReplaceAll(text, {{"\n", "\r\n"}});
  return {"\xef\xbb\xbf" + text,
          Utf16(crlf, false),
          Utf16(text, true),
          crlf + "\x1a",
          StrReplaceAll(text, {{"\n", "\r"}}),
          StrReplaceAll(text, {{" ", "\t"}}),
          StrReplaceAll(text, {{"\n", " \t\n\n  "}}),
          text.substr(0, text.size() - 1),
          "# caf\xe9 \x85\n" + text,
          "\xef\xbb\xbf# caf\xc3\xa9\n# caf\xe9\n" + text};
}

// `argument` is followed by the file's path. `others` are further forms that the format allows.
void ExpectSame(const Arguments& run, const std::string& argument, const std::string& text,
                const std::vector<std::string>& others = {}) {
  const auto result_of = [&](const char* name, const std::string& bytes) {
    const Exit exit = RunRubato(With(With({"run"}, run), {argument + WriteTemporary(name, bytes)}));
    // The title has the workers, and on the virtual cluster the speedup follows from the placement.
    const size_t speedup = std::min(exit.err.find("speedup"), exit.err.size());
    return std::tuple(DigestOf(exit), exit.out, exit.err.substr(0, exit.err.find('\n')),
                      exit.err.substr(speedup));
  };
  const auto clean = result_of("clean", text);
  for (const std::string& bytes : With(WaysToSave(text), others)) {
    EXPECT_EQ(result_of("l'\xc3\xa9t\xc3\xa9 2 (copy).txt", bytes), clean) << Quoted(bytes);
  }
}

const std::string kNetlist = "INPUT(1)\nINPUT(2)\nOUTPUT(3)\n3 = DFF(4)\n4 = XOR(1, 2, 3)\n";

TEST(SavedFiles, Netlists) {
  ExpectSame({"circuit", "cycles=20"}, "netlist=", kNetlist, {absl::AsciiStrToLower(kNetlist)});
}

TEST(SavedFiles, Vectors) {
  ExpectSame({"circuit", "netlist=" + WriteTemporary("n", kNetlist)},
             "vectors=", "01\n1 1\n10\n00\n");
}

TEST(SavedFiles, Patterns) {
  ExpectSame({"life", "width=20", "height=20", "generations=30"},
             "pattern=", "#N R-pentomino\nx = 3, y = 3, rule = B3/S23\nb2o$2o$\nbo!\n",
             {"X = 3, Y = 3, RULE = b3/s23\nb2o$2o$bo!"});
}

TEST(SavedFiles, Toml) {
  ExpectSame({"queues", "--end=500"}, "network=", ReadWhole("models/queues/workshop.toml"));
  ExpectSame({"traffic", "--end=20", "--virtual=1"},
             "profile=", ReadWhole("models/traffic/ping_pong.toml"));
  ExpectSame({}, "--config=", "model = 'ping'\nhits = 3\n[flags]\nvirtual = 2\n");
}

TEST(SavedFiles, Hostfiles) {
  ExpectSame({"ping"}, "--hosts=", "localhost slots=3\n", {"LOCALHOST SLOTS=3"});
}

TEST(SavedFiles, Placements) {
  ExpectSame({"phold", "objects=3", "--end=9", "--virtual=2"}, "--placement=", "2 1\n0 1\n0\n");
}

}  // namespace
}  // namespace rubato::test
