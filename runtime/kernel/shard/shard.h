#ifndef RUBATO_RUNTIME_KERNEL_SHARD_SHARD_H_
#define RUBATO_RUNTIME_KERNEL_SHARD_SHARD_H_

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "runtime/base/memory_account.h"
#include "runtime/kernel/messages/outbox.h"
#include "runtime/kernel/messages/pending_set.h"
#include "runtime/kernel/messages/router.h"
#include "runtime/kernel/messages/set_aside.h"
#include "runtime/kernel/objects/directory.h"
#include "runtime/kernel/objects/event_context.h"
#include "runtime/kernel/objects/locator.h"
#include "runtime/kernel/objects/object_table.h"
#include "runtime/kernel/objects/probe.h"
#include "runtime/kernel/objects/settings.h"
#include "runtime/records/counters.h"
#include "runtime/records/ledger.h"

namespace rubato::internal {

// One worker's share of the model: its objects, the messages on their way to and from them, and
// what they have committed. The parts of the kernel that run, undo, move or save those all work on
// it.
struct Shard {
  Shard(WorkerId self, const Blueprint& blueprint, const Directory& directory,
        const KernelSettings& settings)
      : self(self),
        blueprint(blueprint),
        directory(directory),
        settings(settings),
        locator(settings.balance ? std::make_unique<Locator>(self, directory) : nullptr),
        objects(self, directory, blueprint, settings.takes_over) {
    if (settings.may_go_on) router.KeepLateMessages();
  }

  // The least key of any unprocessed message before the end, or kNeverKey.
  EventKey Earliest() { return BeforeEnd(std::min(pending.Earliest(), set_aside.earliest())); }
  // Likewise, of those that are not set aside.
  EventKey EarliestAllowed() { return BeforeEnd(pending.Earliest()); }
  EventKey BeforeEnd(EventKey key) const { return key < end ? key : kNeverKey; }

  // All that counts against --memory. Pending messages are counted here, and not charged one by
  // one.
  int64_t bytes() const {
    return account.bytes() +
           static_cast<int64_t>((pending.size() + set_aside.size()) * sizeof(Message));
  }

  // Takes what handlers have sent to the pending set or the outbox.
  void RouteSent() {
    const std::span<const Message> sent = context.sent().Take();
    account.TakeRoom(sent.size_bytes());
    router.Send(sent);
  }

  void CommitEffects(EventKey key, std::string_view effects) {
    if (ledger.Commit(key, effects)) return;
    EndForError(ledger.after_failure());
    StopAt(ledger.stop());
  }
  // For the handler that has just run, if nothing can undo it.
  void CommitEvent(EventKey key) {
    context.sent().EndEvent();
    if (context.effects().empty()) return;
    CommitEffects(key, context.effects());
    context.effects().clear();
  }

  // Each takes Never for no news.
  void EndForError(Instant after) {
    after_error = std::min(after_error, after);
    end = std::min(end, KeyOf(after));
  }
  void StopAt(Instant instant) {
    if (instant.tick >= blueprint.cutoff()) return;
    stop = std::min(stop, instant);
    end = std::min(end, KeyOf(instant));
    router.EndAt(KeyOf(instant));
  }
  bool knows_of_error() const { return after_error != Instant::Never(); }
  bool knows_of_stop() const { return stop != Instant::Never(); }
  // The time that Finish sees, or Never if each object is to see that of its last event.
  Ticks last_time() const { return std::min(stop.tick, blueprint.end); }

  const WorkerId self;
  const Blueprint& blueprint;
  const Directory& directory;
  const KernelSettings settings;
  const std::unique_ptr<Locator> locator;  // Null unless objects may migrate.
  // Events from here on do not run. It moves down to the earlier of the next two.
  EventKey end = KeyOf({blueprint.cutoff(), 0});
  Instant after_error = Instant::Never();
  Instant stop = Instant::Never();
  Cancellation cancellation = settings.cancellation.value_or(Cancellation::kAggressive);
  std::vector<Probe*> probes;
  Counters counters;
  MemoryAccount account;
  PayloadPool payloads{account};
  PendingSet pending;
  SetAside set_aside;
  ObjectTable objects;
  // The object whose queries other workers help with, and whether its state may have changed since
  // they got it.
  const Object* queried = nullptr;
  bool queried_has_changed = false;
  EventContext context{blueprint, payloads};
  Outbox outbox{self, directory.workers(), payloads, account, counters};
  Router router{self, directory, locator.get(), end, pending, outbox, payloads, counters};
  Ledger ledger{blueprint, context.result_names(), context.notes(), counters, account};
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SHARD_SHARD_H_
