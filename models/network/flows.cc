#include "models/network/flows.h"

#include "models/network/counted_lines.h"
#include "models/network/units.h"

namespace rubato::network {

std::vector<Flow> ReadFlows(const TextFile& file, const Fabric& fabric, int64_t most_bytes,
                            std::vector<std::string>& notes) {
  words::WordReader reader(file);
  const std::vector<std::string_view>& words = reader.words();
  if (!reader.SkipHeader() || words.size() != 1)
    reader.Fail("a file of flows starts with their count, alone on its line");
  const int64_t count =
      reader.Within([&] { return ParseCount("the count of flows", words[0], 0, kMostFlows); });
  const auto host = [&](std::string_view word) {
    const uint32_t node = ParseNode(word, fabric.size());
    if (fabric.IsSwitch(node))
      throw InputError("node ", node, " is a switch, and a flow joins two hosts");
    return node;
  };
  std::vector<Flow> flows;
  ReadCounted(file, reader, {count, "flow", "SOURCE DESTINATION PRIORITY PORT BYTES START_SECONDS"},
              notes, [&] {
                const Flow flow{
                    host(words[0]), host(words[1]), ParseCount("the size", words[4], 1, most_bytes),
                    ParseTime("the start", words[5], "s"), static_cast<uint32_t>(reader.line())};
                ParseCount("the priority", words[2], 0, UINT32_MAX);
                ParseCount("the port", words[3], 0, UINT32_MAX);
                if (flow.source == flow.destination)
                  throw InputError("the flow goes from node ", flow.source, " to itself");
                flows.push_back(flow);
              });
  return flows;
}

Empirical ReadSizes(const TextFile& file, int64_t most_bytes, std::vector<std::string>& notes) {
  words::WordReader reader(file);
  const std::vector<std::string_view>& words = reader.words();
  std::vector<double> sizes;
  std::vector<double> shares;
  for (bool more = reader.SkipHeader(); more; more = reader.Next()) {
    if (words.size() != 2)
      reader.Fail("a line is BYTES PERCENT, but this one has ", words.size(), " values");
    const std::string_view percent =
        Trim(words[1].substr(0, words[1].size() - (words[1].ends_with('%') ? 1 : 0)));
    const double size = reader.Within(
        [&] { return ParseNumber("the size", words[0], 0, static_cast<double>(most_bytes)); });
    const double share =
        reader.Within([&] { return ParseNumber("the percentage", percent, 0, 100); });
    if (!sizes.empty() && (size < sizes.back() || share < shares.back() ||
                           (size == sizes.back() && share == shares.back()))) {
      reader.Fail("the distribution must rise, but goes from ", shares.back(), "% at ",
                  sizes.back(), " bytes to ", share, "% at ", size);
    }
    sizes.push_back(size);
    shares.push_back(share);
  }
  if (shares.empty()) reader.Fail("it has no line of BYTES PERCENT");
  if (shares.back() != 100 && shares.back() != 1)
    reader.Fail("the distribution ends at ", shares.back(),
                ", and not at 100 or 1; the file may be cut short");
  if (shares.back() == 1)
    notes.push_back(
        Text(file.path(), ": it ends at 1, so it is read as shares, and not as percentages"));
  return Empirical::Cumulative(std::move(sizes), std::move(shares));
}

}  // namespace rubato::network
