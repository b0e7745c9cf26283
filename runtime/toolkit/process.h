#ifndef RUBATO_RUNTIME_TOOLKIT_PROCESS_H_
#define RUBATO_RUNTIME_TOOLKIT_PROCESS_H_

#include <cstdint>
#include <tuple>
#include <type_traits>
#include <utility>

#include "runtime/codec/fields.h"
#include "runtime/toolkit/internal/scheduler.h"

namespace rubato {

namespace internal {
struct Waits;
}  // namespace internal

template <typename... Body>
class Processes;

// Names a process of one object. The default names none, which counts as one that has ended.
class ProcessId {
 public:
  ProcessId() = default;
  friend bool operator==(const ProcessId&, const ProcessId&) = default;
  RUBATO_FIELDS(slot_, generation_);

 private:
  friend class Process;
  friend struct internal::Waits;
  template <typename... Body>
  friend class Processes;

  ProcessId(const internal::Agenda& agenda, uint32_t slot)
      : slot_(slot), generation_(agenda.slots[slot].generation) {}
  bool IsIn(const internal::Agenda& agenda) const {
    return slot_ < agenda.slots.size() && agenda.slots[slot_].generation == generation_;
  }

  uint32_t slot_ = internal::kNoIndex;
  uint32_t generation_ = 0;
};

// The running process, which its body knows as `self`.
class Process {
 public:
  explicit Process(internal::Scheduler& scheduler) : scheduler_(scheduler) {}
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  ProcessId id() const { return {scheduler_.agenda(), scheduler_.running()}; }

  // These tell how its last wait has ended. After an interrupt it has to ask one of the last three
  // before it waits again or ends. To be pre-empted is to be interrupted.
  bool TimedOut() const { return scheduler_.slot().ending == Ending::kTimedOut; }
  bool Interrupted() const { return Heed() >= Ending::kInterrupted; }
  bool Preempted() const { return Heed() == Ending::kPreempted; }
  // Which argument it was, counted from 0, or -1 for an interrupt.
  int Which() const { return Interrupted() ? -1 : scheduler_.slot().clause; }

 private:
  friend struct internal::Waits;
  using Ending = internal::ProcessSlot::Ending;

  Ending Heed() const {
    scheduler_.slot().unheeded = false;
    return scheduler_.slot().ending;
  }

  internal::Scheduler& scheduler_;
};

namespace internal {

// Something that a process can wait for, other than a time or another process. Try does it at once
// if it can, and else Await puts the process in line.
template <typename T>
concept Awaitable = requires(T& clause, Scheduler& scheduler) {
  clause.Try(scheduler);
  clause.Await(scheduler, uint8_t{0});
};

// What the macros call.
struct Waits {
  static int Position(const Process& self) { return self.scheduler_.slot().position; }
  [[noreturn]] static void Lose(const Process& self) {
    self.scheduler_.sim().Fail("a process cannot go on from its wait number ", Position(self),
                               ", since that is inside a switch; use if and else");
  }

  // Returns whether the process has to return. If it `kWatches`, a condition comes before the
  // clauses.
  template <bool kWatches, typename... Clause>
  [[gnu::always_inline]] static bool Wait(Process& self, int position,
                                          std::tuple<Clause...> clauses) {
    static_assert(sizeof...(Clause) < 100, "A process may wait for the first of up to 99 things.");
    Scheduler& scheduler = self.scheduler_;
    if (!scheduler.BeginWait(position)) return false;
    uint8_t index = kWatches ? 1 : 0;
    if (std::apply(
            [&](auto&... clause) { return ((Try(scheduler, clause) || (++index, false)) || ...); },
            clauses)) {
      return scheduler.EndWaitAtOnce(index);
    }
    scheduler.Suspend();
    if constexpr (kWatches) scheduler.AwaitCondition();
    index = kWatches ? 1 : 0;
    std::apply([&](auto&... clause) { (Await(scheduler, clause, index++), ...); }, clauses);
    return true;
  }

  // The process comes to its condition when it first asks, and again for each look while it waits.
  static void Ask(Process& self) { self.scheduler_.slot().status = Scheduler::Status::kAsking; }
  static bool IsOver(const Process& self) {
    return self.scheduler_.slot().status == Scheduler::Status::kRunning;
  }
  static bool IsWaiting(const Process& self) {
    return self.scheduler_.slot().status == Scheduler::Status::kWaiting;
  }
  static void Meet(Process& self, int position) { self.scheduler_.MeetCondition(position); }

 private:
  template <typename T>
  static constexpr bool kIsTime =
      (std::is_arithmetic_v<T> && !std::is_same_v<T, bool>) || std::is_same_v<T, Ticks>;

  template <typename Clause>
  static bool Try(Scheduler& scheduler, Clause& clause) {
    static_assert(!std::is_same_v<Clause, bool>, "To wait for a condition, use RUBATO_WAIT_UNTIL.");
    static_assert(
        std::is_arithmetic_v<Clause> || kIsTime<Clause> || std::is_same_v<Clause, ProcessId> ||
            Awaitable<Clause>,
        "A process waits for a delay, a ProcessId, or a call such as Request, Get or Put.");
    if constexpr (Awaitable<Clause>) {
      return clause.Try(scheduler);
    } else if constexpr (std::is_same_v<Clause, ProcessId>) {
      return !clause.IsIn(scheduler.agenda());
    } else {
      return false;
    }
  }

  template <typename Clause>
  static void Await(Scheduler& scheduler, Clause& clause, uint8_t index) {
    if constexpr (Awaitable<Clause>) {
      clause.Await(scheduler, index);
    } else if constexpr (std::is_same_v<Clause, ProcessId>) {
      scheduler.sim().Check(clause.slot_ != scheduler.running(), "a process waits for its own end");
      PoolId& joiners = scheduler.agenda().slots[clause.slot_].joiners;
      Pool* pool = scheduler.Find(joiners);
      scheduler.AwaitPool(pool != nullptr ? *pool : scheduler.Open(joiners, Pool::Kind::kSignal),
                          Pool::kTakers, index);
    } else if constexpr (kIsTime<Clause>) {
      scheduler.AwaitTime(clause, index);
    }
  }
};

}  // namespace internal

}  // namespace rubato

// A process is a struct with a body, which runs from top to bottom and may wait on the way:
//
//   struct Customer {
//     double arrived = 0;
//
//     RUBATO_PROCESS(auto& bank)
//       arrived = sim.Now();
//       RUBATO_WAIT(bank.counter.Request(), 5.0);
//       if (self.TimedOut()) return;
//       sim.Record("wait", sim.Now() - arrived);
//       RUBATO_WAIT(sim.Exponential(12));
//     RUBATO_END
//   };
//
// The body has the context as `sim`, a rubato::Process as `self`, and its object under the name
// that is given, if one is. An object may have a body itself, which starts with it.
//
// The body returns at each wait, and a switch jumps back to that place. So whatever is to last
// across a wait must be a field, and all of a process is plain state. The compiler refuses a local
// variable whose scope has a wait after it. A wait may not be inside another switch.
// clang-format off
#define RUBATO_PROCESS(...)                                                              \
  void RubatoResume([[maybe_unused]] ::rubato::Context& sim, ::rubato::Process& self     \
                    __VA_OPT__(, [[maybe_unused]]) __VA_ARGS__) {                        \
    RUBATO_INTERNAL_BEGIN_STRICTNESS                                                     \
    [[maybe_unused]] constexpr int kRubatoProcessStart = __COUNTER__;                    \
    switch (::rubato::internal::Waits::Position(self)) {                                 \
      default: ::rubato::internal::Waits::Lose(self);                                    \
      case 0:;

#define RUBATO_END } _Pragma("GCC diagnostic pop") }

// Waits for the first of its arguments, and gives up the others. Each is a delay, the id of a process
// whose end it waits for, or a call such as Request, Get or Put. They are evaluated once, in order.
#define RUBATO_WAIT(...) RUBATO_INTERNAL_WAIT(RUBATO_INTERNAL_POSITION, __VA_ARGS__)

// Likewise, but its first argument is a condition on the object's state. That is looked at again after
// each event that changes the object, and so it should change nothing, nor depend on the time.
#define RUBATO_WAIT_UNTIL(...) RUBATO_INTERNAL_WATCH(RUBATO_INTERNAL_POSITION, __VA_ARGS__)

// The compiler shows the second line with its error.
#define RUBATO_INTERNAL_POSITION \
  (__COUNTER__ - kRubatoProcessStart) /* A variable that lasts across a wait must be a field. */

#define RUBATO_INTERNAL_WAIT(position, ...)                                                        \
  do {                                                                                             \
    RUBATO_INTERNAL_REQUIRE_PROCESS;                                                               \
    if (::rubato::internal::Waits::Wait<false>(self, position, std::tuple{__VA_ARGS__})) return;   \
    [[fallthrough]];                                                                               \
    case position:;                                                                                \
  } while (false)

#define RUBATO_INTERNAL_WATCH(position, condition, ...)                                            \
  do {                                                                                             \
    RUBATO_INTERNAL_REQUIRE_PROCESS;                                                               \
    ::rubato::internal::Waits::Ask(self);                                                          \
    [[fallthrough]];                                                                               \
    case position:                                                                                 \
      if (::rubato::internal::Waits::IsOver(self)) break;                                          \
      if (condition) {                                                                             \
        ::rubato::internal::Waits::Meet(self, position);                                           \
      } else if (::rubato::internal::Waits::IsWaiting(self) ||                                     \
                 ::rubato::internal::Waits::Wait<true>(self, position, std::tuple{__VA_ARGS__})) { \
        return;                                                                                    \
      }                                                                                            \
  } while (false)

// Inside a body, this name is that of a local constant.
inline constexpr int kRubatoProcessStart = -1;
#define RUBATO_INTERNAL_REQUIRE_PROCESS                                                  \
  static_assert(kRubatoProcessStart >= 0, "A wait must stand between RUBATO_PROCESS and RUBATO_END; "  \
                                          "spawn a process, and let that wait.")

// C++ lets a jump pass a variable that has no first value, and a request be made with no wait.
#if defined(__clang__)
#define RUBATO_INTERNAL_UNSET _Pragma("GCC diagnostic error \"-Wsometimes-uninitialized\"")
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define RUBATO_INTERNAL_UNSET
#else
#define RUBATO_INTERNAL_UNSET _Pragma("GCC diagnostic error \"-Wmaybe-uninitialized\"")
#endif
#define RUBATO_INTERNAL_BEGIN_STRICTNESS                 \
  _Pragma("GCC diagnostic push")                         \
  _Pragma("GCC diagnostic error \"-Wuninitialized\"")    \
  _Pragma("GCC diagnostic error \"-Wunused-result\"")    \
  RUBATO_INTERNAL_UNSET
// clang-format on

#endif  // RUBATO_RUNTIME_TOOLKIT_PROCESS_H_
