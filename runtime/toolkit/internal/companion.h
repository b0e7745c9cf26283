#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_COMPANION_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_COMPANION_H_

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

#include "runtime/codec/parts.h"
#include "runtime/model/internal/schema.h"
#include "runtime/toolkit/processes.h"
#include "runtime/toolkit/store.h"

namespace rubato::internal {

// Joins the toolkit to the objects that use it: it runs their processes, fills their mailboxes, and
// records their levels at the end.

template <typename T>
concept Finishes = requires(const T& part, Context& sim) {
  part.RubatoFinish(sim);
};

// Whether a T can have a part that Finishes. `Outer` are the types around it, of which it may be
// one.
template <typename T, typename... Outer>
constexpr bool MayFinish() {
  if constexpr (Finishes<T>) {
    return true;
  } else if constexpr (std::is_trivially_copyable_v<T> || (std::is_same_v<T, Outer> || ...)) {
    return false;
  } else {
    return []<typename... Part>(TypeList<Part...>) {
      return (MayFinish<Part, T, Outer...>() || ...);
    }(PartTypes<T>());
  }
}

template <typename T>
void FinishParts(const T& value, Context& sim) {
  if constexpr (Finishes<T>) {
    value.RubatoFinish(sim);
  } else if constexpr (SharesMemory<T> && !Iterable<T>) {
    FinishParts(*value, sim);
  } else if constexpr (MayFinish<T>()) {
    ForEachPart(value, [&sim](const auto& part) { FinishParts(part, sim); });
  }
}

template <typename T>
inline constexpr bool kIsProcesses = false;
template <typename... Body>
inline constexpr bool kIsProcesses<Processes<Body...>> = true;

// Among the object's own fields: how many are Processes, the first that is, and the first
// Mailbox<M>.
template <typename Object, typename Parts = decltype(PartTypes<Object>())>
struct OwnFields;
template <typename Object, typename... Part>
struct OwnFields<Object, TypeList<Part...>> {
  static constexpr size_t kNone = sizeof...(Part);
  static constexpr size_t First(std::array<bool, sizeof...(Part)> matches) {
    return std::find(matches.begin(), matches.end(), true) - matches.begin();
  }

  static constexpr size_t kProcessesCount = ((Composite<Object> && kIsProcesses<Part>)+... + 0);
  static constexpr size_t kProcesses = First({kIsProcesses<Part>...});
  template <typename M>
  static constexpr size_t kMailbox = First({std::is_same_v<Part, Mailbox<M>>...});
};

template <typename T>
concept HasBody = requires(T& value, Context& sim, Process& self) {
  value.RubatoResume(sim, self);
};

// The scheduler of one type of object.
template <typename Object>
class Conductor final : public Scheduler {
 public:
  Conductor(Object& object, Context& sim)
      : Scheduler(sim, ProcessesOf(object).agenda_), object_(object) {}

  void Begin() {
    agenda().begun = sim().NowTicks();
    if constexpr (HasBody<Object>) ProcessesOf(object_).Admit(std::monostate());
  }

  void Run() {
    auto& processes = ProcessesOf(object_);
    Process self(*this);
    agenda().latest = sim().NowTicks();
    while (Advance()) {
      if (running() >= processes.bodies_.size()) [[unlikely]] {
        std::ranges::move(processes.newborn_, std::back_inserter(processes.bodies_));
        processes.newborn_.clear();
      }
      auto& any = processes.bodies_[running()];
      std::visit([&](auto& body) { Resume(body, self); }, any);
      if (slot().status != Status::kRunning) continue;
      EndRunning();
      any.template emplace<0>();
    }
  }

  uint16_t NumberOfField(const void* address) override {
    size_t number = 0;
    if (!FindField(running(), [&](void* field) { return field == address || (++number, false); })) {
      sim().Fail("a process waits to Get an item into something that is not a field of its own");
    }
    return number;
  }
  void* FieldOf(uint32_t process, uint16_t number) override {
    void* found = nullptr;
    FindField(process, [&](void* field) { return found = field, number-- == 0; });
    return found;
  }

 private:
  static auto& ProcessesOf(Object& object) {
    return std::get<OwnFields<Object>::kProcesses>(AsTuple(object));
  }

  template <typename Body>
  void Resume(Body& body, Process& self) {
    if constexpr (std::is_same_v<Body, std::monostate>) {
      if constexpr (HasBody<Object>) object_.RubatoResume(sim(), self);
    } else if constexpr (HasBody<Body>) {
      body.RubatoResume(sim(), self);
    } else {
      static_assert(
          requires { body.RubatoResume(sim(), self, object_); },
          "A process needs a public RUBATO_PROCESS(auto& object) ... RUBATO_END.");
      body.RubatoResume(sim(), self, object_);
    }
  }

  // The fields of the object's own body are the object's.
  template <typename Matches>
  bool FindField(uint32_t process, Matches matches) {
    auto& any = ProcessesOf(object_).bodies_[process];
    if (any.index() == 0) return FindIn(object_, matches);
    return std::visit([&](auto& body) { return FindIn(body, matches); }, any);
  }
  template <typename T, typename Matches>
  static bool FindIn(T& value, Matches& matches) {
    if constexpr (Composite<T> && !kIsProcesses<T> && !Finishes<T>) {
      const auto find = [&](auto& field) {
        return matches(std::addressof(field)) || FindIn(field, matches);
      };
      return std::apply([&](auto&... field) { return (find(field) || ...); }, AsTuple(value));
    } else {
      return false;
    }
  }

  Object& object_;
};

template <typename Object>
requires(OwnFields<Object>::kProcessesCount != 0) struct Companion<Object> {
  static_assert(OwnFields<Object>::kProcessesCount == 1,
                "An object has one rubato::Processes<...>, which lists all types of process.");

  static constexpr bool kActs = true;
  using OwnMessage = Wake;
  template <typename M>
  static constexpr bool kTakes =
      OwnFields<Object>::template kMailbox<M> != OwnFields<Object>::kNone;

  Companion(Object& object, Context& sim) : object(object), conductor(object, sim) {}

  bool Take(Wake wake) { return conductor.Hear(wake); }
  template <typename M>
  bool Take(M message) {
    return std::get<OwnFields<Object>::template kMailbox<M>>(AsTuple(object))
        .TryPut(conductor.sim(), std::move(message));
  }
  void BeforeStart() { conductor.Begin(); }
  void AfterChange() { conductor.Run(); }
  void BeforeFinish() { conductor.BeginFinish(); }
  void AfterFinish() { FinishParts(object, conductor.sim()); }

  Object& object;
  Conductor<Object> conductor;
};

template <typename Object>
requires(OwnFields<Object>::kProcessesCount == 0 &&
         (MayFinish<Object>() || HasBody<Object>)) struct Companion<Object> : NoCompanion {
  static_assert(!HasBody<Object>,
                "An object that has a body needs a field: rubato::Processes<> processes;");

  static constexpr bool kActs = true;

  Companion(Object& object, Context& sim) : object(object), sim(sim) {}
  void AfterFinish() { FinishParts(object, sim); }

  Object& object;
  Context& sim;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_COMPANION_H_
