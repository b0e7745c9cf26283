#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_

// The boundary at which a model's types are erased, so that the kernel compiles once.

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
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
  bool handles_singly = false;      // To handle a bundle is to handle each of its messages in turn.
  std::vector<uint8_t> queries;     // By message type: whether handling it leaves the state alone.

  void (*handle)(void* state, Context& sim, std::span<const Message> bundle) = nullptr;
  void (*start)(void* state, Context& sim) = nullptr;         // Null if the type has none.
  void (*finish)(const void* state, Context& sim) = nullptr;  // Likewise.
  Ticks (*promise)(const void* state) = nullptr;              // Likewise: its SendsNothingBefore.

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
  bool IsOfTimer(const Message& message) const {
    return message.sender() == message.receiver() &&
           std::find(timer_messages.begin(), timer_messages.end(), message.type()) !=
               timer_messages.end();
  }
  bool creates() const { return first_created < objects.size(); }

  std::vector<ObjectType> objects;
  size_t first_created = 0;  // The types from here on are those of the model's Creates.
  std::vector<std::string> message_names;
  std::vector<FieldList (*)(std::string_view bytes)> message_fields;  // Null for the runtime's.
  std::vector<uint32_t> object_by_slot = std::vector<uint32_t>(TypeSlotCount(), kUnlisted);
  std::vector<uint32_t> message_by_slot = object_by_slot;
  bool has_no_mail = false;  // The model has no Messages, so its objects are independent.
  // The types that timers send. An object that is gone cannot stop its timers, so they lapse.
  std::vector<uint32_t> timer_messages;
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

// What a library does around the handlers of an object whose state has one of its parts. Such a
// *companion* lasts for one event, Start or Finish. This one does nothing.
struct NoCompanion {
  static constexpr bool kActs = false;
  // A type of message that only it sends and takes, or void. It comes after the model's own.
  using OwnMessage = void;
  // Whether it takes an M for which the object has no handler, by Take(message). That
  // returns whether the message has mattered.
  template <typename M>
  static constexpr bool kTakes = false;

  static void BeforeStart() {}
  static void AfterChange() {}  // After Start, and after the handlers of any event but a query.
  static void BeforeFinish() {}
  static void AfterFinish() {}
};

// The toolkit specializes it.
template <typename T>
struct Companion : NoCompanion {
  Companion(T& /*object*/, Context& /*sim*/) {}
};

template <typename T>
concept HasStart = requires {
  &T::Start;
}
|| requires(T& object, Context& sim) { object.Start(sim); };
template <typename T>
concept HasFinish = requires {
  &T::Finish;
}
|| requires(T& object, Context& sim) { object.Finish(sim); };

template <typename T>
concept Promises = requires {
  &T::SendsNothingBefore;
};

template <typename T, typename... M>
struct Dispatcher<T, Types<M...>> {
  // Whether a message of this type goes to its companion.
  template <typename Payload>
  static constexpr bool kPassesOn = std::is_same_v<Payload, typename Companion<T>::OwnMessage> ||
                                    (Companion<T>::template kTakes<Payload> &&
                                     !Handles<T, Payload>);
  static constexpr bool kPassesAnyOn = (kPassesOn<M> || ...);
  static constexpr bool kNeedsNoHandler =
      (HasStart<T> || HasFinish<T> || kPassesAnyOn) && !requires {
    &T::On;
  };

  static_assert(!(ChangesMessage<T, M> || ... || ChangesMessage<T, Bundle>),
                "A handler takes its message or bundle as const M&, or by value.");
  static_assert((Handles<T, M> || ... || Handles<T, Bundle>) || kNeedsNoHandler,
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
    [[maybe_unused]] const Ticks promised = PromiseOf(state);
    [[maybe_unused]] const size_t checked = Promises<T> ? sim.sent_.of_event().size() : 0;
    Companion<T> companion(object, sim);
    bool changes = false;
    size_t own = 0;  // The companion's own messages, with which the bundle ends.
    if constexpr ((Handles<T, M> || ...) || kPassesAnyOn || !Handles<T, Bundle>) {
      for (const Message& message : bundle) {
        sim.sender_ = message.sender();
        [[maybe_unused]] uint32_t type = Schema::kCreation;
        const bool handled = ((message.type() == ++type &&
                               Deliver<M>(object, companion, sim, message, changes, own)) ||
                              ...);
        if (!handled && !Handles<T, Bundle>) sim.Unhandled(message, typeid(T));
      }
    }
    if constexpr (Handles<T, Bundle>) {
      bundle = bundle.first(bundle.size() - own);
      if (!kPassesAnyOn || !bundle.empty()) {
        sim.sender_ = bundle.back().sender();
        Call(object, sim, Bundle(bundle, sim.type_by_slot_));
        changes |= !kLeavesAlone<Bundle>;
      }
    }
    if (changes) companion.AfterChange();
    if constexpr (Promises<T>) sim.CheckPromise(promised, PromiseOf(state), checked);
  }

  static Ticks PromiseOf([[maybe_unused]] const void* state) {
    if constexpr (Promises<T>) {
      static_assert(
          requires(const T& object, Ticks ticks) { ticks = object.SendsNothingBefore(); },
          "Declare it as: rubato::Ticks SendsNothingBefore() const.");
      return static_cast<const T*>(state)->SendsNothingBefore();
    }
    return {};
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

  // `rubato verify` fills the stack to find what a handler leaves unset. Calls that are not inlined
  // spoil that, so it then has to be done again.
  [[gnu::always_inline]] static void BeforeHandler([[maybe_unused]] Context& sim) {
#ifndef __OPTIMIZE__
    if (sim.before_handler_ != nullptr) sim.before_handler_();
#endif
  }

  // A query gets a const object, so no overload can change what is not saved.
  template <typename Payload>
  static void Call(T& object, Context& sim, const Payload& payload) {
    BeforeHandler(sim);
    static_cast<std::conditional_t<kLeavesAlone<Payload>, const T&, T&>>(object).On(sim, payload);
  }

  template <typename Payload>
  static bool Deliver(T& object, Companion<T>& companion, Context& sim, const Message& message,
                      bool& changes, size_t& own) {
    if constexpr (kPassesOn<Payload>) {
      changes |= companion.Take(PayloadOf<Payload>(message));
      own += std::is_same_v<Payload, typename Companion<T>::OwnMessage> ? 1 : 0;
    } else if constexpr (Handles<T, Payload>) {
      Call(object, sim, PayloadOf<Payload>(message));
      changes |= !kLeavesAlone<Payload>;
    }
    return kPassesOn<Payload> || Handles<T, Payload>;
  }

  static void Start(void* state, Context& sim) {
    [[maybe_unused]] const IfNotFlat<HandlerTurn> turn;
    T& object = *static_cast<T*>(state);
    [[maybe_unused]] const Ticks promised = PromiseOf(state);
    Companion<T> companion(object, sim);
    companion.BeforeStart();
    BeforeHandler(sim);
    if constexpr (requires { object.Start(sim); }) object.Start(sim);
    companion.AfterChange();
    if constexpr (Promises<T>) sim.CheckPromise(promised, PromiseOf(state), 0);
  }

  static void Finish(const void* state, Context& sim) {
    [[maybe_unused]] const IfNotFlat<HandlerTurn> turn;
    const T& object = *static_cast<const T*>(state);
    Companion<T> companion(const_cast<T&>(object), sim);  // It only reads.
    companion.BeforeFinish();
    if constexpr (requires { object.Finish(sim); }) object.Finish(sim);
    companion.AfterFinish();
  }

  static ObjectType Erase() {
    ObjectType type;
    type.size = sizeof(T);
    type.trivial = std::is_trivially_copyable_v<T>;
    type.never_speculates = requires { requires T::kNeverSpeculates; };
    type.portable = kPortable<T>;
    type.has_unnamed_fields = HasUnnamedFields<T>();
    type.queries = {false, (kLeavesAlone<M> && kLeavesAlone<Bundle> && !kPassesOn<M>)..., false};
    type.handles_singly = !Handles<T, Bundle> && !kPassesAnyOn;
    type.handle = &Handle;
    if constexpr (Promises<T>) type.promise = &PromiseOf;
    // A Start or Finish with the wrong signature must not be passed over in silence.
    static_assert(
        !HasStart<T> || requires(T & object, Context & sim) { object.Start(sim); },
        "Declare Start as: void Start(rubato::Context& sim).");
    static_assert(
        !HasFinish<T> || requires(const T& object, Context& sim) { object.Finish(sim); },
        "Declare Finish as: void Finish(rubato::Context& sim) const.");
    if constexpr (HasStart<T> || Companion<T>::kActs) type.start = &Start;
    if constexpr (HasFinish<T> || Companion<T>::kActs) type.finish = &Finish;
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
Schema SchemaOf(Types<T...> /*objects*/, Types<C...> /*creates*/, Types<M...> /*messages*/) {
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
  for (const size_t* slot : TimerSlots())
    schema.timer_messages.push_back(schema.message_by_slot[*slot]);
  return schema;
}

// Adds to the messages that of the first companion which has one. There is only one such type.
template <typename... M, typename... Own>
auto WithOwnMessage(Types<M...> messages, Types<Own...> /*owns*/) {
  constexpr std::array<bool, sizeof...(Own)> kLacks = {std::is_void_v<Own>...};
  constexpr size_t kFirst = std::find(kLacks.begin(), kLacks.end(), false) - kLacks.begin();
  if constexpr (kFirst == sizeof...(Own)) {
    return messages;
  } else {
    return Types<M..., std::remove_pointer_t<std::tuple_element_t<kFirst, std::tuple<Own*...>>>>();
  }
}

template <typename... T, typename... C, typename Messages>
Schema MakeSchema(Types<T...> objects, Types<C...> creates, Messages messages) {
  using Owns = Types<typename Companion<T>::OwnMessage..., typename Companion<C>::OwnMessage...>;
  return SchemaOf(objects, creates, WithOwnMessage(messages, Owns()));
}

}  // namespace internal
}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_SCHEMA_H_
