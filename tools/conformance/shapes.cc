#include "tools/conformance/shapes.h"

namespace rubato::conformance {
namespace {

constexpr Ticks kLookahead{10};
constexpr Ticks kFar{int64_t{1} << 60};

ObjectId NextOf(Context& sim) {
  return ObjectAt((Index(sim.Self()) + 1) % sim.Shared<ShapedModel>().nodes());
}

bool IsLast(Context& sim) { return Index(NextOf(sim)) == 0; }

Ticks Delay(Context& sim) { return kLookahead + Ticks{sim.Between(0, 20)}; }

void Print(Context& sim, uint64_t hash) {
  const int32_t bytes = sim.Shared<ShapedModel>().shape.print_bytes;
  if (bytes != 0) sim.Print(hash, std::string(bytes, '.'));
}

}  // namespace

void ShapedModel::Node::Start(Context& sim) {
  const auto& model = sim.Shared<ShapedModel>();
  const Shape& shape = model.shape;
  const bool first = Index(sim.Self()) == 0;
  const int32_t share = shape.one_token ? model.size : model.size / model.nodes();
  Print(sim, 0);
  if (shape.far_timer) sim.Send(sim.Self(), kFar, Timer{});
  for (Ticks at{100'000'000}; shape.skewed && first && at < kFar; at = at * 10) {
    sim.Send(sim.Self(), at, Timer{});
  }
  for (int32_t i = 0; shape.up_front && i < share; ++i) {
    sim.Send(IsLast(sim) ? sim.Self() : NextOf(sim),
             kLookahead + Ticks{sim.Between(0, 100 * share)}, Token{1});
  }
  if (!shape.up_front && (first || !shape.one_token))
    sim.Send(sim.Self(), Delay(sim), Token{share});
}

void ShapedModel::Node::On(Context& sim, const Token& token) {
  const Shape& shape = sim.Shared<ShapedModel>().shape;
  if (IsLast(sim)) sim.Compute(events == 0 ? shape.stall : shape.slowness);
  ++events;
  hash = hash * 31 + sim.Bits();
  memory.insert(memory.end(), shape.growth_bytes, hash);
  if (!memory.empty()) memory[hash % memory.size()] += hash >> 8;
  Print(sim, hash);
  if (shape.skewed && events > 5) sim.Send(sim.Self(), Ticks{10'000'000}, Timer{});
  if (shape.load_bytes != 0 && !IsLast(sim)) {
    sim.Send(NextOf(sim), Delay(sim), Load{std::vector<uint8_t>(shape.load_bytes, token.left)});
  }
  if (token.left == 1) return;
  const bool moves = shape.burst != 0 && events % shape.burst == 0;
  sim.Send(moves ? NextOf(sim) : sim.Self(), Delay(sim), Token{token.left - 1});
}

void ShapedModel::Node::On(Context& /*sim*/, const Load& load) {
  hash = hash * 33 + load.bytes.back();
}

void ShapedModel::Node::On(Context& /*sim*/, const Timer& /*timer*/) { hash = hash * 35 + 1; }

void ShapedModel::Node::Finish(Context& sim) const { Print(sim, hash); }

void ShapedModel::Build(World& world) const {
  world.SetTicksPerUnit(1);
  world.Share(*this);
  for (int32_t i = 0; i < nodes(); ++i)
    world.Add(Node{.memory = std::vector<uint8_t>(shape.state_bytes)});
  if (shape.wiring == Shape::kUnconnected) {
    // A model with no link at all may send anywhere, so there is one that is never used.
    return world.Link(ObjectAt(0), ObjectAt(1), kFar);
  }
  for (int32_t i = 0; i + (shape.wiring == Shape::kOneWay ? 1 : 0) < nodes(); ++i) {
    world.Link(ObjectAt(i), ObjectAt((i + 1) % nodes()), kLookahead);
  }
}

}  // namespace rubato::conformance
