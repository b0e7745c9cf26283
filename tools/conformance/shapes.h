#ifndef RUBATO_TOOLS_CONFORMANCE_SHAPES_H_
#define RUBATO_TOOLS_CONFORMANCE_SHAPES_H_

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "rubato/model.h"

namespace rubato::conformance {

// A model that is uneven in a way that costs a careless kernel time or memory. Its work grows in
// proportion to `size`.
//
// *Tokens* pass from event to event, each staying with one node for a `burst` and then moving to
// the next. Other fields add far timers, side traffic, output or state to that.
struct Shape {
  enum Wiring { kRing, kOneWay, kUnconnected };

  const char* name;
  Wiring wiring = kRing;
  int32_t nodes = 4;       // With 0, there are half as many as `size`.
  bool one_token = false;  // Else each node starts one.
  int32_t burst = 0;       // With 0, a token never moves.
  int32_t load_bytes = 0;  // If not 0, each event sends this much to the next node.
  int32_t print_bytes = 0;
  int32_t state_bytes = 0;
  int32_t growth_bytes = 0;  // Of the state, with each event.
  bool far_timer = false;    // Each node has one, due after all else.
  bool up_front = false;     // All events are scheduled at the start.
  // Each event also sets a distant timeout, and there are timers at every order of magnitude.
  bool skewed = false;
  std::chrono::microseconds slowness{};  // Of each event of the last node.
  std::chrono::microseconds stall{};     // Of its first.
};

inline constexpr std::array kShapes = {
    Shape{.name = "thousands of objects", .nodes = 0, .burst = 1, .print_bytes = 300},
    Shape{.name = "far timers", .nodes = 2, .one_token = true, .burst = 10, .far_timer = true},
    Shape{.name = "a trace scheduled up front", .wiring = Shape::kOneWay, .up_front = true},
    Shape{.name = "skewed delays", .wiring = Shape::kUnconnected, .nodes = 50, .skewed = true},
    Shape{.name = "a one-way network",
          .wiring = Shape::kOneWay,
          .nodes = 2,
          .load_bytes = 2000,
          .slowness = std::chrono::microseconds(20)},
    Shape{.name = "unconnected parts with heavy output",
          .wiring = Shape::kUnconnected,
          .print_bytes = 2000,
          .slowness = std::chrono::microseconds(20)},
    Shape{.name = "a stalled worker",
          .wiring = Shape::kOneWay,
          .load_bytes = 1000,
          .print_bytes = 1000,
          .stall = std::chrono::microseconds(50'000)},
    Shape{.name = "large states",
          .one_token = true,
          .burst = 200,
          .state_bytes = 40'000,
          .far_timer = true},
    Shape{.name = "growing states",
          .wiring = Shape::kOneWay,
          .nodes = 2,
          .load_bytes = 1,
          .growth_bytes = 32},
};

struct ShapedModel {
  struct Token {
    int32_t left;
  };
  struct Load {
    std::vector<uint8_t> bytes;
  };
  struct Timer {};

  struct Node {
    static void Start(Context& sim);
    void On(Context& sim, const Token& token);
    void On(Context& sim, const Load& load);
    void On(Context& sim, const Timer& timer);
    void Finish(Context& sim) const;

    uint64_t hash = 0;
    int32_t events = 0;
    std::vector<uint8_t> memory;
  };

  using Objects = Types<Node>;
  using Messages = Types<Token, Load, Timer>;

  int32_t nodes() const { return shape.nodes != 0 ? shape.nodes : size / 2; }
  void Build(World& world) const;

  Shape shape;
  int32_t size;  // The events of all tokens.
};

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_SHAPES_H_
