#include "tools/experiment/findings.h"

#include <algorithm>
#include <cmath>

#include "tools/experiment/experiment.h"

namespace rubato::internal {

Findings::Findings(const Design& design, const SweepTable& table, const std::vector<size_t>& runs)
    : table_(table), results_(ResultsIn(table)) {
  const Row all = design.grid.names();
  for (size_t i = 0; i < all.size(); ++i) {
    if (design.grid.Varies(i) && all[i] != "--seed") names_.push_back(all[i]);
  }
  std::map<Row, size_t> known;
  for (const size_t run : runs) {
    const Row* row = table.Find(design.KeyOf(run));
    if (row == nullptr) continue;
    const Row point = design.grid.Point(design.PointOf(run));
    Row values;
    std::string seed = Text(design.ReplicationOf(run));
    for (size_t i = 0; i < all.size(); ++i) {
      if (all[i] == "--seed") seed = point[i];
      if (design.grid.Varies(i) && all[i] != "--seed") values.push_back(point[i]);
    }
    const auto [entry, is_new] = known.try_emplace(values, cases_.size());
    if (is_new) cases_.push_back({values, {}});
    cases_[entry->second].by_seed[seed].push_back(row);
  }
  std::map<Row, size_t> firsts;
  for (const Case& one : cases_) {
    const Row others(one.values.begin(), one.values.end() - (names_.empty() ? 0 : 1));
    bases_.push_back(firsts.try_emplace(others, bases_.size()).first->second);
  }
  for (const std::string& result : results_) {
    const auto is_one = [&, least = result + ".min", most = result + ".max"](const Row& row) {
      return table.Cell(row, least) == table.Cell(row, most) &&
             (table.Cell(row, most).empty() || table.Cell(row, most) == "1");
    };
    if (std::all_of(table.rows().begin() + 1, table.rows().end(), is_one)) counters_.insert(result);
  }
}

bool Findings::has_seeds() const {
  return std::ranges::any_of(cases_, [](const Case& one) { return one.by_seed.size() > 1; });
}

std::string Findings::LabelOf(const Case& one, size_t without) const {
  std::string label;
  for (size_t i = 0; i < names_.size(); ++i) {
    if (i != without) label += Text(label.empty() ? "" : " ", names_[i], "=", one.values[i]);
  }
  return label;
}

std::optional<double> Findings::ValueOf(const std::vector<const Row*>& rows,
                                        const std::string& column) const {
  Estimate repetitions;
  for (const Row* row : rows) {
    const std::optional<double> value = ParseAll<double>(table_.Cell(*row, column));
    if (value && std::isfinite(*value)) repetitions.Add(*value);
    // A result with no sample is left out.
    if (!value && column.ends_with(".count") && table_.Cell(*row, "error").empty())
      repetitions.Add(0);
  }
  return repetitions.count() > 0 ? std::optional(repetitions.mean()) : std::nullopt;
}

Estimate Findings::Of(const Case& one, const std::string& column) const {
  Estimate estimate;
  for (const auto& [seed, rows] : one.by_seed) {
    if (const std::optional<double> value = ValueOf(rows, column)) estimate.Add(*value);
  }
  return estimate;
}

Estimate Findings::Difference(const Case& one, const Case& base, const std::string& column) const {
  Estimate estimate;
  for (const auto& [seed, rows] : one.by_seed) {
    const auto twin = base.by_seed.find(seed);
    if (twin == base.by_seed.end()) continue;
    const std::optional<double> value = ValueOf(rows, column);
    const std::optional<double> other = ValueOf(twin->second, column);
    if (value && other) estimate.Add(*value - *other);
  }
  return estimate;
}

}  // namespace rubato::internal
