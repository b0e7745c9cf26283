#ifndef RUBATO_TOOLS_COMMAND_TERMINAL_H_
#define RUBATO_TOOLS_COMMAND_TERMINAL_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "runtime/drivers/observer.h"
#include "runtime/records/collector.h"

namespace rubato::internal {

// Makes SIGINT and SIGTERM interrupt the run, and a closed pipe a failed write. If a run does not
// stop within seconds, because a handler never returns, the process exits regardless.
void HandleSignals();

// For a run with checkpoints. SIGUSR1 then asks for one, and SIGUSR2, SIGHUP and SIGXCPU interrupt
// it. A signal that is ignored or handled already, as under nohup, stays so.
void HandleSignalsOfSchedulers();

// For a process that joins a run. The signals that would interrupt the run tell it to leave, which
// this returns. SIGINT or SIGTERM, given again, ends it at once.
std::function<bool()> LeaveOnSignals();

// Else the next file to be opened would take the place of a standard stream that is closed.
void FillClosedStreams();

// 0 done, 1 the run failed, 2 bad usage or input, 130 interrupted.
int ExitStatus(const absl::Status& status);

// Prints any error, and ends the process with no destructor run.
[[noreturn]] void ExitAtOnce(const absl::Status& status);

// Prints "rubato: " and a line on standard error, if it can.
void Tell(std::string_view text);
// These throw if they cannot write.
void PrintOut(std::string_view text);
void PrintError(std::string_view text);

// Watches a run for the command line: it passes on output and signals, and shows a progress line if
// standard error is a terminal.
class TerminalObserver final : public Observer {
 public:
  TerminalObserver(std::string label, Sink output);
  ~TerminalObserver() override;

  void Output(std::string_view text) override;
  bool Continue(const Progress& progress) override;
  // Likewise, with other words for how far it has come.
  bool Show(std::string_view progress);
  bool WantsCheckpoint() override;
  void Notice(std::string_view text) override;
  void WritingLastCheckpoint() override;
  void Stopping(const absl::Status& reason) override;

 private:
  void EraseLine();

  std::string label_;
  Sink output_;
  bool is_terminal_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point last_shown_ = start_;
  std::mutex mutex_;  // Output and the progress line come from different threads.
  bool line_shown_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_TERMINAL_H_
