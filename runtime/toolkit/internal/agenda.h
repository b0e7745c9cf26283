#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_AGENDA_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_AGENDA_H_

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "runtime/toolkit/internal/claims.h"
#include "runtime/toolkit/level.h"
#include "runtime/toolkit/timer.h"

namespace rubato::internal {

// What an object's state holds of its processes, but for their own fields. It is all plain data, so
// it is saved, moved and stored as any state is.

// The message of a process's timer.
struct Wake {
  uint32_t process;
};

// A *pool* is what processes wait in line for: a resource, a store, a container or a signal. It
// lies here, and not in the field that the model names, since a process that gives up or ends has
// to leave its lines without that field at hand. Unless it must remember something, it lasts only
// while it has a claim.
struct Pool {
  enum class Kind : uint8_t { kSignal, kResource, kStore, kContainer };
  // Those who wait to take from it, and those who hold it or wait to give to it.
  static constexpr uint8_t kTakers = 0;
  static constexpr uint8_t kOthers = 1;

  int64_t serial = 0;  // 0 if it is free.
  std::array<WaitingLine, 2> lines{};
  double capacity = 0;
  double content = 0;
  uint32_t gauges = kNoIndex;  // If it is free, the next that is.
  Kind kind = Kind::kSignal;
};

// Leads to a pool for as long as that lasts.
struct PoolId {
  int64_t serial = -1;
  uint32_t index = kNoIndex;
};

// The results of a pool that has a name.
struct PoolGauges {
  std::string wait;
  Level queue;
  Level content;
};

// A process, or a free place for one.
struct ProcessSlot {
  enum class Status : uint8_t { kFree, kReady, kRunning, kAsking, kWaiting };
  // How its last wait has ended.
  enum class Ending : uint8_t { kMet, kTimedOut, kInterrupted, kPreempted };

  Timer timer{};      // It outlasts the process, so that the next can use its messages.
  int64_t order = 0;  // Of its wait, among all of the object's.
  PoolId joiners{};
  uint32_t generation = 0;
  uint32_t next = kNoIndex;  // That is ready, or free.
  // Lists of claims: those of its wait, of what it holds, and of the interrupts that came while it
  // was not waiting.
  uint32_t waits = kNoIndex;
  uint32_t holds = kNoIndex;
  uint32_t interrupts = kNoIndex;
  uint16_t position = 0;  // Which of its waits it has come to.
  uint8_t clause = 0;     // Which argument ended that, or while it waits, which is the timer's.
  Status status = Status::kFree;
  Ending ending = Ending::kMet;
  bool unheeded = false;  // It has been interrupted, and has not asked.
};

// One wait of one process.
struct WaitId {
  int64_t order = 0;
  uint32_t process = kNoIndex;
};

struct Agenda {
  // Returns the slot of a new process, which is ready.
  uint32_t Admit() {
    uint32_t process = free_slot;
    if (process == kNoIndex) {
      process = slots.size();
      slots.emplace_back();
    }
    ProcessSlot& slot = slots[process];
    free_slot = slot.next;
    slot.position = 0;
    slot.ending = ProcessSlot::Ending::kMet;
    MakeReady(process);
    return process;
  }
  void MakeReady(uint32_t process) {
    slots[process].status = ProcessSlot::Status::kReady;
    slots[process].next = kNoIndex;
    (first_ready == kNoIndex ? first_ready : slots[last_ready].next) = process;
    last_ready = process;
  }

  std::vector<ProcessSlot> slots{};
  uint32_t first_ready = kNoIndex;
  uint32_t last_ready = kNoIndex;
  uint32_t free_slot = kNoIndex;
  uint32_t free_pool = kNoIndex;
  int64_t counter = 0;  // Gives out orders and serials.
  Ticks begun{};
  Ticks latest{};  // Of the last event that has changed the object.
  Claims claims{};
  std::vector<Pool> pools{};
  std::vector<PoolGauges> gauges{};
  std::vector<WaitId> watchers{};             // The waits for a condition. Some may be over.
  std::map<uint32_t, std::string> parcels{};  // By claim, an item that waits to be put.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_AGENDA_H_
