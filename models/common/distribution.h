#ifndef RUBATO_MODELS_COMMON_DISTRIBUTION_H_
#define RUBATO_MODELS_COMMON_DISTRIBUTION_H_

#include "models/common/toml_value.h"
#include "rubato/model.h"

namespace toml_input {

// The most that a file may give as a time, in the model's units.
inline constexpr double kMaxTime = 1e9;

// A random length of time. The default is always 0.
class Distribution {
 public:
  // From a number, or from a table such as { distribution = "uniform", min = 6, max = 12 }.
  static Distribution Read(const Value& value);
  // Likewise, for the gap between recurring events, which must let time advance.
  static Distribution ReadGap(const Value& value);
  static Distribution Exponential(double mean, double least = 0) {
    return {Kind::kExponential, least, mean};
  }

  Distribution() = default;

  // No draw is less, so it can serve as lookahead.
  double least() const { return least_; }

  double Draw(rubato::Random& random) const {
    if (kind_ == Kind::kConstant) return least_;
    if (kind_ == Kind::kExponential) return least_ + random.Exponential(mean_ - least_);
    return DrawOther(random);
  }

 private:
  enum class Kind {
    kExponential,
    kUniform,
    kTriangular,
    kGamma,
    kNormal,
    kLogNormal,
    kPoisson,
    kConstant,
  };

  Distribution(Kind kind, double least, double mean, double first = 0, double second = 0)
      : kind_(kind), least_(least), mean_(mean), first_(first), second_(second) {}

  static Distribution ReadBounded(Kind kind, const Value& value);
  static Distribution ReadByMean(Kind kind, const Value& value);
  double DrawOther(rubato::Random& random) const;

  Kind kind_ = Kind::kConstant;
  double least_ = 0;
  double mean_ = 0;
  // The arguments of the draw, beyond those two.
  double first_ = 0;
  double second_ = 0;
};

}  // namespace toml_input

#endif  // RUBATO_MODELS_COMMON_DISTRIBUTION_H_
