#ifndef RUBATO_RUNTIME_KERNEL_OBJECTS_EVENT_CONTEXT_H_
#define RUBATO_RUNTIME_KERNEL_OBJECTS_EVENT_CONTEXT_H_

#include <chrono>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "runtime/kernel/objects/object.h"
#include "runtime/model/context.h"
#include "runtime/model/internal/blueprint.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {

inline constexpr std::string_view kStateIsLost =
    "an earlier event crashed when a rollback ran it again, so it reads memory that it should not";

// Runs a model's code, and holds what it sent and its effects for the kernel to take. An exception
// becomes an effect, and the event then sends nothing. Only std::bad_alloc is passed on: it is this
// machine's doing, and no part of the model's result.
class EventContext final : public Context {
 public:
  EventContext(const Blueprint& blueprint, PayloadPool& payloads)
      : Context(blueprint, payloads),
        payloads_(payloads),
        destruction_(blueprint.schema.destruction()) {}

  // Runs one event on `state`, and returns the object's condition after it.
  Condition Handle(const ObjectKind& kind, void* state, Condition condition,
                   std::span<const Message> bundle) {
    Begin(bundle.front().key());
    try {
      const InHandler mark;
      if (condition != Condition::kLive || kind.handle == nullptr ||
          bundle.back().type() == destruction_) [[unlikely]] {
        return HandleExistence(kind, state, condition, bundle);
      }
      kind.handle(state, *this, bundle);
      return Condition::kLive;
    } catch (...) {
      return Catch(kind, state);
    }
  }

  // Likewise, for a bundle of queries whose type handles them singly. `replay` may do what the
  // handler of one is known to do at the start of an event, and returns whether it has.
  Condition HandleQueries(const ObjectKind& kind, void* state, std::span<const Message> bundle,
                          absl::FunctionRef<bool(const Message&)> replay);
  using Context::ChannelOf;
  using Context::HasDrawn;

  Condition Start(ObjectId id, const ObjectKind& kind, void* state);
  // `end` is when the run has ended, or Never if that was for want of events.
  void Finish(ObjectId id, const ObjectKind& kind, Object& object, Ticks end);

  SentMessages& sent() { return sent_; }
  std::string& effects() { return effects_; }
  const std::vector<std::string>& result_names() const { return result_names_; }

  std::chrono::nanoseconds computed() const { return computed_; }

  void CallBeforeHandlers(void (*call)()) { before_handler_ = call; }
  Notes& notes() { return notes_; }
  // The instants of the events that have called Stop. Some may have been undone since.
  std::set<Instant>& stops() { return stops_; }
  // Forgets what an event has left behind, but for its effects.
  void DropSent();
  // Call it when the handler of the event at `key` has crashed. The event then fails as if it had
  // thrown, and the state, which may be too damaged to destroy, is leaked.
  Condition Crashed(EventKey key, const ObjectKind& kind, void* state, std::string_view cause);
  // As in "object 3 (G17) at time 2.5: " and the cause.
  std::string Describe(EventKey key, const ObjectKind& kind, void* state,
                       std::string_view cause) const;

 private:
  void Begin(EventKey key) {
    self_ = sender_ = ObjectOf(key);
    now_ = InstantOf(key);
    BeginStream(static_cast<uint64_t>(key >> 64), static_cast<uint64_t>(key));
  }

  // An event that creates or destroys its object, or that may find it gone.
  Condition HandleExistence(const ObjectKind& kind, void* state, Condition condition,
                            std::span<const Message> bundle);
  // Call it while an exception is being handled.
  Condition Catch(const ObjectKind& kind, void* state);

  PayloadPool& payloads_;
  uint32_t destruction_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_OBJECTS_EVENT_CONTEXT_H_
