#ifndef RUBATO_RUNTIME_TOOLKIT_TIMER_H_
#define RUBATO_RUNTIME_TOOLKIT_TIMER_H_

#include <cstdint>
#include <utility>

#include "runtime/codec/fields.h"
#include "runtime/model/context.h"
#include "runtime/model/internal/type_slot.h"

namespace rubato {

// A timeout that can be restarted and cancelled. It is a field of an object, and it comes back to
// that object as a message of a listed type:
//
//   void On(Context& sim, const Ack&) { timer.Start(sim, 0.2, Timeout{}); }
//   void On(Context& sim, const Timeout& timeout) {
//     if (!timer.Expires(sim, timeout)) return;
//     ...
//   }
//
// A message cannot be called back. So a restart only notes the new deadline, and a message that
// comes too early is sent on to it. The message tells which timer is meant: give one timer the same
// each time, and no other timer an equal one. Those of an object that has been destroyed are
// dropped.
class Timer {
 public:
  // Starts it, or starts it anew.
  template <typename M>
  void Start(Context& sim, Ticks delay, const M& message) {
    static_cast<void>(internal::kIsForTimers<M>);
    const Ticks now = sim.NowTicks();
    deadline_ = now + delay;
    if (next_ < now) [[unlikely]] {
      sim.Fail("has handled a timer's message without a call of its Expires");
    }
    if (deadline_ < next_) {
      Post(sim, message);
    } else if (delay < Ticks{} || (deadline_ == Ticks::Never() && delay != Ticks::Never()))
        [[unlikely]] {
      sim.Send(sim.Self(), delay, message);  // It is refused, or is due after the end.
    }
  }
  template <typename M>
  void Start(Context& sim, double delay, const M& message) {
    const Ticks ticks = sim.ToTicks(delay);
    if (ticks == Ticks::Never()) [[unlikely]] {
      sim.Send(sim.Self(), delay, message);  // Likewise.
    }
    Start(sim, ticks, message);
  }

  void Cancel() { deadline_ = Ticks::Never(); }

  bool running() const { return deadline_ != Ticks::Never(); }
  // Never unless it is running.
  Ticks deadline() const { return deadline_; }

  // Call it for each of its messages. If the deadline is now, it stops the timer and returns true.
  template <typename M>
  [[nodiscard]] bool Expires(Context& sim, const M& message) {
    if (sim.NowTicks() != next_) return false;
    const bool expires = deadline_ == next_;
    next_ = std::exchange(last_, Ticks::Never());
    overtaken_ = 0;
    if (expires) {
      Cancel();
    } else if (deadline_ < next_) {
      Post(sim, message);
    }
    return expires;
  }

  RUBATO_FIELDS(deadline_, next_, last_, overtaken_);

 private:
  static constexpr uint8_t kMostOvertaken = 16;

  // Sends a message that overtakes those on their way.
  template <typename M>
  void Post(Context& sim, const M& message) {
    Ticks delay = deadline_ - sim.NowTicks();
    if (last_ == Ticks::Never()) [[likely]] {
      last_ = next_;
    } else if (overtaken_ < kMostOvertaken) {
      ++overtaken_;
    } else if (delay > Ticks{}) {
      // Else a deadline that keeps coming nearer would leave a message behind each time.
      delay.count -= delay.count / 2;
    }
    next_ = sim.NowTicks() + delay;
    sim.Send(sim.Self(), delay, message);
  }

  Ticks deadline_ = Ticks::Never();
  // When the next and the last of its messages arrive. Any between them are ignored.
  Ticks next_ = Ticks::Never();
  Ticks last_ = Ticks::Never();
  uint8_t overtaken_ = 0;  // How many of those it has left since one arrived.
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_TIMER_H_
