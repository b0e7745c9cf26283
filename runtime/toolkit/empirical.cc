#include "runtime/toolkit/empirical.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/base/errors.h"

namespace rubato {
namespace {

template <typename... Pieces>
[[noreturn]] void Refuse(size_t index, const Pieces&... cause) {
  throw InputError("row ", index + 1, " of a distribution: ", cause...);
}

void CheckColumns(const std::vector<double>& values, const std::vector<double>& weights) {
  if (values.size() != weights.size()) {
    throw InputError("a distribution has ", values.size(), " values, but ", weights.size(),
                     " weights");
  }
  double total = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) Refuse(i, "the value is ", values[i]);
    total += weights[i];
    if (!(weights[i] >= 0 && std::isfinite(total))) {
      Refuse(i, "the weight is ", weights[i], "; it must be finite, and at least 0");
    }
  }
  if (total == 0) throw InputError("a distribution needs a row with a weight above 0");
}

}  // namespace

Empirical Empirical::Weighted(std::vector<double> values, std::vector<double> weights) {
  CheckColumns(values, weights);
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  Empirical table;
  table.values_ = std::move(values);
  table.sums_ = std::move(weights);
  return table;
}

Empirical Empirical::Cumulative(std::vector<double> values, std::vector<double> shares) {
  CheckColumns(values, shares);
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] < values[i - 1])
      Refuse(i, "the value falls from ", values[i - 1], " to ", values[i]);
    if (shares[i] < shares[i - 1])
      Refuse(i, "the share falls from ", shares[i - 1], " to ", shares[i]);
  }
  Empirical table;
  table.values_ = std::move(values);
  table.sums_ = std::move(shares);
  table.interpolates_ = true;
  return table;
}

double Empirical::Draw(Random& random) const {
  // The product of a tiny total may round up to it.
  const double at = std::min(random.Uniform() * sums_.back(), std::nextafter(sums_.back(), 0));
  const size_t row = std::ranges::upper_bound(sums_, at) - sums_.begin();
  if (!interpolates_ || row == 0) return values_[row];
  const double part = (at - sums_[row - 1]) / (sums_[row] - sums_[row - 1]);
  return values_[row - 1] + part * (values_[row] - values_[row - 1]);
}

double Empirical::mean() const {
  double mean = sums_[0] / sums_.back() * values_[0];
  for (size_t i = 1; i < values_.size(); ++i) {
    const double value = interpolates_ ? (values_[i - 1] + values_[i]) / 2 : values_[i];
    mean += (sums_[i] - sums_[i - 1]) / sums_.back() * value;
  }
  return mean;
}

double Empirical::least() const { return std::ranges::min(values_); }

}  // namespace rubato
