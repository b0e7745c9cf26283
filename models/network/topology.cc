#include "models/network/topology.h"

#include "models/common/words.h"
#include "models/network/counted_lines.h"
#include "models/network/units.h"

namespace rubato::network {

Topology LoadTopology(World& world, const std::string& name, const LinkDefaults& defaults) {
  Topology topology = MakeShape(name, defaults);
  if (topology.size() > 0) return topology;
  const TextFile file = [&] {
    try {
      return world.ReadFile(name);
    } catch (const InputError& error) {
      if (name.find_first_of("./") != std::string::npos) throw;
      throw InputError(error.what(),
                       "; the built-in topologies are fat-tree, leaf-spine, star and dumbbell");
    }
  }();
  std::vector<std::string> notes;
  topology = Trim(file.text()).starts_with('<') ? ReadGraphml(file, defaults, notes)
                                                : ReadLinkList(file, notes);
  for (const std::string& note : notes) world.Note(note);
  return topology;
}

Topology ReadLinkList(const TextFile& file, std::vector<std::string>& notes) {
  words::WordReader reader(file);
  const std::vector<std::string_view>& words = reader.words();
  if (!reader.SkipHeader() || words.size() != 3)
    reader.Fail("a topology starts with three counts: of nodes, of switches and of links");
  const int64_t nodes =
      reader.Within([&] { return ParseCount("the count of nodes", words[0], 2, kMostNodes); });
  const int64_t switches =
      reader.Within([&] { return ParseCount("the count of switches", words[1], 0, nodes); });
  const int64_t links =
      reader.Within([&] { return ParseCount("the count of links", words[2], 0, kMostLinks); });

  Topology topology{{}, {}, /*states_all=*/true};
  topology.is_switch.resize(nodes);
  for (int64_t listed = 0; listed < switches;) {
    if (!reader.Next())
      reader.Fail("the file ends after ", listed, " of its ", switches, " switches");
    listed += std::ssize(words);
    const bool is_link = words.size() == 5 && !words::As<double>(words[2]);
    if (is_link || listed > switches) {
      reader.Fail("it declares ", switches, " switches, but lists ", listed - (is_link ? 5 : 0));
    }
    for (const std::string_view word : words) {
      const uint32_t node = reader.Within([&] { return ParseNode(word, topology.size()); });
      if (topology.is_switch[node]) reader.Fail("switch ", node, " is listed twice");
      topology.is_switch[node] = true;
    }
  }
  ReadCounted(file, reader, {links, "link", "A B RATE DELAY LOSS"}, notes, [&] {
    const Link link{ParseNode(words[0], topology.size()), ParseNode(words[1], topology.size()),
                    ParseRate("the rate", words[2]), ParseTime("the delay", words[3]),
                    ParseNumber("the loss", words[4], 0, 1)};
    if (link.a == link.b) throw InputError("the link joins node ", link.a, " to itself");
    topology.links.push_back(link);
  });
  return topology;
}

}  // namespace rubato::network
