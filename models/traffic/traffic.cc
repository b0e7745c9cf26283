// TimeWarpTest's synthetic workload: builds the processes that a profile describes.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "models/traffic/process.h"
#include "models/traffic/profile.h"
#include "rubato/model.h"

namespace traffic {
namespace {

using SmallProcess = Process<std::array<uint64_t, 1>>;
using LargeProcess = Process<std::vector<uint64_t>>;

// Links grow with the square of a group. Past this many, one lookahead stands for them all.
constexpr int64_t kMaxLinks = 100'000;

constexpr char kDefaultProfile[] = R"(
end = 5000
[[process]]
name = "peer"
count = 64
period = { distribution = "exponential", mean = 1 }
to = "peer"
delay = { distribution = "exponential", mean = 1, min = 0.1 }
shares = { free = 0.6, local = 0.3, global = 0.1 }
send_compute = 1
receive_compute = 1
)";

void AddProcesses(rubato::World& world, const Profile& profile) {
  for (uint32_t index = 0; index < profile.groups.size(); ++index) {
    const Group& group = profile.groups[index];
    const size_t words = (group.state_bytes + 7) / 8;
    for (int64_t i = 0; i < group.count; ++i) {
      if (words <= 1) {
        world.Add(SmallProcess{index});
      } else {
        world.Add(LargeProcess{index, std::vector<uint64_t>(words)});
      }
    }
  }
}

void LinkGroups(rubato::World& world, const Group& from, const Group& to) {
  const bool one_each = from.pick == Pick::kNext;
  for (int64_t member = 0; member < from.count; ++member) {
    for (int64_t step = 1; step <= (one_each ? 1 : to.count); ++step) {
      const rubato::ObjectId sender = rubato::ObjectAt(from.begin + member);
      const rubato::ObjectId receiver = rubato::ObjectAt(to.begin + (member + step) % to.count);
      world.Link(sender, receiver, from.delay.least());
      if (from.reply != Reply::kNone) world.Link(receiver, sender, to.delay.least());
    }
  }
}

void Connect(rubato::World& world, const Profile& profile) {
  double links = 0;
  double lookahead = toml_input::kMaxTime;
  for (const Group& from : profile.groups) {
    for (const auto& route : from.to.all()) {
      const Group& to = profile.groups[route.to];
      links += static_cast<double>(from.count * (from.pick == Pick::kNext ? 1 : to.count));
      lookahead = std::min(lookahead, from.delay.least());
      if (from.reply != Reply::kNone) lookahead = std::min(lookahead, to.delay.least());
    }
  }
  if (links > kMaxLinks) return world.SetLookahead(lookahead);
  for (const Group& from : profile.groups) {
    for (const auto& route : from.to.all()) LinkGroups(world, from, profile.groups[route.to]);
  }
}

struct Traffic {
  using Objects = rubato::Types<SmallProcess, LargeProcess>;
  using Messages = rubato::Types<Query, Read, Local, Global, Wake>;

  std::optional<std::string> profile_path;
  int64_t scale = 1;
  std::optional<double> local;
  std::optional<double> global;
  std::optional<double> compute_unit;
  std::optional<bool> queries;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("profile", &profile_path, "a TOML file; without one, 64 peers talk at random");
    parameters.Add("scale", &scale, "multiplies the number of processes in each group")
        .AtLeast(1)
        .AtMost(kMaxProcesses);
    parameters.Add("local", &local, "the locally disturbing share, in place of all the profile's")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("global", &global, "likewise the globally disturbing one; the rest is free")
        .AtLeast(0)
        .AtMost(1);
    parameters.Add("compute_unit", &compute_unit, "seconds per unit of the profile's computation")
        .AtLeast(0)
        .AtMost(kMaxComputeUnit);
    parameters.Add("queries", &queries,
                   "true if a late side-effect-free message needs no rollback");
  }

  void Build(rubato::World& world) const {
    rubato::TextFile file = profile_path ? world.ReadFile(*profile_path, toml_input::kMaxBytes)
                                         : rubato::TextFile("the default profile", kDefaultProfile);
    const Profile& profile = world.Share(Override(ReadProfile(std::move(file), scale)));
    AddProcesses(world, profile);
    Connect(world, profile);
    if (profile.end) world.SetDefaultEnd(*profile.end);
  }

  Profile Override(Profile profile) const {
    profile.compute_unit = compute_unit.value_or(profile.compute_unit);
    profile.queries = queries.value_or(profile.queries);
    if (!local && !global) return profile;
    const Shares shares{local.value_or(0), global.value_or(0)};
    if (shares.local + shares.global > 1 + toml_input::kShareTolerance) {
      throw rubato::InputError("local=", shares.local, " and global=", shares.global,
                               " sum to more than 1");
    }
    for (Group& group : profile.groups) group.shares = shares;
    return profile;
  }
};

RUBATO_MODEL(Traffic, "traffic",
             "A synthetic workload from a TOML profile, to stand in for a model not yet written.\n"
             "Processes compute and send messages that change nothing, that change only their\n"
             "receiver's state, or that also change what it sends.");

}  // namespace
}  // namespace traffic
