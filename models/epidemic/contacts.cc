#include "models/epidemic/contacts.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>

#include "models/common/words.h"

namespace rubato::epidemic {
namespace {

// The first that follows a value. A space stands for any white space.
char SeparatorOf(std::string_view line) {
  const size_t start = line.starts_with('"') ? line.find('"', 1) : 0;
  const size_t found = line.find_first_of(",;|\t", start);
  const bool is_later = line.find_first_of("{(", start) < found;
  return found == std::string_view::npos || is_later ||
                 (line[found] == '\t' && line.find(' ') < found)
             ? ' '
             : line[found];
}

// The first few, which are all that an edge needs.
std::vector<std::string_view> CellsOf(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  while (cells.size() < 4) {
    const size_t start = line.starts_with('"') ? line.find('"', 1) : 0;
    const size_t end =
        separator == ' ' ? line.find_first_of(" \t", start) : line.find(separator, start);
    const std::string_view cell = Trim(line.substr(0, end));
    cells.push_back(cell.size() > 1 && cell.starts_with('"') && cell.ends_with('"')
                        ? cell.substr(1, cell.size() - 2)
                        : cell);
    if (end == std::string_view::npos) break;
    line = separator == '\t' ? line.substr(end + 1) : Trim(line.substr(end + 1));
  }
  return cells;
}

}  // namespace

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
  constexpr int kMostHeaders = 10;
  std::vector<Edge> edges;
  int headers = 0;
  size_t skipped_cells = 0;
  char separator = 0;
  bool has_size_line = file.text().starts_with("%%MatrixMarket");
  for (const TextFile::Line& line : file.Lines()) {
    if (line.text.starts_with('%') ||
        line.text.find_first_not_of(",;\" \t") == std::string_view::npos)
      continue;
    if (std::exchange(has_size_line, false)) continue;
    if (edges.empty()) separator = SeparatorOf(line.text);
    const std::vector<std::string_view> all = CellsOf(line.text, separator);
    const auto is_number = [](std::string_view cell) {
      return words::As<double>(cell).has_value();
    };
    if (edges.empty() &&
        std::none_of(all.begin(), all.begin() + std::min<ptrdiff_t>(2, std::ssize(all)),
                     is_number)) {
      if (++headers > kMostHeaders)
        file.Fail(line.number, "an edge is two ids, which are whole numbers");
      skipped_cells =
          all.size() > 2 && all.front().empty() ? 1 : 0;  // A column with no name numbers the rows.
      continue;
    }
    if (all.size() < skipped_cells + (has_lengths ? 3 : 2))
      file.Fail(line.number, "an edge is two ids", has_lengths ? " and a length" : "");
    const std::span cells = std::span(all).subspan(skipped_cells);
    const auto id = [&](std::string_view cell) {
      const double real = words::As<double>(cell).value_or(-1);
      if (const std::optional<uint64_t> whole = words::As<uint64_t>(cell)) return *whole;
      // In 18.000, the point may be a thousands mark.
      const bool is_unclear = cell.size() > 4 && cell.substr(cell.size() - 4) == ".000";
      if (!(real >= 0 && real < 0x1p53) || real != std::floor(real) || is_unclear)
        file.Fail(line.number, Quoted(cell), " is no id; an id is a whole number from 0");
      return static_cast<uint64_t>(real);
    };
    const double length = has_lengths ? words::As<double>(cells[2]).value_or(NAN) : 1;
    if (!(length >= 1e-6 && length <= 1e6))
      file.Fail(line.number, "the length is ", Quoted(cells[2]),
                "; it must be a number from 1e-6 to 1e6");
    edges.push_back({id(cells[0]), id(cells[1]), length});
  }
  if (edges.empty()) file.Fail(1, "it has no edge, which is a line of two whole numbers");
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
