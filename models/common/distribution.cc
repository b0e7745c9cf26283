#include "models/common/distribution.h"

#include <algorithm>
#include <cmath>

namespace toml_input {
namespace {

// A thousand ticks.
constexpr double kLeastMean = 1e-6;

}  // namespace

Distribution Distribution::Read(const Value& value) {
  if (!value.is_table()) {
    const double constant = value.Number(0, kMaxTime);
    return {Kind::kConstant, constant, constant};
  }
  const Table any =
      value.WithKeys({"distribution", "mean", "stddev", "shape", "min", "mode", "max"});
  const auto kind = static_cast<Kind>(any["distribution"].OneOf(
      {"exponential", "uniform", "triangular", "gamma", "normal", "lognormal", "poisson"}));
  const bool bounded = kind == Kind::kUniform || kind == Kind::kTriangular;
  return bounded ? ReadBounded(kind, value) : ReadByMean(kind, value);
}

Distribution Distribution::ReadGap(const Value& value) {
  const Distribution gap = Read(value);
  if (gap.mean_ < kLeastMean) value.Fail(value.key(), " needs a mean of at least ", kLeastMean);
  return gap;
}

Distribution Distribution::ReadBounded(Kind kind, const Value& value) {
  const Table table = kind == Kind::kUniform
                          ? value.WithKeys({"distribution", "min", "max"})
                          : value.WithKeys({"distribution", "min", "mode", "max"});
  const double min = table["min"].Number(0, kMaxTime);
  const double max = table["max"].Number(min, kMaxTime);
  if (kind == Kind::kUniform) return {kind, min, (min + max) / 2, max};
  const double mode = table["mode"].Number(min, max);
  return {kind, min, (min + mode + max) / 3, mode, max};
}

Distribution Distribution::ReadByMean(Kind kind, const Value& value) {
  const Table table = kind == Kind::kExponential ? value.WithKeys({"distribution", "mean", "min"})
                      : kind == Kind::kGamma     ? value.WithKeys({"distribution", "mean", "shape"})
                      : kind == Kind::kPoisson   ? value.WithKeys({"distribution", "mean"})
                                               : value.WithKeys({"distribution", "mean", "stddev"});
  const double mean = table["mean"].Number(kLeastMean, kMaxTime);
  if (kind == Kind::kExponential || kind == Kind::kPoisson) {
    const Value* min = table.Find("min");
    return {kind, min != nullptr ? min->Number(0, mean) : 0, mean};
  }
  if (kind == Kind::kGamma) return {kind, 0, mean, table["shape"].Number(1e-3, 1e6)};
  const double stddev = table["stddev"].Number(0, kMaxTime);
  if (kind == Kind::kNormal) return {kind, 0, mean, stddev};
  // The file describes the time, and the draw takes its logarithm's parameters.
  const double variance = rubato::Log(1 + (stddev / mean) * (stddev / mean));
  return {kind, 0, mean, rubato::Log(mean) - variance / 2, std::sqrt(variance)};
}

double Distribution::DrawOther(rubato::Random& random) const {
  switch (kind_) {
    case Kind::kUniform:
      return random.Uniform(least_, first_);
    case Kind::kTriangular:  // Rounding must not break the promise of least().
      return std::max(least_, random.Triangular(least_, first_, second_));
    case Kind::kGamma:
      return random.Gamma(first_, mean_ / first_);
    case Kind::kNormal:
      return std::max(0.0, random.Normal(mean_, first_));
    case Kind::kLogNormal:
      return random.LogNormal(first_, second_);
    default:
      return static_cast<double>(random.Poisson(mean_));
  }
}

}  // namespace toml_input
