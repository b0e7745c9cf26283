#include "tools/experiment/estimate.h"

#include <cmath>
#include <numbers>

#include "absl/strings/str_split.h"
#include "runtime/base/errors.h"
#include "runtime/random/portable_math.h"

namespace rubato::internal {
namespace {

// The share of Student's distribution between -t and t, by its finite series.
double ShareWithin(double t, int64_t freedom) {
  const double angle = Atan2(t, std::sqrt(static_cast<double>(freedom)));
  const double cosine = Cos(angle);
  double sum = 0;
  double term = freedom % 2 == 0 ? 1 : cosine;
  for (int64_t power = freedom % 2; power < freedom; power += 2) {
    sum += power + 1 < freedom ? term : 0;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return freedom % 2 == 0 ? Sin(angle) * sum : 2 / std::numbers::pi * (angle + Sin(angle) * sum);
}

}  // namespace

double StudentsT(int64_t freedom) {
  constexpr int64_t kMany = 60;
  constexpr double kZ = 1.959963984540054;  // Of the normal distribution.
  if (freedom > kMany) {
    // Fisher's expansion, which is then right to six digits.
    constexpr double kSquare = kZ * kZ;
    const double part = 1 / static_cast<double>(freedom);
    return kZ * (1 + part * ((kSquare + 1) / 4 +
                             part * (((5 * kSquare + 16) * kSquare + 3) / 96 +
                                     part * (((3 * kSquare + 19) * kSquare + 17) * kSquare - 15) /
                                         384)));
  }
  double low = kZ;
  double high = 13;
  for (int i = 0; i < 40; ++i)
    (ShareWithin((low + high) / 2, freedom) < 0.95 ? low : high) = (low + high) / 2;
  return high;
}

void Estimate::Add(double value) {
  const double distance = value - mean_;
  mean_ += distance / static_cast<double>(++count_);
  squares_ += distance * (value - mean_);
}

std::optional<double> Estimate::margin() const {
  if (count_ < 2) return std::nullopt;
  return StudentsT(count_ - 1) *
         std::sqrt(squares_ / static_cast<double>(count_ - 1) / static_cast<double>(count_));
}

std::vector<Precision> Precision::Parse(const std::string& text) {
  std::vector<Precision> all;
  for (const std::string& item : std::vector<std::string>(absl::StrSplit(text, ','))) {
    Precision& precision = all.emplace_back();
    const size_t colon = item.rfind(':');
    if (colon != std::string::npos) precision.result = item.substr(0, colon);
    precision.is_relative = item.ends_with('%');
    std::string_view number = std::string_view{item}.substr(colon + 1);
    number.remove_suffix(precision.is_relative ? 1 : 0);
    precision.margin = ParseAll<double>(number).value_or(0) / (precision.is_relative ? 100 : 1);
    if (!(precision.margin > 0)) {
      throw InputError("--precision: ", Quoted(item), " must be above 0, as in 2%, 0.1 or wait:2%");
    }
  }
  return all;
}

bool Precision::IsMetBy(const Estimate& estimate) const {
  const std::optional<double> found = estimate.margin();
  return found && *found <= margin * (is_relative ? std::abs(estimate.mean()) : 1);
}

}  // namespace rubato::internal
