#ifndef RUBATO_RUNTIME_DRIVERS_OBSERVER_H_
#define RUBATO_RUNTIME_DRIVERS_OBSERVER_H_

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "runtime/records/run_result.h"

namespace rubato::internal {

// Whoever started a run.
class Observer {
 public:
  virtual ~Observer() = default;

  // Takes committed standard output, on the first worker's thread. It may throw.
  virtual void Output(std::string_view text) = 0;

  // Called many times a second, on the thread that started the run. False interrupts the run.
  virtual bool Continue(const Progress& /*progress*/) { return true; }

  // Asked likewise, if the run keeps checkpoints: whether to write one now, and go on.
  virtual bool WantsCheckpoint() { return false; }

  // Something that the user should know, though the run goes on. Any thread may call it.
  virtual void Notice(std::string_view /*text*/) {}
  // The run was interrupted, but first has to reach a cut and write it.
  virtual void WritingLastCheckpoint() {}
  // The run has failed, and now waits for its workers to finish the events that they are in.
  virtual void Stopping(const absl::Status& /*reason*/) {}
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_OBSERVER_H_
