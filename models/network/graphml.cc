// GraphML as the Internet Topology Zoo writes it. Each node becomes a switch with one host.

#include <expat.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <map>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>

#include "models/network/topology.h"
#include "models/network/units.h"

namespace rubato::network {
namespace {

// A node or an edge, with its attributes, and its data by their names.
struct Element {
  const std::string* Find(const std::string& name) const {
    const auto found = values.find(name);
    return found != values.end() && !Trim(found->second).empty() ? &found->second : nullptr;
  }

  size_t line;
  std::map<std::string, std::string> values;
};

class Graph {
 public:
  explicit Graph(const TextFile& file) : file_(file) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          Guarded(self, &Graph::Open, name, pairs);
        },
        [](void* self, const char* /*name*/) { static_cast<Graph*>(self)->text_ = nullptr; });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      Guarded(self, &Graph::Take, std::string_view(text, size));
    });
    const std::string& text = file.text();
    const bool is_whole =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), 1) == XML_STATUS_OK;
    if (error_) std::rethrow_exception(error_);
    if (!is_whole)
      file.Fail(line(),
                "it is not whole GraphML: ", XML_ErrorString(XML_GetErrorCode(parser_.get())));
  }

  std::vector<Element> nodes;
  std::vector<Element> edges;

 private:
  // No exception may pass through the parser.
  template <typename Method, typename... Arguments>
  static void Guarded(void* self, Method method, Arguments... arguments) {
    Graph& graph = *static_cast<Graph*>(self);
    try {
      if (!graph.error_) (graph.*method)(arguments...);
    } catch (...) {
      graph.error_ = std::current_exception();
      XML_StopParser(graph.parser_.get(), XML_FALSE);
    }
  }

  size_t line() const { return XML_GetCurrentLineNumber(parser_.get()); }

  void Open(std::string_view name, const char** pairs) {
    Element element{line(), {}};
    for (; *pairs != nullptr; pairs += 2) element.values[pairs[0]] = pairs[1];
    text_ = nullptr;
    if (name == "key") {
      names_[element.values["id"]] = element.values["attr.name"];
    } else if (name == "node" || name == "edge") {
      if (std::ssize(nodes) > kMostNodes / 2 || std::ssize(edges) > kMostLinks / 2)
        file_.Fail(line(), "it has over ", kMostNodes / 2, " nodes or ", kMostLinks / 2, " edges");
      last_ = &(name == "node" ? nodes : edges).emplace_back(std::move(element));
    } else if (name == "data" && last_ != nullptr) {
      text_ = &last_->values["data " + names_[element.values["key"]]];
    }
  }
  void Take(std::string_view text) {
    if (text_ != nullptr) *text_ += text;
  }

  const TextFile& file_;
  // A TextFile is UTF-8, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("UTF-8"),
                                                                  XML_ParserFree};
  std::map<std::string, std::string> names_;  // Of the kinds of data, by their keys.
  Element* last_ = nullptr;
  std::string* text_ = nullptr;
  std::exception_ptr error_;
};

// In radians.
struct Place {
  double latitude;
  double longitude;
};

std::optional<Place> PlaceOf(const Element& node) {
  const std::string* latitude = node.Find("data Latitude");
  const std::string* longitude = node.Find("data Longitude");
  if (latitude == nullptr || longitude == nullptr) return std::nullopt;
  constexpr double kDegree = std::numbers::pi / 180;
  return Place{kDegree * ParseNumber("the latitude", Trim(*latitude), -90, 90),
               kDegree * ParseNumber("the longitude", Trim(*longitude), -360, 360)};
}

// Of light in a fibre along the great circle.
Ticks DelayBetween(const Place& a, const Place& b) {
  constexpr double kEarthRadius = 6371e3;
  constexpr double kTicksPerMetre = 5000;
  const double north = Sin((a.latitude - b.latitude) / 2);
  const double east = Sin((a.longitude - b.longitude) / 2);
  const double haversine =
      std::clamp(north * north + Cos(a.latitude) * Cos(b.latitude) * east * east, 0.0, 1.0);
  return {std::llround(2 * kEarthRadius * kTicksPerMetre *
                       Atan2(std::sqrt(haversine), std::sqrt(1 - haversine)))};
}

template <typename T>
T MedianOr(std::vector<T> values, T otherwise) {
  std::ranges::sort(values);
  return values.empty() ? otherwise : values[values.size() / 2];
}

// Gives what a link lacks the median of the others. What it lacks is Never, or 0.
void FillIn(std::vector<Link>& links, const Link& otherwise, const TextFile& file,
            std::vector<std::string>& notes) {
  std::vector<double> rates;
  std::vector<Ticks> delays;
  for (const Link& link : links) {
    if (link.rate != 0) rates.push_back(link.rate);
    if (link.delay != Ticks::Never()) delays.push_back(link.delay);
  }
  const double rate = MedianOr(rates, otherwise.rate);
  const Ticks delay = MedianOr(delays, otherwise.delay);
  for (Link& link : links) {
    if (link.rate == 0) link.rate = rate;
    if (link.delay == Ticks::Never()) link.delay = delay;
  }
  if (rates.size() < links.size()) {
    notes.push_back(Text(file.path(), ": ", links.size() - rates.size(), " of ", links.size(),
                         " links state no speed, and get ", rate / 1e6, " Mbps"));
  }
  if (delays.size() < links.size()) {
    notes.push_back(Text(file.path(), ": ", links.size() - delays.size(), " of ", links.size(),
                         " links have an end with no place, and get a delay of ",
                         Nanoseconds(delay), " ns"));
  }
}

}  // namespace

Topology ReadGraphml(const TextFile& file, const LinkDefaults& defaults,
                     std::vector<std::string>& notes) {
  Graph graph(file);
  const auto count = static_cast<uint32_t>(graph.nodes.size());
  if (count < 2) file.Fail(1, "a topology in GraphML needs at least two nodes");
  Topology topology{std::vector<bool>(count, false), {}, false, true};
  topology.is_switch.resize(2 * count, true);
  std::map<std::string, uint32_t> numbers;
  std::vector<std::optional<Place>> places;
  size_t line = 1;
  try {
    for (Element& node : graph.nodes) {
      line = node.line;
      if (!numbers.emplace(node.values["id"], places.size()).second)
        throw InputError("a second node has the id ", Quoted(node.values["id"]));
      places.push_back(PlaceOf(node));
    }
    for (Element& edge : graph.edges) {
      line = edge.line;
      const auto end = [&](const char* name) {
        const auto found = numbers.find(edge.values[name]);
        if (found == numbers.end()) throw InputError("unknown node ", Quoted(edge.values[name]));
        return found->second;
      };
      const uint32_t a = end("source");
      const uint32_t b = end("target");
      const std::string* speed = edge.Find("data LinkSpeedRaw");
      if (a == b) continue;
      topology.links.push_back(
          {count + a, count + b, speed != nullptr ? ParseRate("the speed", Trim(*speed)) : 0,
           places[a] && places[b] ? DelayBetween(*places[a], *places[b]) : Ticks::Never(),
           defaults.fabric.loss});
    }
  } catch (const InputError& error) {
    file.Fail(line, error.what());
  }
  FillIn(topology.links, defaults.fabric, file, notes);

  std::vector<double> fastest(2 * count);
  for (const Link& link : topology.links) {
    for (const uint32_t end : {link.a, link.b}) fastest[end] = std::max(fastest[end], link.rate);
  }
  for (uint32_t host = 0; host < count; ++host) {
    const double rate = fastest[count + host];
    topology.links.push_back({host, count + host, rate > 0 ? rate : defaults.host.rate, {}, 0});
  }
  return topology;
}

}  // namespace rubato::network
