#ifndef RUBATO_RUNTIME_MODEL_CONTEXT_H_
#define RUBATO_RUNTIME_MODEL_CONTEXT_H_

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include "runtime/base/csv_row.h"
#include "runtime/base/errors.h"
#include "runtime/base/text.h"
#include "runtime/base/time_scale.h"
#include "runtime/codec/codec.h"
#include "runtime/model/internal/notes.h"
#include "runtime/model/internal/payload_pool.h"
#include "runtime/model/internal/sent_messages.h"
#include "runtime/model/internal/type_slot.h"
#include "runtime/random/random.h"
#include "transport/message.h"

namespace rubato {
namespace internal {
struct Blueprint;
template <typename T, typename Messages>
struct Dispatcher;
class Scheduler;

}  // namespace internal

// A file that objects write to, made by World::CreateFile.
enum class FileId : uint32_t { kStandardOutput };

// All that a handler may do, beyond changing its own object. It is valid until the handler
// returns. A time is either a double, in the model's units, or exact Ticks.
class Context : public Random, public TimeScale {
 public:
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  ObjectId Self() const { return self_; }
  // Of the message being handled, or of the last one of a bundle.
  ObjectId Sender() const { return sender_; }

  // In Finish it is the end or the stop, or else the time of the object's last event.
  double Now() const { return ToUnits(now_.tick); }
  Ticks NowTicks() const { return now_.tick; }
  // When results begin: what --warm-up or World::SetDefaultWarmUp gives, or else 0.
  Ticks WarmUpTicks() const { return warm_up_; }

  Ticks ToTicks(double units) const {
    const Ticks ticks = TimeScale::ToTicks(units);
    if (ticks.count < internal::Notes::kCoarseTicks && units != 0) [[unlikely]] {
      CheckRounding(units);
    }
    return ticks;
  }

  // With no delay, the message arrives at the same time, one step later. With an infinite one, it
  // never does.
  template <typename M>
  void Send(ObjectId to, Ticks delay, const M& message);
  template <typename M>
  void Send(ObjectId to, double delay, const M& message) {
    Send(to, DelayOf(delay), message);
  }

  template <typename M>
  void SendAt(ObjectId to, Ticks time, const M& message) {
    Send(to, time == Ticks::Never() ? time : time - now_.tick, message);
  }
  template <typename M>
  void SendAt(ObjectId to, double time, const M& message) {
    Send(to, DelayUntil(to, time), message);
  }

  // The object that has this name, or that will have it once it is created.
  ObjectId Named(std::string_view name) const;

  // Creates an object after `delay`, which is subject to the lookahead as a message's is. Its Start
  // runs then, before any message of that instant. The model lists T in its Creates.
  template <typename T>
  ObjectId Create(std::string_view name, Ticks delay, const T& state) {
    return CreateErased(name, delay, internal::kTypeSlot<T>, typeid(T), internal::Encode(state));
  }
  template <typename T>
  ObjectId Create(std::string_view name, double delay, const T& state) {
    return Create(name, DelayOf(delay), state);
  }

  // Destroys an object after `delay`, once it has handled the messages of that instant. Its Finish
  // does not run, and any later message to it is an error.
  void Destroy(ObjectId object, Ticks delay);
  void Destroy(ObjectId object, double delay) { Destroy(object, DelayOf(delay)); }

  // The value of this type that World::Share was given.
  template <typename T>
  const T& Shared() const {
    const void* value = shared_by_slot_[internal::kTypeSlot<T>];
    if (value == nullptr) RefuseUnshared(typeid(T));
    return *static_cast<const T*>(value);
  }

  // Output takes effect when the event commits, in the order of (instant, object). Print writes a
  // line to standard output. Write adds nothing to its pieces.
  template <typename... Pieces>
  void Print(const Pieces&... pieces) {
    WriteText(FileId::kStandardOutput, Text(pieces..., '\n'));
  }
  template <typename... Pieces>
  void Write(FileId file, const Pieces&... pieces) {
    WriteText(file, Text(pieces...));
  }

  // Writes a line of CSV. A spreadsheet will not take a text in it for a formula.
  template <typename... Cells>
  void WriteRow(FileId file, const Cells&... cells) {
    WriteText(file, internal::CsvRow(cells...));
  }

  // Adds a finite sample to the result `name`. During the warm-up it does nothing.
  void Record(std::string_view name, double value);
  // Says that the level `name` has had `value` from `since` until now. In its result, a value
  // counts by how long it lasted after the warm-up.
  void RecordLevel(std::string_view name, double value, Ticks since);

  // Ends the run normally, once the notice that World::AllowStop gave has passed. With no notice,
  // the events of this instant are the last.
  void Stop();

  // Stands in for computation that the model does not really do. A real worker spins for this long,
  // and the virtual cluster charges it to the worker's clock.
  void Compute(std::chrono::nanoseconds duration);

  // Ends the run with an error, if this event commits.
  template <typename... Pieces>
  [[noreturn]] void Fail(const Pieces&... reason) const {
    throw ModelError(reason...);
  }
  template <typename... Pieces>
  void Check(bool holds, const Pieces&... reason) const {
    if (!holds) Fail(reason...);
  }

 protected:
  Context(const internal::Blueprint& blueprint, internal::PayloadPool& payloads);
  ~Context() = default;

  uint32_t ChannelOf(std::string_view name, bool is_level);

  // The kernel sets these before each event, and takes what the handlers left after it.
  ObjectId self_{};
  ObjectId sender_{};
  Instant now_;
  internal::SentMessages sent_;
  std::string effects_;
  std::vector<std::string> result_names_;  // By the channel of a sample.
  std::chrono::nanoseconds computed_{};    // In all.
  const internal::Blueprint& blueprint_;
  internal::Notes notes_;
  std::set<Instant> stops_;  // Of the events that have called Stop, until they are committed.
  void (*before_handler_)() = nullptr;  // Only code that is not optimized calls it.
  bool finishing_ = false;
  bool ends_open_ = false;  // The run ends with its last event, at a time that no worker knows.
  internal::Scheduler* scheduler_ = nullptr;  // While an object that has processes is handled.

 private:
  template <typename T, typename Messages>
  friend struct internal::Dispatcher;
  friend class internal::Scheduler;

  // A double that holds fewer ticks than this gives them back exactly.
  static constexpr int64_t kExactTicks = int64_t{1} << 50;

  Ticks DelayOf(double units) const {
    const Ticks delay = ToTicks(units);
    if (delay == Ticks::Never()) [[unlikely]] {
      CheckFarDelay(units);
    }
    return delay;
  }
  Ticks DelayUntil(ObjectId to, double time) {
    const Ticks at = ToTicks(time);
    const Ticks delay = at - now_.tick;
    const bool is_plain = at.count < kExactTicks && (to == self_ ? Ticks{} : free_delay_) <= delay;
    return is_plain ? delay : MendDelay(to, time);
  }
  // For a time that rounding may have moved off the lookahead.
  Ticks MendDelay(ObjectId to, double time);
  // Throws unless a delay that no Ticks can hold is sure to be due after the end.
  void CheckFarDelay(double units) const;
  void CheckRounding(double units) const;
  void Doubt(internal::Topic topic, double value);

  // Returns when the message arrives, or throws if it breaks a rule.
  Instant CheckSend(ObjectId to, Ticks delay, uint32_t type, const std::type_info& message);
  // Throws unless the event has kept what its object promised `before` it. So many of its messages
  // are `checked` already.
  void CheckPromise(Ticks before, Ticks after, size_t checked);
  ObjectId CreateErased(std::string_view name, Ticks delay, size_t slot, const std::type_info& type,
                        std::string state);
  void SendBytes(ObjectId to, Ticks delay, uint32_t type, std::string_view bytes);
  void WriteText(FileId file, std::string_view text);
  void Unhandled(const internal::Message& message, const std::type_info& receiver);
  [[noreturn]] static void RefuseUnshared(const std::type_info& type);

  internal::PayloadPool& payloads_;
  const uint32_t* type_by_slot_;
  const void* const* shared_by_slot_;
  uint64_t object_count_;
  Ticks free_delay_;  // A message with this much delay may go to any object.
  Ticks warm_up_;
  size_t next_link_ = 0;  // Objects tend to send along their links in order.
  std::map<std::string, uint32_t, std::less<>> result_channels_;
  std::array<uint32_t, 64> recent_channels_{};  // By a hash of the name. Any may be wrong.
};

template <typename M>
inline void Context::Send(ObjectId to, Ticks delay, const M& message) {
  using internal::Message;
  static_assert(std::is_class_v<M>, "A message is a struct, and Send takes (to, delay, message).");
  const uint32_t type = type_by_slot_[internal::kTypeSlot<M>];
  uint64_t tick = static_cast<uint64_t>(now_.tick.count) + static_cast<uint64_t>(delay.count);
  uint32_t step = 0;
  if ((delay < free_delay_ && (to != self_ || delay.count < 1)) ||
      tick >= uint64_t{Ticks::Never().count} || Index(to) >= object_count_ ||
      type == internal::kUnlisted) [[unlikely]] {
    const Instant arrival = CheckSend(to, delay, type, typeid(M));
    tick = arrival.tick.count;
    step = arrival.step;
  }
  constexpr size_t kSize = internal::Codec<M>::kSize;
  if constexpr (kSize <= Message::kInlineBytes) {
    Message& out = sent_.Next();
    out.target = Message::Target(step, to);
    out.origin = Message::Origin(self_, type, kSize);
    out.payload = {};
    internal::Writer writer{out.payload.data()};
    internal::Write(message, writer);
    sent_.Keep(tick);
  } else {
    Message out{tick, Message::Target(step, to), Message::Origin(self_, type, 0), {}};
    internal::Writer writer{payloads_.Attach(out, internal::EncodedSize(message))};
    internal::Write(message, writer);
    sent_.Add(out);
  }
}

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_CONTEXT_H_
