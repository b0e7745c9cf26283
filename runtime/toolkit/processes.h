#ifndef RUBATO_RUNTIME_TOOLKIT_PROCESSES_H_
#define RUBATO_RUNTIME_TOOLKIT_PROCESSES_H_

#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "runtime/toolkit/process.h"

namespace rubato {

namespace internal {
template <typename Object>
class Conductor;
}  // namespace internal

// The processes of an object, which has one such field among its own. `Body` lists their types.
template <typename... Body>
class Processes {
 public:
  Processes() = default;
  // These start with the object, in this order.
  template <typename... First>
  requires(sizeof...(First) > 0 &&
           (!std::is_same_v<First, Processes> && ...)) explicit Processes(First... first) {
    (Spawn(std::move(first)), ...);
  }

  // It starts at this instant, once the handler has returned or the running process waits.
  template <typename New>
  ProcessId Spawn(New body) {
    constexpr bool kIsListed = (std::is_same_v<New, Body> || ...);
    static_assert(kIsListed,
                  "List the type of this process in the object's rubato::Processes<...>.");
    if constexpr (kIsListed) {
      return Admit(std::move(body));
    } else {
      return {};
    }
  }

  bool Alive(ProcessId id) const { return id.IsIn(agenda_); }

  // Ends its wait, or if it is not waiting, its next. Returns false if the process has ended.
  bool Interrupt(Context& sim, ProcessId id) {
    if (!Alive(id)) return false;
    internal::Scheduler::Of(sim).Interrupt(id.slot_);
    return true;
  }

  RUBATO_FIELDS(agenda_, bodies_, newborn_);

 private:
  template <typename Object>
  friend class internal::Conductor;

  // The first alternative is that of a free slot, and of the object's own body.
  using AnyBody = std::variant<std::monostate, Body...>;

  template <typename New>
  ProcessId Admit(New&& body) {
    const uint32_t slot = agenda_.Admit();
    if (slot < bodies_.size()) {
      bodies_[slot].template emplace<New>(std::forward<New>(body));
    } else {
      newborn_.emplace_back(std::in_place_type<New>, std::forward<New>(body));
    }
    return {agenda_, slot};
  }

  internal::Agenda agenda_;
  std::vector<AnyBody> bodies_;  // By slot.
  // Those of the slots after them. They join the others when no process is running, as that may
  // move all.
  std::vector<AnyBody> newborn_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_PROCESSES_H_
