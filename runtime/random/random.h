#ifndef RUBATO_RUNTIME_RANDOM_RANDOM_H_
#define RUBATO_RUNTIME_RANDOM_RANDOM_H_

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "runtime/random/portable_math.h"

namespace rubato {

// Counter-based random numbers (Philox). A draw depends on the seed, the object, the instant and
// how many draws the event has made, so there is no state to save.
//
// C++ does not fix the order in which a call's arguments are evaluated. Make one draw a statement.
// An impossible argument throws ModelError.
class Random {
 public:
  explicit Random(uint64_t seed);

  // Makes the rest of this event's draws depend on `value` as well.
  void Reseed(uint64_t value) {
    salt_ = salt_ * kOddConstant + value;
    left_ = 0;
  }

  uint64_t Bits() {
    if (left_ == 0) Refill();
    return block_[--left_];
  }

  // In [0, 1), and in [low, high).
  double Uniform() { return Fraction(Bits()); }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }

  // A whole number in [0, count). Its bias is below count / 2^64.
  uint64_t Below(uint64_t count) {
    if (count == 0) Refuse("Below needs a count of at least 1");
    return static_cast<uint64_t>(static_cast<unsigned __int128>(Bits()) * count >> 64);
  }

  // A whole number in [low, high].
  int64_t Between(int64_t low, int64_t high);

  bool Bernoulli(double probability) {
    if (!(probability >= 0 && probability <= 1)) [[unlikely]] {
      if (listener_ == this) warn_(*this, probability);
    }
    return Uniform() < probability;
  }

  double Exponential(double mean) {
    if (!(mean >= 0)) Refuse("Exponential needs a mean of at least 0");
    const uint64_t bits = Bits();
    const double x = Fraction(bits) * (*widths_)[bits % kLayers];
    return mean * (x < (*widths_)[bits % kLayers + 1] ? x : ExponentialAtEdge(bits % kLayers, x));
  }

  double Normal(double mean, double deviation);
  // The arguments are those of the logarithm's distribution.
  double LogNormal(double mean, double deviation) { return Exp(Normal(mean, deviation)); }
  // With a whole `shape`, this is Erlang's distribution.
  double Gamma(double shape, double scale);
  double Weibull(double shape, double scale);
  double Pareto(double shape, double minimum);
  double Triangular(double low, double mode, double high);

  // The number of failures before the first success.
  int64_t Geometric(double probability);
  int64_t Binomial(int64_t trials, double probability);
  int64_t Poisson(double mean);

  // An index into `weights`, drawn in proportion to them.
  size_t Weighted(std::span<const double> weights);
  // Takes a vector or an array. The order that std::shuffle gives differs between libraries.
  template <typename Range>
  void Shuffle(Range& range) {
    for (size_t i = range.size(); i > 1; --i) std::swap(range[i - 1], range[Below(i)]);
  }

  // These only let the compiler say why <random> cannot draw from here.
  using result_type = uint64_t;
  static constexpr uint64_t min() { return 0; }
  static constexpr uint64_t max() { return ~uint64_t{0}; }
  template <bool kAllowed = false>
  uint64_t operator()() {
    static_assert(kAllowed,
                  "The results of <random> and std::shuffle differ between machines: use "
                  "sim.Normal, sim.Shuffle and the like.");
    return 0;
  }

 protected:
  // `warn` then hears of each impossible probability, unless it is given to a copy.
  void WarnWith(void (*warn)(Random& self, double probability)) {
    listener_ = this;
    warn_ = warn;
  }

  // Starts the draws of the event whose key has these halves.
  void BeginStream(uint64_t high, uint64_t low) {
    high_ = high;
    low_ = low;
    salt_ = 0;
    blocks_ = 0;
    left_ = 0;
  }

  // Whether the stream is no longer as it began.
  bool HasDrawn() const { return blocks_ != 0 || salt_ != 0; }

 private:
  static constexpr uint64_t kOddConstant = 0x9e3779b97f4a7c15;

  // Exponential uses Marsaglia and Tsang's ziggurat: layers of equal area that cover the density.
  static constexpr size_t kLayers = 256;
  using Widths = std::array<double, kLayers + 1>;

  static double Fraction(uint64_t bits) {
    return static_cast<double>(static_cast<int64_t>(bits >> 11)) * 0x1p-53;
  }
  // For the one draw in fifty that falls where its layer is not all under the density.
  double ExponentialAtEdge(size_t layer, double x);
  void Refill();
  [[noreturn]] static void Refuse(const char* reason);

  uint64_t seed_;
  const Widths* widths_;
  // No event has this key, so draws made while a world is built are a stream of their own.
  uint64_t high_ = ~uint64_t{0};
  uint64_t low_ = 0;
  uint64_t salt_ = 0;
  uint32_t blocks_ = 0;
  uint32_t left_ = 0;
  std::array<uint64_t, 4> block_{};
  const Random* listener_ = nullptr;
  void (*warn_)(Random& self, double probability) = nullptr;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_RANDOM_RANDOM_H_
