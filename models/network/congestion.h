// PUBLIC. A congestion control for the model `network`, which `transport=NAME` then picks.
//
//   struct Gentle {
//     void OnAck(rubato::network::Window& window, const rubato::network::Ack& ack) {
//       window.GrowAsReno(ack);
//     }
//     void OnLoss(rubato::network::Window& window) { window.threshold = 0.8 * window.size; }
//     void OnMark(rubato::network::Window& window) { OnLoss(window); }  // Optional.
//   };
//
//   RUBATO_CONGESTION_CONTROL(Gentle, "gentle");
//
// Each flow has its own copy of the struct, which may have up to 8 fields, all of them doubles. The
// rules of a handler hold for it. The model finds losses, retransmits and keeps the timer.

#ifndef RUBATO_MODELS_NETWORK_CONGESTION_H_
#define RUBATO_MODELS_NETWORK_CONGESTION_H_

#include <array>
#include <concepts>
#include <cstring>
#include <map>
#include <string>
#include <type_traits>
#include <utility>

#include "rubato/model.h"

namespace rubato::network {

// An acknowledgement of new data. Times are in seconds.
struct Ack {
  double now = 0;
  double packets = 0;       // That it acknowledges for the first time.
  double rtt = 0;           // The latest sample of the round-trip time. There is one each round.
  bool is_marked = false;   // A queue has marked the packet that it answers.
  bool ends_round = false;  // All that was in flight at the end of the last round has arrived.
  bool may_grow = false;    // The flow is not still reacting to a loss or a mark.
};

// In packets.
struct Window {
  // One packet for each acknowledgement below the threshold, and one for each round above it.
  void GrowAsReno(const Ack& ack) {
    if (ack.may_grow) size += size < threshold ? 1 : 1 / size;
  }

  double size = 0;  // How many may be in flight. It is kept at 1 or more.
  // OnLoss and OnMark set it, at most once a round. It is raised to 2 if it is less. The size then
  // becomes this, or after a timeout, 1.
  double threshold = 0;
  double in_flight = 0;  // Sent, and not yet acknowledged. A change to it has no effect.
};

}  // namespace rubato::network

namespace rubato::internal {

// A congestion control whose type is erased. Its state is kept as numbers, which any machine can
// load.
struct CongestionControl {
  using State = std::array<double, 8>;

  struct OnlyDouble {
    template <std::same_as<double> T>
    operator T() const;  // NOLINT(google-explicit-constructor)
  };

  template <typename T, size_t... kIndex>
  static constexpr bool HasOnlyDoubles(std::index_sequence<kIndex...> /*fields*/) {
    return std::is_empty_v<T> || (sizeof(T) == sizeof...(kIndex) * sizeof(double) &&
                                  requires { T{(static_cast<void>(kIndex), OnlyDouble())...}; });
  }

  template <typename T, typename Call>
  static void With(State& state, Call call) {
    T control{};
    constexpr size_t kBytes = std::is_empty_v<T> ? 0 : sizeof(T);
    std::memcpy(static_cast<void*>(&control), state.data(), kBytes);
    call(control);
    std::memcpy(state.data(), &control, kBytes);
  }

  template <typename T>
  static bool Add(const std::string& name, bool is_shipped) {
    using network::Window;
    static_assert(std::is_aggregate_v<T> && std::is_trivially_copyable_v<T> &&
                      sizeof(T) <= sizeof(State) &&
                      HasOnlyDoubles<T>(std::make_index_sequence<sizeof(T) / sizeof(double)>()),
                  "A congestion control is a struct with up to 8 fields, all of them doubles.");
    static_assert(
        requires(T control, Window & window, const network::Ack& ack) {
          control.OnAck(window, ack);
          control.OnLoss(window);
        },
        "A congestion control needs OnAck(Window&, const Ack&) and OnLoss(Window&).");
    CongestionControl added;
    With<T>(added.first, [](T& control) { control = T{}; });
    added.on_ack = [](State& state, Window& window, const network::Ack& ack) {
      With<T>(state, [&](T& control) { control.OnAck(window, ack); });
    };
    added.on_loss = [](State& state, Window& window) {
      With<T>(state, [&](T& control) { control.OnLoss(window); });
    };
    if constexpr (requires { &T::OnMark; }) {
      added.on_mark = [](State& state, Window& window) {
        With<T>(state, [&](T& control) { control.OnMark(window); });
      };
    }
    if (!is_shipped || !All().contains(name)) All()[name] = added;
    return true;
  }

  static std::map<std::string, CongestionControl>& All() {
    static std::map<std::string, CongestionControl> all;
    return all;
  }

  State first{};
  void (*on_ack)(State&, network::Window&, const network::Ack&) = nullptr;
  void (*on_loss)(State&, network::Window&) = nullptr;
  void (*on_mark)(State&, network::Window&) = nullptr;  // With none, its packets are never marked.
};

}  // namespace rubato::internal

// One with a shipped name replaces the shipped one.
#define RUBATO_CONGESTION_CONTROL(Type, name)                                      \
  [[maybe_unused]] static const bool RUBATO_INTERNAL_JOIN(kRegistered, __LINE__) = \
      ::rubato::internal::CongestionControl::Add<Type>(                            \
          name, RUBATO_INTERNAL_ORIGIN == ::rubato::internal::Origin::kShipped)

#endif  // RUBATO_MODELS_NETWORK_CONGESTION_H_
