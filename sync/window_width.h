#ifndef RUBATO_SYNC_WINDOW_WIDTH_H_
#define RUBATO_SYNC_WINDOW_WIDTH_H_

#include <algorithm>
#include <cstdint>
#include <utility>

#include "rubato/strategy.h"

namespace rubato::protocols {

// The width of a window of speculation, from what the rounds of GVT find. Every worker is told the
// same, and so computes the same: a run would be as slow as its narrowest window, and as wasteful
// as its widest.
//
// It starts wide open, and widens while little is wasted. When much is, the rounds follow each
// other closely, and it goes to a few times what GVT gains in one: any less would hold the run
// back, and any more is only waste. So it needs no hint of the time scale. If waiting would gain as
// much, it shuts, and is tried again later.
class WindowWidth {
 public:
  // For each speculative event.
  static constexpr double kMuchWaste = 0.2;

  // Of all workers, since the start.
  struct Totals {
    double waste = 0;
    int64_t speculated = 0;
  };

  explicit WindowWidth(const Gvt& start) : gvt_(start.time.tick) {}

  // Below 1, there is no speculation.
  double ticks() const { return width_; }
  bool wide_open() const { return width_ == kWidest; }
  bool wants_rounds() const { return measures_; }

  // With no speculation, GVT would gain about `gain_by_waiting` in a round.
  void EndRound(const Gvt& gvt, const Totals& totals, Ticks gain_by_waiting) {
    const auto gain =
        static_cast<double>((gvt.time.tick - std::exchange(gvt_, gvt.time.tick)).count);
    const bool stalls = kStall * (gain + 1) < usual_gain_;
    usual_gain_ = std::min(width_, std::max(gain, 0.8 * usual_gain_));
    if (stalls) {
      judged_ =
          totals;  // A wrong computation is being chased, which no width would have prevented.
      return;
    }
    if (measures_) {
      mean_gain_ = gain_ == 0 ? gain : (mean_gain_ + gain) / 2;
      gain_ = std::max(mean_gain_, 0.9 * gain_);
    }
    const auto speculated = static_cast<double>(totals.speculated - judged_.speculated);
    if (speculated < kEvents && gvt.rounds - judged_rounds_ < kRounds) return;
    waste_ = waste_ / 2 + totals.waste - judged_.waste;
    speculated_ = speculated_ / 2 + speculated;
    judged_ = totals;
    judged_rounds_ = gvt.rounds;
    Adapt(waste_ / (speculated_ + kEvents / 8), static_cast<double>(gain_by_waiting.count));
  }

 private:
  // It is judged after so many speculative events, or so many rounds.
  static constexpr double kEvents = 512;
  static constexpr int64_t kRounds = 4;
  static constexpr double kRoundsOfLead = 2.5;
  // Past this, as on a shared core, waste costs more than waiting.
  static constexpr double kRuinousWaste = 1.5;
  static constexpr double kStall = 32;
  // From here it takes a dozen judgements to reach a tick.
  static constexpr double kShut = 1.0 / 128;
  static constexpr double kWidest = 1e18;

  void Adapt(double waste, double gain_by_waiting) {
    measures_ = waste >= kMuchWaste;
    if (!measures_) {
      gain_ = 0;
      const bool is_free = width_ >= 1 && waste < kMuchWaste / 8;
      width_ = std::min(width_ * (is_free ? 4 : 1.5 - 0.4 * waste / kMuchWaste), kWidest);
    } else if (gain_ > 0 && gain_by_waiting >= gain_) {
      width_ = kShut;
      waste_ = gain_ = 0;
      measures_ = false;
    } else if (gain_ > 0) {
      const double wanted =
          std::min(kRoundsOfLead * gain_ / std::max(1.0, waste / kRuinousWaste), kWidest);
      width_ = std::clamp(wanted, 0.7 * std::min(width_, 4 * wanted), 1.5 * std::max(1.0, width_));
    }
  }

  double width_ = kWidest;
  bool measures_ = false;
  Ticks gvt_;
  // What GVT gains in a round, in ticks: at best of late, and since it began to measure, on average
  // and at best.
  double usual_gain_ = 0;
  double mean_gain_ = 0;
  double gain_ = 0;
  double waste_ = 0;  // Of late, as are the events.
  double speculated_ = 0;
  Totals judged_;
  int64_t judged_rounds_ = 0;
};

}  // namespace rubato::protocols

#endif  // RUBATO_SYNC_WINDOW_WIDTH_H_
