#ifndef RUBATO_RUNTIME_STRATEGY_STRATEGY_H_
#define RUBATO_RUNTIME_STRATEGY_STRATEGY_H_

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/input/parameters.h"
#include "runtime/input/registry.h"
#include "runtime/strategy/topology.h"
#include "runtime/strategy/worker.h"
#include "transport/control.h"

namespace rubato {

// How far a worker may run.
struct Bounds {
  // No message or antimessage earlier than this will arrive from another worker. Events before it
  // run irrevocably, and are committed. The worker is finished when it passes the end; a message
  // that proves it wrong stops the run.
  Instant safe;
  // Events from `safe` up to this run speculatively, and later ones wait. The kernel may stop
  // short of it, as for --memory, but never goes past it.
  Instant limit;
};

// One worker's part in a protocol.
class Strategy {
 public:
  virtual ~Strategy() = default;

  // Called between batches of events, and after anything has arrived. A worker that has no event
  // before `limit` sleeps until something does, so this is the time to ask for it.
  virtual Bounds Advance() = 0;

  virtual void Receive(WorkerId /*from*/, const Control& /*control*/) {}

  // While this is false, a round of GVT waits at this worker, unless the kernel needs it: to take a
  // checkpoint, or because it holds a worker short of its limit.
  virtual bool ReadyForGvt() { return true; }

  // Only if its protocol ChoosesSaves. An object's state, of about `bytes`, has just been saved.
  // This returns for how many speculative events that copy is to serve, from 1 up.
  virtual uint32_t EventsPerSave(ObjectId /*object*/, size_t /*bytes*/) { return 1; }
};

// A way to synchronize workers: its flags, and a strategy for each worker.
class Protocol {
 public:
  static constexpr const char* kKind = "protocol";

  virtual ~Protocol() = default;

  virtual void Declare(Parameters& /*flags*/) {}

  // If false, a run has one worker, whatever its flags ask for.
  virtual bool IsParallel() const { return true; }

  // Whether it runs the events at GVT without proof that they are safe. Only then can objects
  // migrate, since a migration makes any lookahead void.
  virtual bool IsOptimistic() const { return false; }
  // Whether its strategies decide how often states are saved, unless the user gives --save-every.
  virtual bool ChoosesSaves() const { return false; }
  // Why the protocol cannot run on this topology, if it cannot.
  virtual std::optional<std::string> Objection(const Topology& /*topology*/) const {
    return std::nullopt;
  }

  // Workers call this at the same time, each from its own thread.
  virtual std::unique_ptr<Strategy> Join(Worker& worker) const = 0;
};

// A protocol with no flags, whose strategy is constructed from the worker.
template <typename S>
class SimpleProtocol : public Protocol {
 public:
  std::unique_ptr<Strategy> Join(Worker& worker) const override {
    return std::make_unique<S>(worker);
  }
};

namespace internal {
template <>
inline constexpr std::string_view kIndispensable<Protocol> = "sequential";
using ProtocolRegistry = Registry<Protocol>;
}  // namespace internal
}  // namespace rubato

// Makes a Protocol known to --sync. The first line of `help` is its summary.
#define RUBATO_PROTOCOL(Type, name, help) \
  RUBATO_INTERNAL_REGISTER(::rubato::Protocol, Type, name, help)

#endif  // RUBATO_RUNTIME_STRATEGY_STRATEGY_H_
