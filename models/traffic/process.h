// A process has two pieces of state: a key, which all that it sends carries, and a memory, which
// nothing that it sends depends on. The harm of a late message follows from which one it changes:
//
//   neither     later states and later messages stay as they were;
//   the memory  later states differ, but later messages do not: a local disturbance;
//   the key     later messages differ too, and so reach other processes: a global disturbance.
//
// Times and destinations depend on neither, so the shares change the harm and not the traffic. No
// statistics are kept in the state, where they would make every message disturb it.

#ifndef RUBATO_MODELS_TRAFFIC_PROCESS_H_
#define RUBATO_MODELS_TRAFFIC_PROCESS_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string_view>

#include "models/traffic/profile.h"
#include "rubato/model.h"

namespace traffic {

enum class Role : uint8_t { kNotice, kRequest, kReply };

struct Note {
  uint32_t key;  // The sender's.
  Role role;
};

// Query and Read both change nothing, but only Query's handler says so.
struct Query {
  Note note;
};
struct Read {
  Note note;
};
struct Local {
  Note note;
};
struct Global {
  Note note;
};

// A process's note to itself that a period is over.
struct Wake {
  rubato::Ticks period;
};

// `Memory` is an array or a vector of at least one 64-bit word.
template <typename Memory>
struct Process {
  uint32_t group_index = 0;
  Memory memory{};
  uint32_t key = 0;
  int64_t wakes = 0;

  void Start(rubato::Context& sim) const {
    const Group& group = GroupOf(sim);
    if (group.period) Sleep(sim, group.start + group.stagger * static_cast<double>(Member(sim)));
  }

  void On(rubato::Context& sim, const Wake& wake) {
    const Group& group = GroupOf(sim);
    ++wakes;
    Compute(sim, "send",
            group.computes_for_period ? sim.ToUnits(wake.period) : group.send_compute.Draw(sim));
    Emit(sim, group.reply == Reply::kNone ? Role::kNotice : Role::kRequest);
    if (group.reply != Reply::kAwaited) Sleep(sim);
  }

  void On(rubato::Context& sim, const Query& query) const { Receive(sim, "free", query.note); }

  // Not const, so the kernel rolls back for it as for any other message.
  void On(rubato::Context& sim, const Read& read) { Receive(sim, "free", read.note); }

  void On(rubato::Context& sim, const Local& local) {
    const uint64_t news = Mix(sim.NowTicks().count, local.note.key);
    uint64_t& word = memory[news % memory.size()];
    word = Mix(word, news);
    Receive(sim, "local", local.note);
  }

  void On(rubato::Context& sim, const Global& global) {
    key = Mix(key, Mix(sim.NowTicks().count, global.note.key));
    Receive(sim, "global", global.note);
  }

 private:
  // The order of its arguments matters, so the order of messages does.
  static uint64_t Mix(uint64_t old, uint64_t news) {
    const uint64_t product = (old * 3 + news + 1) * 0xd1342543de82ef95;
    return product ^ product >> 32;
  }

  static void Compute(rubato::Context& sim, std::string_view result, double units) {
    constexpr double kMostNanoseconds = 1e15;  // Keeps the conversion defined.
    const double nanoseconds = units * sim.Shared<Profile>().compute_unit * 1e9;
    sim.Record(result, units);
    sim.Compute(std::chrono::nanoseconds(
        static_cast<int64_t>(std::min(nanoseconds + 0.5, kMostNanoseconds))));
  }

  const Group& GroupOf(const rubato::Context& sim) const {
    return sim.Shared<Profile>().groups[group_index];
  }

  // Its position in its group.
  int64_t Member(const rubato::Context& sim) const {
    return static_cast<int64_t>(rubato::Index(sim.Self())) - GroupOf(sim).begin;
  }

  void Sleep(rubato::Context& sim, double first = 0) const {
    const Group& group = GroupOf(sim);
    if (wakes >= group.messages) return;
    const rubato::Ticks period = sim.ToTicks(group.period->Draw(sim));
    sim.Send(sim.Self(), sim.ToTicks(first) + period, Wake{period});
  }

  void Receive(rubato::Context& sim, std::string_view result, const Note& note) const {
    const Group& group = GroupOf(sim);
    if (note.role == Role::kReply) {
      Compute(sim, "reply", group.reply_compute.Draw(sim));
      if (group.reply == Reply::kAwaited) Sleep(sim);
      return;
    }
    Compute(sim, result, group.receive_compute.Draw(sim));
    if (note.role == Role::kRequest) {
      SendFree(sim, sim.Sender(), group.delay.Draw(sim), {key, Role::kReply});
    }
    if (group.forward > 0 && sim.Bernoulli(group.forward)) Emit(sim, Role::kNotice);
  }

  void Emit(rubato::Context& sim, Role role) const {
    const Group& group = GroupOf(sim);
    const rubato::ObjectId to = Destination(sim, group);
    const double delay = group.delay.Draw(sim);
    const double kind = sim.Uniform();
    if (kind < group.shares.global) {
      sim.Send(to, delay, Global{{key, role}});
    } else if (kind < group.shares.global + group.shares.local) {
      sim.Send(to, delay, Local{{key, role}});
    } else {
      SendFree(sim, to, delay, {key, role});
    }
  }

  static void SendFree(rubato::Context& sim, rubato::ObjectId to, double delay, const Note& note) {
    if (sim.Shared<Profile>().queries) {
      sim.Send(to, delay, Query{note});
    } else {
      sim.Send(to, delay, Read{note});
    }
  }

  rubato::ObjectId Destination(rubato::Context& sim, const Group& group) const {
    const Group& target = sim.Shared<Profile>().groups[group.to.Draw(sim)->to];
    // Counting on from its own position, it never picks itself unless it is alone.
    const int64_t choices = &target == &group ? target.count - 1 : target.count;
    const int64_t step = group.pick == Pick::kNext || choices == 0 ? 1 : sim.Between(1, choices);
    return rubato::ObjectAt(target.begin + (Member(sim) + step) % target.count);
  }
};

}  // namespace traffic

#endif  // RUBATO_MODELS_TRAFFIC_PROCESS_H_
