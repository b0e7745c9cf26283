// PHOLD, Fujimoto's benchmark: a fixed population of messages hops between objects.

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "rubato/model.h"

namespace {

struct Settings {
  int64_t objects = 1024;
  int64_t population = 16;
  double remote = 0.25;
  double lookahead = 0.1;
  double mean = 1;
  int64_t work = 0;
  int64_t state_bytes = 0;
  bool cow = false;
};

struct Hop {};

struct Node {
  uint64_t state = 0;

  static double Delay(rubato::Context& sim, const Settings& settings) {
    return settings.lookahead + sim.Exponential(settings.mean - settings.lookahead);
  }

  static void Start(rubato::Context& sim) {
    const auto& settings = sim.Shared<Settings>();
    for (int64_t i = 0; i < settings.population; ++i) {
      sim.Send(sim.Self(), Delay(sim, settings), Hop{});
    }
  }

  void On(rubato::Context& sim, const Hop& /*hop*/) {
    const auto& settings = sim.Shared<Settings>();
    sim.Reseed(state);
    state = sim.Bits();
    // Each round needs the one before, so none can be skipped or overlapped.
    for (int64_t i = 0; i < settings.work; ++i) state = (state ^ state >> 29) * 0xd1342543de82ef95;
    const bool remote = sim.Bernoulli(settings.remote);
    // A choice by index is no branch, which the processor could only guess.
    const std::array receivers = {sim.Self(), rubato::ObjectAt(sim.Below(settings.objects))};
    sim.Send(receivers[remote ? 1 : 0], Delay(sim, settings), Hop{});
  }
};

using Block = std::array<uint64_t, 8>;

Block& BlockAt(std::vector<Block>& blocks, size_t index) { return blocks[index]; }
Block& BlockAt(rubato::CowVector<Block>& blocks, size_t index) { return blocks.Mutable(index); }

// A node with more state, of which each message reads and changes one block.
template <typename Blocks>
struct HeavyNode {
  Node node;
  Blocks blocks;

  static void Start(rubato::Context& sim) { Node::Start(sim); }

  void On(rubato::Context& sim, const Hop& hop) {
    for (uint64_t& word : BlockAt(blocks, node.state % blocks.size())) node.state += ++word;
    node.On(sim, hop);
  }
};

using CopiedNode = HeavyNode<std::vector<Block>>;
using CowNode = HeavyNode<rubato::CowVector<Block>>;

struct Phold {
  using Objects = rubato::Types<Node, CopiedNode, CowNode>;
  using Messages = rubato::Types<Hop>;

  Settings settings;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("objects", &settings.objects, "the number of objects")
        .AtLeast(1)
        .AtMost(rubato::kMaxObjects);
    parameters.Add("population", &settings.population, "messages that each object starts with")
        .AtLeast(0)
        .AtMost(1e7);
    parameters.Add("remote", &settings.remote, "the share of messages sent to a random object")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("lookahead", &settings.lookahead, "the least delay").AtLeast(0).AtMost(1e6);
    parameters.Add("mean", &settings.mean, "the mean delay").Above(0).AtMost(1e6);
    parameters.Add("work", &settings.work, "rounds of arithmetic per message, about 1.5 ns each")
        .AtLeast(0);
    parameters
        .Add("state_bytes", &settings.state_bytes,
             "extra state in each object, in blocks of 64 of which a message changes one")
        .AtLeast(0)
        .AtMost(1 << 30);
    parameters.Add("cow", &settings.cow, "keep the extra state in a copy-on-write vector");
  }

  void Build(rubato::World& world) const {
    if (settings.mean < settings.lookahead) {
      throw rubato::InputError("mean=", settings.mean,
                               " must be at least lookahead=", settings.lookahead);
    }
    world.Share(settings);
    world.SetLookahead(settings.lookahead);
    world.SetDefaultEnd(100.0);
    const size_t blocks = (settings.state_bytes + sizeof(Block) - 1) / sizeof(Block);
    for (int64_t i = 0; i < settings.objects; ++i) {
      if (settings.state_bytes == 0) {
        world.Add(Node{});
      } else if (settings.cow) {
        world.Add(CowNode{{}, rubato::CowVector<Block>(blocks)});
      } else {
        world.Add(CopiedNode{{}, std::vector<Block>(blocks)});
      }
    }
  }
};

RUBATO_MODEL(Phold, "phold",
             "The field's standard benchmark: messages hop between objects at random.\n"
             "Each message changes its object's state, which feeds the next draws, and yields one\n"
             "more message after lookahead plus an exponential delay. The default end is 100.");

}  // namespace
