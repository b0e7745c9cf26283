#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_

// The boundary at which a model's types are erased, so that the kernel compiles once.

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "runtime/codec/codec.h"
#include "runtime/codec/field_list.h"
#include "runtime/codec/heap_bytes.h"
#include "runtime/codec/stored.h"
#include "runtime/model/bundle.h"
#include "runtime/model/context.h"
#include "runtime/model/internal/cow_turn.h"
#include "runtime/model/internal/type_slot.h"

namespace rubato {

// A model's list of object types or of message types.
template <typename... T>
struct Types {};

namespace internal {

inline constexpr size_t kStateAlignment = 8;

// What the kernel can do with one type of object.
struct ObjectType {
  size_t size = 0;
  bool trivial = false;  // Copied with memcpy, and never destroyed.
  bool never_speculates = false;
  // Whether `load` gives the stored state whatever state it starts from, such as a default one.
  bool portable = true;
  bool has_unnamed_fields = false;  // As far as its size tells.
  std::vector<uint8_t> queries;     // By message type: whether handling it leaves the state alone.

  void (*handle)(void* state, Context& sim, std::span<const Message> bundle) = nullptr;
  void (*start)(void* state, Context& sim) = nullptr;         // Null if the type has none.
  void (*finish)(const void* state, Context& sim) = nullptr;  // Likewise.

  // These three construct a state at `to`. A handler cannot tell whether `copy` has copied its
  // state, and no handler may be running on this thread when these or the rest are called.
  void (*copy)(void* to, const void* from) = nullptr;
  void (*move)(void* to, void* from) = nullptr;
  void (*decode)(void* to, std::string_view bytes) = nullptr;
  void (*destroy)(void* state) = nullptr;
  std::string (*encode)(const void* state) = nullptr;
  // A state's *stored bytes* are what travels or is kept for later: `load` turns a state of the
  // same object into the one that `store` was given. If it throws, the state stays as it was.
  // They begin with the canonical bytes, and `load` also accepts those alone.
  std::string (*store)(const void* state) = nullptr;
  void (*load)(void* state, std::string_view bytes) = nullptr;
  void (*construct)(void* to) = nullptr;              // A default state.
  size_t (*copy_bytes)(const void* state) = nullptr;  // Roughly, the memory that a copy takes.
  FieldList (*fields)(std::string_view bytes) = nullptr;
};

// A model's types, numbered as it lists them. Its message types lie between the two of the
// runtime, so a bundle starts with any creation and ends with any destruction.
struct Schema {
  static constexpr uint32_t kCreation = 0;
  uint32_t destruction() const { return message_names.size() - 1; }
  bool creates() const { return first_created < objects.size(); }

  std::vector<ObjectType> objects;
  size_t first_created = 0;  // The types from here on are those of the model's Creates.
  std::vector<std::string> message_names;
  std::vector<FieldList (*)(std::string_view bytes)> message_fields;  // Null for the runtime's.
  std::vector<uint32_t> object_by_slot = std::vector<uint32_t>(TypeSlotCount(), kUnlisted);
  std::vector<uint32_t> message_by_slot = object_by_slot;
};

template <typename T, typename M>
concept Handles = requires(T& object, Context& sim, const M& message) {
  object.On(sim, message);
};

// A handler that would never be called.
template <typename T, typename M>
concept ChangesMessage =
    !Handles<T, M> &&
    (
        requires(T & object, Context& sim, M& message) { object.On(sim, message); } ||
        requires(T & object, Context& sim, M&& message) { object.On(sim, std::move(message)); });

template <typename T, typename Pointer>
concept HasHandler = requires {
  static_cast<Pointer>(&T::On);
};

template <typename T, typename... M>
struct Dispatcher<T, Types<M...>> {
  static_assert(!(ChangesMessage<T, M> || ... || ChangesMessage<T, Bundle>),
                "A handler takes its message or bundle as const M&, or by value.");
  static_assert((Handles<T, M> || ... || Handles<T, Bundle>),
                "An object needs a public On(rubato::Context&, const M&) for a listed message.");
  static_assert(std::is_default_constructible_v<T> && std::is_copy_constructible_v<T>,
                "An object must be default-constructible and copyable.");
  static_assert(alignof(T) <= kStateAlignment, "An object may be aligned to at most 8 bytes.");

  // A flat state holds no Cow, and so needs none of their bookkeeping.
  struct Nothing {};
  template <typename Guard>
  using IfNotFlat = std::conditional_t<std::is_trivially_copyable_v<T>, Nothing, Guard>;

  static void Handle(void* state, Context& sim, std::span<const Message> bundle) {
    [[maybe_unused]] const IfNotFlat<HandlerTurn> turn;
    T& object = *static_cast<T*>(state);
    if constexpr ((Handles<T, M> || ...)) {
      for (const Message& message : bundle) {
        sim.sender_ = message.sender();
        uint32_t type = Schema::kCreation;
        const bool handled =
            ((message.type() == ++type && Deliver<M>(object, sim, message)) || ...);
        if (!handled && !Handles<T, Bundle>) sim.Unhandled(message, typeid(T));
      }
    }
    if constexpr (Handles<T, Bundle>) {
      sim.sender_ = bundle.back().sender();
      Call(object, sim, Bundle(bundle, sim.type_by_slot_));
    }
  }

  // Whether the handler that a message of this type reaches, if there is one, is const or static.
  // A handler that is neither wins the call, so its presence decides.
  template <typename Payload>
  static constexpr bool kLeavesAlone =
      !Handles<T, Payload> || (!HasHandler<T, void (T::*)(Context&, const Payload&)> &&
                               !HasHandler<T, void (T::*)(Context&, Payload)> &&
                               (HasHandler<T, void (T::*)(Context&, const Payload&) const> ||
                                HasHandler<T, void (T::*)(Context&, Payload) const> ||
                                HasHandler<T, void (*)(Context&, const Payload&)>));

  // A query gets a const object, so no overload can change what is not saved.
  template <typename Payload>
  static void Call(T& object, Context& sim, const Payload& payload) {
    static_cast<std::conditional_t<kLeavesAlone<Payload>, const T&, T&>>(object).On(sim, payload);
  }

  template <typename Payload>
  static bool Deliver(T& object, Context& sim, const Message& message) {
    if constexpr (Handles<T, Payload>) Call(object, sim, PayloadOf<Payload>(message));
    return Handles<T, Payload>;
  }

  static ObjectType Erase() {
    ObjectType type;
    type.size = sizeof(T);
    type.trivial = std::is_trivially_copyable_v<T>;
    type.never_speculates = requires { requires T::kNeverSpeculates; };
    type.portable = kPortable<T>;
    type.has_unnamed_fields = HasUnnamedFields<T>();
    type.queries = {false, (kLeavesAlone<M> && kLeavesAlone<Bundle>)..., false};
    type.handle = &Handle;
    // A Start or Finish with the wrong signature must not be passed over in silence.
    if constexpr (
        requires { &T::Start; } || requires(T & object, Context & sim) { object.Start(sim); }) {
      static_assert(
          requires(T & object, Context & sim) { object.Start(sim); },
          "Declare Start as: void Start(rubato::Context& sim).");
      type.start = [](void* state, Context& sim) {
        [[maybe_unused]] const IfNotFlat<HandlerTurn> turn;
        static_cast<T*>(state)->Start(sim);
      };
    }
    if constexpr (
        requires { &T::Finish; } || requires(T & object, Context & sim) { object.Finish(sim); }) {
      static_assert(
          requires(const T& object, Context& sim) { object.Finish(sim); },
          "Declare Finish as: void Finish(rubato::Context& sim) const.");
      type.finish = [](const void* state, Context& sim) {
        [[maybe_unused]] const IfNotFlat<HandlerTurn> turn;
        static_cast<const T*>(state)->Finish(sim);
      };
    }
    type.copy = [](void* to, const void* from) {
      [[maybe_unused]] const IfNotFlat<RuntimeTurn> turn;
      [[maybe_unused]] const IfNotFlat<Copying<CopyFor::kSaving>> copying;
      new (to) T(*static_cast<const T*>(from));
    };
    type.move = [](void* to, void* from) {
      [[maybe_unused]] const IfNotFlat<Copying<CopyFor::kMoving>> copying;
      new (to) T(std::move(*static_cast<T*>(from)));
    };
    type.decode = [](void* to, std::string_view bytes) {
      [[maybe_unused]] const IfNotFlat<RuntimeTurn> turn;
      new (to) T(Decode<T>(bytes));
    };
    type.destroy = [](void* state) {
      [[maybe_unused]] const IfNotFlat<RuntimeTurn> turn;
      std::destroy_at(static_cast<T*>(state));
    };
    type.encode = [](const void* state) { return Encode(*static_cast<const T*>(state)); };
    type.store = [](const void* state) { return Store(*static_cast<const T*>(state)); };
    type.load = [](void* state, std::string_view bytes) {
      [[maybe_unused]] const IfNotFlat<RuntimeTurn> turn;
      T loaded = Load(*static_cast<const T*>(state), bytes);
      std::destroy_at(static_cast<T*>(state));
      new (state) T(std::move(loaded));
    };
    type.construct = [](void* to) { new (to) T(); };
    type.copy_bytes = [](const void* state) { return CopyBytes(*static_cast<const T*>(state)); };
    type.fields = &FieldsIn<T>;
    return type;
  }
};

template <typename... T, typename... C, typename... M>
Schema MakeSchema(Types<T...> /*objects*/, Types<C...> /*creates*/, Types<M...> /*messages*/) {
  static_assert(sizeof...(T) + sizeof...(C) <= 1000 && sizeof...(M) <= 1000,
                "A model may list 1,000 object types and 1,000 message types.");
  Schema schema;
  schema.objects = {Dispatcher<T, Types<M...>>::Erase()..., Dispatcher<C, Types<M...>>::Erase()...};
  schema.first_created = sizeof...(T);
  schema.message_names = {"creation", TypeName(typeid(M))..., "destruction"};
  schema.message_fields = {nullptr, &FieldsIn<M>..., nullptr};
  uint32_t number = 0;
  for (const size_t slot : std::vector<size_t>{kTypeSlot<T>..., kTypeSlot<C>...}) {
    schema.object_by_slot[slot] = number++;
  }
  number = Schema::kCreation;
  for (const size_t slot : std::vector<size_t>{kTypeSlot<M>...}) {
    schema.message_by_slot[slot] = ++number;
  }
  return schema;
}

}  // namespace internal
}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_
