// The congestion controls that ship.

#include "rubato/congestion.h"

namespace rubato::network {
namespace {

// RFC 5681.
struct NewReno {
  static void OnAck(Window& window, const Ack& ack) { window.GrowAsReno(ack); }
  static void OnLoss(Window& window) { window.threshold = window.in_flight / 2; }
};

RUBATO_CONGESTION_CONTROL(NewReno, "tcp");

// RFC 8257. It shrinks its window by half the share of its packets that are marked.
struct Dctcp {
  static constexpr double kGain = 1.0 / 16;

  double alpha = 1;  // That share, smoothed over rounds.
  double acknowledged = 0;
  double marked = 0;

  void OnAck(Window& window, const Ack& ack) {
    acknowledged += ack.packets;
    if (ack.is_marked) marked += ack.packets;
    if (ack.ends_round) *this = {alpha * (1 - kGain) + kGain * marked / acknowledged};
    window.GrowAsReno(ack);
  }
  static void OnLoss(Window& window) { NewReno::OnLoss(window); }
  void OnMark(Window& window) const { window.threshold = window.size * (1 - alpha / 2); }
};

RUBATO_CONGESTION_CONTROL(Dctcp, "dctcp");

}  // namespace

}  // namespace rubato::network
