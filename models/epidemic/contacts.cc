#include "models/epidemic/contacts.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>

#include "models/common/words.h"

namespace rubato::epidemic {

Contacts::Contacts(const std::vector<Edge>& edges) {
  for (const Edge& edge : edges) ids_.insert(ids_.end(), {edge.a, edge.b});
  std::ranges::sort(ids_);
  ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  const auto person = [&](uint64_t id) -> uint64_t {
    return id < ids_.size() && ids_[id] == id ? id
                                              : std::ranges::lower_bound(ids_, id) - ids_.begin();
  };
  std::vector<Edge> both_ways;
  for (const auto& [a, b, length] : edges) {
    if (a != b)
      both_ways.insert(both_ways.end(),
                       {{person(a), person(b), length}, {person(b), person(a), length}});
  }
  std::ranges::sort(both_ways, {},
                    [](const Edge& edge) { return std::tuple(edge.a, edge.b, edge.length); });
  first_.resize(ids_.size() + 1);
  for (size_t i = 0; i < both_ways.size(); ++i) {
    const Edge& edge = both_ways[i];
    if (i > 0 && edge.a == both_ways[i - 1].a && edge.b == both_ways[i - 1].b) continue;
    contacts_.push_back({ObjectAt(edge.b), edge.length});
    ++first_[edge.a + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

Contacts Contacts::Read(const TextFile& file, bool has_lengths) {
  words::WordReader reader(file);
  const auto id = [&](std::string_view word) {
    const std::optional<uint64_t> number =
        words::As<uint64_t>(word.substr(0, word.size() - (word.ends_with(".0") ? 2 : 0)));
    if (!number) reader.Fail(Quoted(word), " is no id; an id is a whole number from 0");
    return *number;
  };
  std::vector<Edge> edges;
  size_t width = 0;
  for (bool more = reader.SkipHeader(); more; more = reader.Next()) {
    const std::vector<std::string_view>& words = reader.words();
    if (words.front().starts_with('%')) continue;
    if (words.size() < (has_lengths ? 3 : 2))
      reader.Fail("an edge is two ids", has_lengths ? " and a length" : "");
    if (edges.empty()) width = words.size();
    if (words.size() != width)
      reader.Fail("this edge has ", words.size(), " values, and the first has ", width);
    const double length = has_lengths ? words::As<double>(words[2]).value_or(NAN) : 1;
    if (!(length >= 1e-6 && length <= 1e6))
      reader.Fail("the length is ", Quoted(words[2]), "; it must be a number from 1e-6 to 1e6");
    edges.push_back({id(words[0]), id(words[1]), length});
  }
  if (edges.empty()) reader.Fail("it has no edge, which is a line of two whole numbers");
  return Contacts(edges);
}

Contacts Contacts::Grow(uint64_t people, Random& random) {
  constexpr int kMeetings = 5;
  std::vector<Edge> edges = {{0, 1}};
  for (uint64_t newcomer = 2; newcomer < people; ++newcomer) {
    const size_t before = edges.size();
    for (int i = 0; i < kMeetings; ++i) {
      const uint64_t end = random.Below(2 * before);
      edges.push_back({newcomer, end % 2 == 0 ? edges[end / 2].a : edges[end / 2].b});
    }
  }
  return Contacts(edges);
}

}  // namespace rubato::epidemic
