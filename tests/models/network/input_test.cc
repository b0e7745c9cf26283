#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>
#include <vector>

#include "absl/strings/str_replace.h"
#include "tests/models/network/flow_table.h"

namespace rubato::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string kTopology = "4 2 3\n2 3\n0 2 8Gbps 1us 0\n2 3 8Gbps 1us 0\n1 3 8Gbps 1us 0\n";
const std::string kFlows = "2\n0 1 3 100 2500 0.5\n1 0 3 100 100 0\n";

std::string Changed(const std::string& text, std::string_view from, std::string_view to) {
  return absl::StrReplaceAll(text, {{std::string(from), std::string(to)}});
}

std::vector<std::string> NotesOf(const Arguments& arguments) {
  std::vector<std::string> notes;
  EXPECT_EQ(Run("network", arguments,
                {.notice = [&](std::string_view text) { notes.emplace_back(text); }})
                .status(),
            absl::OkStatus());
  return notes;
}

TEST(Files, AsPeopleSaveThemGiveTheCleanResult) {
  const std::string clean = Simulate("network", Files(kTopology, kFlows)).output;
  ASSERT_THAT(clean, HasSubstr("0,0,1,2500,"));
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{
           {"\n", "\r\n"},
           {"\n", " # A note.\n\n"},
           {" ", "\t"},
           {" ", ","},
           {" ", ", "},
           {" ", ";"},
           {" ", "\u00a0"},
           {"\n", ",,\n,,\n"},
           {"8Gbps", "8 gbps"},
           {"8Gbps", "1GB/s"},
           {"8Gbps", "8e9"},
           {"1us", "0.001 ms"},
           {"1us", "1\u00b5s"},
           {"2500", "2.50E+03"},
           {"\n", ";\n"},
           {"2\n0 1 3", "2\nfrom to priority port bytes start\n0 1 3"},
           {"\n2 3\n", "\n2\n3\n"},
           {"4 2 3\n", "My network\n4 2 3\n"}}) {
    const Outcome outcome =
        Simulate("network", Files(Changed(kTopology, from, to), Changed(kFlows, from, to)));
    EXPECT_EQ(outcome.output + outcome.error(), clean) << Quoted(to);
  }
}

TEST(Files, LinesPastTheirCountGetOneNoteEach) {
  EXPECT_THAT(NotesOf(With(Files(kTopology + "0 9 1 2 3\nsrc dst\n", kFlows + "\n7 7\nand so on\n"),
                           {"--processes=2"})),
              ElementsAre(HasSubstr("topology:6: the file declares 3 links"),
                          HasSubstr("flows:5: the file declares 2 flows")));
  EXPECT_THAT(NotesOf(Files(kTopology, kFlows)), ElementsAre());
}

TEST(Files, AreRefusedWithTheLineAndTheCause) {
  struct Case {
    const char* from;
    const char* to;
    const char* error;
  };
  for (const auto& [from, to, error] : std::vector<Case>{
           {"0 2 8", "0 4 8", "topology:3: unknown node '4'"},
           {"0 2 8Gbps", "0 2 8Gbs", "topology:3: the rate '8Gbs' has an unknown unit"},
           {"0 2 8Gbps", "0 2 0Gbps", "topology:3: the rate is '0Gbps'"},
           {"1us", "1", "topology:3: the delay '1' has no unit"},
           {"1us", "-1us", "topology:3: the delay is '-1us'"},
           {"1us 0", "1us 2", "topology:3: the loss is '2'"},
           {"1us 0", "1us", "topology:3: a link is A B RATE DELAY LOSS"},
           {"4 2 3", "4 2 4", "topology:5: the file ends after 3 of the 4 links"},
           {"4 2 3", "4 3 3", "topology:3: it declares 3 switches, but lists 2"},
           {"4 2 3", "4e9 2 3", "topology:1: the count of nodes"},
           {"\n2 3\n", "\n2 2\n", "topology:2: switch 2 is listed twice"},
           {"2 3 8", "2 2 8", "topology:4: the link joins node 2 to itself"},
           {"2 3 8", "2 0 8", "flows:2: there is no path from node 0 to node 1"},
           {"2\n0 1 3", "3\n0 1 3", "flows:3: the file ends after 2 of the 3 flows"},
           {"0 1 3", "0 2 3", "flows:2: node 2 is a switch"},
           {"0 1 3", "0 0 3", "flows:2: the flow goes from node 0 to itself"},
           {"2500", "0", "flows:2: the size is '0'"},
           {"2500", "1e18", "flows:2: the size is '1e18'"},
           {"0.5", "0,5", "use a decimal point"},
           {"0.5", "1e300", "flows:2: the start is"}}) {
    const Outcome outcome =
        Simulate("network", Files(Changed(kTopology, from, to), Changed(kFlows, from, to)));
    EXPECT_TRUE(outcome.refused()) << to;
    EXPECT_THAT(outcome.error(), HasSubstr(error));
  }
  for (const auto& [sizes, error] : std::vector<std::pair<std::string, std::string>>{
           {"0 0\n10 50\n20 40\n30 100\n", "sizes:3: the distribution must rise"},
           {"0 0\n10 50\n5 100\n", "sizes:3: the distribution must rise"},
           {"0 0\n10 50\n", "sizes:2: the distribution ends at 50"},
           {"", "sizes:1: it has no line"}}) {
    EXPECT_THAT(Simulate("network", {"sizes=" + WriteTemporary("sizes", sizes)}).error(),
                HasSubstr(error));
  }
}

TEST(Parameters, ThatCannotWorkAreRefused) {
  for (const auto& [arguments, error] : std::vector<std::pair<Arguments, std::string>>{
           {{"topology=fat-tree:5"}, "K must be even"},
           {{"topology=fat-tree:1000"}, "it has over"},
           {{"topology=leaf-spine:4"}, "write it as leaf-spine:LEAVESxSPINESxHOSTS"},
           {{"topology=star:1"}, "no two hosts"},
           {{"duration=1000"}, "the limit is"},
           {{"payload=65535"}, "may add up to"},
           {{"traffic=incast", "load=0.5"}, "are for traffic=poisson"},
           {{"topology=fattree:4"}, "the built-in topologies are"},
           {With(Files(kTopology, kFlows), {"loss=0.1"}), "states all of each link"},
           {{"senders=2"}, "is for traffic=incast"},
           {With(Files(kTopology, kFlows), {"load=0.5"}), "lists all the traffic"}}) {
    const Outcome outcome = Simulate("network", arguments);
    EXPECT_TRUE(outcome.refused()) << error;
    EXPECT_THAT(outcome.error(), HasSubstr(error));
  }
}

// The pole and the equator, a third node with no place, and one with no link.
const std::string kGraphml =
    R"(<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key attr.name="LinkSpeedRaw" attr.type="double" for="edge" id="d1" />
  <key attr.name="Latitude" attr.type="double" for="node" id="d2" />
  <key attr.name="Longitude" attr.type="double" for="node" id="d3" />
  <graph edgedefault="undirected">
    <node id="0"><data key="d2">90</data><data key="d3">0</data></node>
    <node id="1"><data key="d2">0.0</data><data key="d3">-77.5</data></node>
    <node id="2" /><node id="3" />
    <edge source="0" target="1"><data key="d1">8000000000.0</data></edge>
    <edge source="1" target="2" /><edge source="2" target="2" />
  </graph>
</graphml>
)";

TEST(Graphml, TakesDelaysFromPlacesAndSaysWhatItGuesses) {
  const Arguments files =
      With(Files(kGraphml, "2\n0 1 3 100 970 0\n2 1 3 100 970 1\n"), {"transport=udp"});
  const auto flows = FlowsOf(Simulate("network", files));
  EXPECT_NEAR(flows.at(0).finish / 1e12, std::numbers::pi / 2 * 6371e3 / 2e8 + 3e-6, 1e-9);
  EXPECT_EQ(flows.at(1).finish - flows.at(1).start, flows.at(0).finish);
  EXPECT_THAT(NotesOf({files[0], "duration=1ms"}),
              ElementsAre(HasSubstr("1 of 2 links state no speed, and get 8000 Mbps"),
                          HasSubstr("1 of 2 links have an end with no place"),
                          HasSubstr("1 of its hosts have no path")));
  ExpectSameEverywhere("network", {files[0], "duration=1ms", "bytes=50000"});
}

TEST(Graphml, IsRefusedWithTheLineAndTheCause) {
  const auto error = [](const std::string& text) {
    return Simulate("network", Files(text, "0\n")).error();
  };
  EXPECT_THAT(error(Changed(kGraphml, "target=\"1\"", "target=\"9\"")),
              HasSubstr("topology:9: unknown node '9'"));
  EXPECT_THAT(error(Changed(kGraphml, ">90<", ">north<")),
              HasSubstr("topology:6: the latitude is 'north'"));
  EXPECT_THAT(error(kGraphml.substr(0, kGraphml.find("<edge"))),
              AllOf(HasSubstr("topology:9:"), HasSubstr("not whole GraphML")));
}

}  // namespace
}  // namespace rubato::test
