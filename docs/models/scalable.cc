// Kelly's Scalable TCP, for the model `network`. Its window grows by a share of itself each round.

#include "rubato/congestion.h"

namespace {

using rubato::network::Ack;
using rubato::network::Window;

struct Scalable {
  static void OnAck(Window& window, const Ack& ack) {
    if (ack.may_grow) window.size += window.size < window.threshold ? 1 : 0.01;
  }
  static void OnLoss(Window& window) { window.threshold = 0.875 * window.size; }
};

RUBATO_CONGESTION_CONTROL(Scalable, "scalable");

}  // namespace
