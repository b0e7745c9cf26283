#include "runtime/random/random.h"

// Left to itself, Random123 finds a 128-bit product on only a few processors.
#define R123_USE_GNU_UINT128 1
#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "runtime/base/errors.h"

namespace rubato {
namespace {

// Counts are halved down to this size, and then drawn one by one.
constexpr int64_t kSmallCount = 16;
constexpr double kLargestCount = 1e18;

}  // namespace

Random::Random(uint64_t seed) : seed_(seed) {
  static const Widths kWidths = [] {
    // With the tail starting here, the top layer ends exactly at the density's peak.
    constexpr double kTailStart = 7.69711747013104972;
    const double area = (kTailStart + 1) * Exp(-kTailStart);
    Widths widths = {kTailStart + 1, kTailStart};
    for (size_t i = 2; i < kLayers; ++i) {
      widths[i] = -Log(Exp(-widths[i - 1]) + area / widths[i - 1]);
    }
    return widths;
  }();
  widths_ = &kWidths;
}

double Random::ExponentialAtEdge(size_t layer, double x) {
  const double inner = (*widths_)[layer + 1];
  if (layer == 0) return inner + Exponential(1);  // The tail has no memory.
  static const Widths kHeights = [this] {
    Widths heights{};
    std::ranges::transform(*widths_, heights.begin(), [](double width) { return Exp(-width); });
    return heights;
  }();
  return Uniform(kHeights[layer], kHeights[layer + 1]) < Exp(-x) ? x : Exponential(1);
}

void Random::Refill() {
  const philox4x64_ctr_t counter = {{high_, low_, salt_, blocks_++}};
  const philox4x64_key_t key = {{seed_, 0}};
  const philox4x64_ctr_t bits = philox4x64(counter, key);
  block_ = {bits[0], bits[1], bits[2], bits[3]};
  left_ = block_.size();
}

void Random::Refuse(const char* reason) { throw ModelError(reason); }

int64_t Random::Between(int64_t low, int64_t high) {
  if (low > high) Refuse("Between needs low <= high");
  const uint64_t count = static_cast<uint64_t>(high) - static_cast<uint64_t>(low) + 1;
  return static_cast<int64_t>(static_cast<uint64_t>(low) + (count == 0 ? Bits() : Below(count)));
}

// Box and Muller's method.
double Random::Normal(double mean, double deviation) {
  if (!(deviation >= 0)) Refuse("Normal needs a deviation of at least 0");
  const double radius = std::sqrt(Exponential(2));
  return mean + deviation * radius * Cos(2 * std::numbers::pi * Uniform());
}

// Marsaglia and Tsang's method.
double Random::Gamma(double shape, double scale) {
  if (!(shape > 0 && scale >= 0 && std::isfinite(shape))) {
    Refuse("Gamma needs a shape above 0 and a scale of at least 0");
  }
  if (shape < 1) {
    scale *= Pow(1 - Uniform(), 1 / shape);
    shape += 1;
  }
  const double d = shape - 1.0 / 3;
  while (true) {
    const double x = Normal(0, 1);
    const double root = 1 + x / std::sqrt(9 * d);
    const double v = root * root * root;
    if (v > 0 && Log(1 - Uniform()) < x * x / 2 + d * (1 - v + Log(v))) return d * v * scale;
  }
}

double Random::Weibull(double shape, double scale) {
  if (!(shape > 0 && scale >= 0)) Refuse("Weibull needs a shape above 0 and a scale of at least 0");
  return scale * Pow(Exponential(1), 1 / shape);
}

double Random::Pareto(double shape, double minimum) {
  if (!(shape > 0 && minimum > 0)) Refuse("Pareto needs a shape and a minimum above 0");
  return minimum * Exp(Exponential(1 / shape));
}

double Random::Triangular(double low, double mode, double high) {
  if (!(low <= mode && mode <= high)) Refuse("Triangular needs low <= mode <= high");
  const double width = high - low;
  const double at = width * Uniform();
  return at < mode - low ? low + std::sqrt(at * (mode - low))
                         : high - std::sqrt((width - at) * (high - mode));
}

int64_t Random::Geometric(double probability) {
  if (!(probability > 0 && probability <= 1)) Refuse("Geometric needs a probability in (0, 1]");
  // 1 - probability would lose the digits of a tiny one.
  const double rate = probability < 1e-8 ? probability : -Log(1 - probability);
  return static_cast<int64_t>(std::min(Exponential(1) / rate, kLargestCount));
}

// The median of n uniform draws has a beta distribution, and settles half of the trials.
int64_t Random::Binomial(int64_t trials, double probability) {
  if (!(trials >= 0 && probability >= 0 && probability <= 1)) {
    Refuse("Binomial needs at least 0 trials and a probability in [0, 1]");
  }
  int64_t successes = 0;
  while (trials > kSmallCount) {
    const int64_t rank = trials / 2 + 1;
    const double below = Gamma(static_cast<double>(rank), 1);
    const double median = below / (below + Gamma(static_cast<double>(trials - rank + 1), 1));
    if (median >= probability) {
      trials = rank - 1;
      probability /= median;
    } else {
      successes += rank;
      trials -= rank;
      probability = (probability - median) / (1 - median);
    }
  }
  for (; trials > 0; --trials) successes += Bernoulli(probability) ? 1 : 0;
  return successes;
}

// Counts the arrivals of a unit-rate process before `mean`. The n-th has a gamma distribution.
int64_t Random::Poisson(double mean) {
  if (!(mean >= 0 && mean <= kLargestCount)) Refuse("Poisson needs a mean in [0, 1e18]");
  int64_t arrivals = 0;
  while (mean > kSmallCount) {
    const auto skipped = static_cast<int64_t>(mean * 0.875);
    const double time = Gamma(static_cast<double>(skipped), 1);
    if (time >= mean) return arrivals + Binomial(skipped - 1, mean / time);
    arrivals += skipped;
    mean -= time;
  }
  while (true) {
    mean -= Exponential(1);
    if (mean <= 0) return arrivals;
    ++arrivals;
  }
}

size_t Random::Weighted(std::span<const double> weights) {
  double total = 0;
  for (const double weight : weights) {
    if (!(weight >= 0)) Refuse("Weighted needs weights of at least 0");
    total += weight;
  }
  if (!(total > 0 && std::isfinite(total))) Refuse("Weighted needs a finite total above 0");
  double at = total * Uniform();
  size_t chosen = 0;
  for (size_t i = 0; i < weights.size() && at >= 0; ++i) {
    if (weights[i] > 0) chosen = i;
    at -= weights[i];
  }
  return chosen;
}

}  // namespace rubato
