#include "tools/command/terminal.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <ctime>
#include <tuple>
#include <utility>

#include "runtime/base/text.h"
#include "runtime/records/output_file.h"
#include "tools/command/table.h"

namespace rubato::internal {
namespace {

constexpr int kInterruptedStatus = 130;
constexpr unsigned kGraceSeconds = 3;
constexpr std::chrono::milliseconds kRefresh{250};

// What signal handlers may touch.
std::atomic<bool> interrupted = false;
// While the last checkpoint is written, only a later signal counts: wrappers repeat the first.
std::atomic<bool> patient = false;
std::atomic<time_t> patient_since = 0;
std::atomic<bool> wants_checkpoint = false;
std::atomic<int> last_status = kInterruptedStatus;
std::array<char, 1024> last_words = {"rubato: interrupted\n"};

// The system repeats SIGXCPU every second, which is not the user insisting.
bool Insists(int signal) {
  return (signal == SIGINT || signal == SIGTERM) && patient && patient_since < time(nullptr) - 1;
}

void Interrupt(int signal) {
  if (!interrupted.exchange(true) || Insists(signal)) alarm(kGraceSeconds);
}

void TryToPrint(std::string_view text) {
  std::ignore = write(STDERR_FILENO, text.data(), text.size());
}

void GiveUp(int /*signal*/) {
  TryToPrint(last_words.data());
  _exit(last_status);
}

void Leave(int signal) {
  if (Insists(signal)) GiveUp(signal);
  if (patient.exchange(true)) return;
  patient_since = time(nullptr);
}

void HandleIfUnclaimed(std::initializer_list<int> signals, void (*handler)(int)) {
  for (const int signal : signals) {
    struct sigaction earlier = {};
    if (sigaction(signal, nullptr, &earlier) == 0 && earlier.sa_handler == SIG_DFL)
      std::signal(signal, handler);
  }
}

}  // namespace

void HandleSignals() {
  std::signal(SIGINT, Interrupt);
  std::signal(SIGTERM, Interrupt);
  std::signal(SIGALRM, GiveUp);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void HandleSignalsOfSchedulers() {
  HandleIfUnclaimed({SIGUSR1}, [](int /*signal*/) { wants_checkpoint = true; });
  HandleIfUnclaimed({SIGUSR2, SIGHUP, SIGXCPU}, Interrupt);
}

std::function<bool()> LeaveOnSignals() {
  if (interrupted) Leave(SIGINT);
  alarm(0);
  std::signal(SIGINT, Leave);
  std::signal(SIGTERM, Leave);
  HandleIfUnclaimed({SIGUSR2, SIGHUP, SIGXCPU}, Leave);
  HandleIfUnclaimed({SIGUSR1}, SIG_IGN);  // A launcher passes it to every rank.
  return [] { return patient.load(); };
}

void FillClosedStreams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // It gets the least free number. Output that goes there still fails, but a summary does not.
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
  }
}

int ExitStatus(const absl::Status& status) {
  if (absl::IsCancelled(status)) return kInterruptedStatus;
  if (absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status)) return 2;
  return status.ok() ? 0 : 1;
}

void ExitAtOnce(const absl::Status& status) {
  if (!status.ok()) Tell(Text(status.message()));
  _exit(ExitStatus(status));
}

void Tell(std::string_view text) { TryToPrint(Text("rubato: ", text, "\n")); }

void PrintOut(std::string_view text) { WriteAll(STDOUT_FILENO, text, "standard output"); }
void PrintError(std::string_view text) { WriteAll(STDERR_FILENO, text, "standard error"); }

TerminalObserver::TerminalObserver(std::string label, Sink output)
    : label_(std::move(label)),
      output_(std::move(output)),
      is_terminal_(isatty(STDERR_FILENO) != 0) {}

TerminalObserver::~TerminalObserver() {
  EraseLine();
  if (!interrupted) alarm(0);  // A run that failed has stopped in time, and another may follow.
}

void TerminalObserver::Output(std::string_view text) {
  const std::lock_guard lock(mutex_);
  EraseLine();
  output_(text);
}

bool TerminalObserver::Continue(const Progress& progress) {
  if (!is_terminal_) return !interrupted;
  const bool has_end = progress.end && *progress.end > 0;
  return Show(Text("time ", Significant(progress.time),
                   has_end ? Text(" (", Fixed{100 * progress.time / *progress.end, 0}, "%)") : "",
                   ", ", Grouped(progress.events), " events"));
}

bool TerminalObserver::Show(std::string_view progress) {
  const auto now = std::chrono::steady_clock::now();
  // The lock may be held for long, by a write to a pipe that nobody reads.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (is_terminal_ && lock && now - last_shown_ >= kRefresh) {
    last_shown_ = now;
    line_shown_ = true;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    // It may fail, for the terminal may have hung up.
    TryToPrint(Text("\r\x1b[K", label_, ": ", progress, ", ", Fixed{seconds, 0}, " s"));
  }
  return !interrupted;
}

bool TerminalObserver::WantsCheckpoint() { return wants_checkpoint.exchange(false); }

void TerminalObserver::Notice(std::string_view text) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (lock) EraseLine();
  Tell(text);
}

void TerminalObserver::WritingLastCheckpoint() {
  patient_since = time(nullptr);
  patient = true;
  alarm(0);
  Notice("writing a checkpoint; interrupt again to do without");
}

void TerminalObserver::Stopping(const absl::Status& reason) {
  if (interrupted && !patient) return;
  const std::string words =
      Text("rubato: ", reason.message().substr(0, last_words.size() / 2), "\n");
  std::memcpy(last_words.data(), words.c_str(), words.size() + 1);
  last_status = ExitStatus(reason);
  alarm(kGraceSeconds);
}

void TerminalObserver::EraseLine() {
  if (std::exchange(line_shown_, false)) TryToPrint("\r\x1b[K");
}

}  // namespace rubato::internal
