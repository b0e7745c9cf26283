#include "runtime/system/fault_guard.h"

#include <link.h>
#include <sched.h>
#include <unistd.h>
#include <unwind.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <csetjmp>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <mutex>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "runtime/base/text.h"
#include "runtime/system/modules.h"

namespace rubato::internal {
namespace {

using std::chrono::milliseconds;

// The timer counts the thread's own processor time, so a crowded machine makes no handler late.
constexpr milliseconds kPeriod{50};
// Once a handler is overdue, the timer looks this often for a moment at which it can be left.
constexpr milliseconds kRetry{1};
constexpr int kLeastPatience = 5;  // In periods, as is the next.
constexpr int kLongSafeEvent = 200;
constexpr milliseconds kLongestRecovery{3000};
constexpr size_t kSignalStackBytes = size_t{128} << 10;

constexpr int kTimerSignal = SIGVTALRM;
constexpr std::array kSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, kTimerSignal};

// A call of Contain that is under way.
struct Landing {
  sigjmp_buf jump;
  const Suspect* suspect;
  // As they were when it began.
  int shields;
  size_t initializing;
};

struct Assertion {
  const char* expression;
  const char* file;
  unsigned line;
};

// Sends kTimerSignal to the thread that made it.
class Timer {
 public:
  explicit Timer(clockid_t clock) {
    sigevent event = {};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = kTimerSignal;
    event._sigev_un._tid = gettid();
    exists_ = timer_create(clock, &event, &id_) == 0;
  }
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() {
    if (exists_) timer_delete(id_);
  }

  // A period of 0 stops it.
  void Repeat(milliseconds period) {
    const timespec time = {period.count() / 1000, period.count() % 1000 * 1'000'000};
    const itimerspec schedule = {time, time};
    if (exists_) timer_settime(id_, 0, &schedule, nullptr);
  }

 private:
  timer_t id_ = {};
  bool exists_ = false;
};

}  // namespace

struct FaultGuard::State {
  bool Overdue() const { return periods >= std::max(kLeastPatience, 4 * longest); }

  Landing* volatile landing = nullptr;
  int signal = 0;
  std::vector<int64_t*>
      initializing;       // The flags of the static variables that it is in the midst of.
  bool in_event = false;  // Of the latest handler to be seen, as is the next.
  std::optional<Assertion> assertion;
  int periods = 0;
  int longest = 0;
  bool retrying = false;
  volatile bool recovering = false;
  Timer timer{CLOCK_THREAD_CPUTIME_ID};
  std::unique_ptr<char[]> stack = std::make_unique_for_overwrite<char[]>(kSignalStackBytes);
  stack_t earlier_stack = {};
};

constinit thread_local Whereabouts whereabouts{};

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void __wrap___cxa_guard_abort(int64_t* flag);

namespace {

constinit thread_local FaultGuard::State* guard = nullptr;

std::mutex installation;
int guards = 0;
std::array<struct sigaction, NSIG> earlier_actions;
// The code that Rubato was linked with, and so not the C or C++ library's.
uintptr_t own_code_start = 0;
uintptr_t own_code_size = 0;

void FindOwnCode() {
  if (LoaderOfProgram().empty()) return;  // In a static program, there is no telling them apart.
  const auto search = [](dl_phdr_info* module, size_t /*size*/, void* /*data*/) {
    for (const auto& segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
      const uintptr_t start = module->dlpi_addr + segment.p_vaddr;
      if (segment.p_type != PT_LOAD ||
          reinterpret_cast<uintptr_t>(&FindOwnCode) - start >= segment.p_memsz) {
        continue;
      }
      own_code_start = start;
      own_code_size = segment.p_memsz;
    }
    return 0;
  };
  dl_iterate_phdr(search, nullptr);
}

// Whether no library is in mid-call between Contain and here. One that is may hold a lock.
bool OnlyOwnCodeIsRunning(bool in_signal_handler) {
  struct Walk {
    bool skipping;
    bool arrived = false;
  } walk{in_signal_handler};
  const auto step = [](_Unwind_Context* frame, void* data) {
    Walk& walk = *static_cast<Walk*>(data);
    int interrupted = 0;
    const uintptr_t address = _Unwind_GetIPInfo(frame, &interrupted);
    walk.skipping &= interrupted == 0;
    if (walk.skipping) return _URC_NO_REASON;
    if (address - own_code_start >= own_code_size) return _URC_END_OF_STACK;
    walk.arrived = _Unwind_GetRegionStart(frame) == reinterpret_cast<uintptr_t>(&Contain);
    return walk.arrived ? _URC_END_OF_STACK : _URC_NO_REASON;
  };
  _Unwind_Backtrace(step, &walk);
  return walk.arrived;
}

// It allocates nothing, so a signal handler may call it.
void TellOf(const Suspect* suspect, std::string_view words) {
  std::array<char, 256> line;
  char* end = line.data();
  const auto add = [&](std::string_view text) { end = std::ranges::copy(text, end).out; };
  add("rubato: ");
  if (suspect != nullptr) {
    add("object ");
    end = std::to_chars(end, end + 32, suspect->object()).ptr;
    add(" at time ");
    end = std::to_chars(end, end + 32, suspect->time()).ptr;
    add(": ");
  }
  add(words);
  std::ignore = write(STDERR_FILENO, line.data(), end - line.data());
}

[[noreturn]] void Leave(int signal) {
  guard->signal = signal;
  siglongjmp(guard->landing->jump, 1);
}

bool IsToBeGivenUp() {
  return guard->landing != nullptr && whereabouts.place == Whereabouts::kHandlerSeenBefore &&
         guard->Overdue() && guard->landing->suspect != nullptr &&
         guard->landing->suspect->IsSpeculative();
}

void OnTimer() {
  if (guard->recovering) {
    TellOf(guard->landing->suspect, "its crash has left the memory allocator locked\n");
    _exit(1);
  }
  if (whereabouts.place != Whereabouts::kHandlerSeenBefore) {
    guard->longest = FaultGuard::LongestHandler();
    guard->periods = 0;
    guard->in_event = guard->landing != nullptr && guard->landing->suspect != nullptr;
    if (std::exchange(guard->retrying, false)) guard->timer.Repeat(kPeriod);
    if (whereabouts.place == Whereabouts::kHandler) {
      whereabouts.place = Whereabouts::kHandlerSeenBefore;
    }
    return;
  }
  // One long shielded call, such as Compute, is no sign of a loop.
  if (whereabouts.shield_was_hit) return;
  if (!guard->retrying && ++guard->periods == kLongSafeEvent && guard->landing != nullptr &&
      !IsToBeGivenUp()) {
    TellOf(guard->landing->suspect, "its handler has run for 10 s, and may never return\n");
  }
  if (whereabouts.shields > 0) {
    whereabouts.shield_was_hit = true;
  } else if (IsToBeGivenUp()) {
    if (OnlyOwnCodeIsRunning(true)) Leave(kTimerSignal);
    if (!std::exchange(guard->retrying, true)) guard->timer.Repeat(kRetry);
  }
}

void PassOn(int signal, siginfo_t* info, void* context) {
  const struct sigaction& earlier = earlier_actions[signal];
  if ((earlier.sa_flags & SA_SIGINFO) != 0) return earlier.sa_sigaction(signal, info, context);
  if (earlier.sa_handler == SIG_IGN && info->si_code <= 0) return;
  if (earlier.sa_handler != SIG_DFL && earlier.sa_handler != SIG_IGN) {
    return earlier.sa_handler(signal);
  }
  std::signal(signal, SIG_DFL);
  raise(signal);
}

void OnSignal(int signal, siginfo_t* info, void* context) {
  if (signal == kTimerSignal && info->si_code == SI_TIMER) {
    const int error = errno;
    if (guard != nullptr) OnTimer();
    errno = error;
    return;
  }
  const bool own_doing =
      info->si_code > 0 || (info->si_code == SI_TKILL && info->si_pid == getpid());
  if (signal != kTimerSignal && own_doing && guard != nullptr && guard->landing != nullptr) {
    Leave(signal);
  }
  PassOn(signal, info, context);
}

std::string Cause() {
  if (const std::optional<Assertion> failed = std::exchange(guard->assertion, std::nullopt)) {
    return Text("it fails assert(", failed->expression, ") at ", failed->file, ":", failed->line);
  }
  switch (guard->signal) {
    case kTimerSignal:
      return Text("it runs on for ", (guard->periods * kPeriod).count(),
                  " ms, as in an endless loop");
    case SIGFPE:
      return "it divides by zero (SIGFPE)";
    case SIGABRT:
      return "it aborts (SIGABRT)";
    case SIGSEGV:
    case SIGBUS:
      return Text("it follows a bad pointer or overflows the stack (",
                  guard->signal == SIGSEGV ? "SIGSEGV)" : "SIGBUS)");
    default:
      return Text("it hits a trap (", guard->signal == SIGILL ? "SIGILL)" : "SIGTRAP)");
  }
}

Fault Recover() {
  const bool in_handler = whereabouts.place != Whereabouts::kRuntime;
  whereabouts.place = Whereabouts::kRuntime;
  whereabouts.shield_was_hit = false;
  {
    // A fault inside malloc leaves its lock taken, and the next call would wait for ever.
    guard->timer.Repeat({});
    Timer deadline(CLOCK_MONOTONIC);
    guard->recovering = true;
    deadline.Repeat(kLongestRecovery);
    void* volatile probe = std::malloc(size_t{1} << 14);
    std::free(probe);
    guard->recovering = false;
  }
  // As an exception would, it leaves them to be initialized by their next user.
  while (guard->initializing.size() > guard->landing->initializing) {
    __wrap___cxa_guard_abort(guard->initializing.back());
  }
  whereabouts.shields = guard->landing->shields;
  Fault fault{Cause(), in_handler, guard->signal == kTimerSignal ? guard->periods : 0};
  guard->periods = 0;
  guard->retrying = false;
  guard->timer.Repeat(kPeriod);
  return fault;
}

}  // namespace

FaultGuard::FaultGuard() {
  if (guard != nullptr) return;
  state_ = std::make_unique<State>();
  const stack_t stack = {.ss_sp = state_->stack.get(), .ss_flags = 0, .ss_size = kSignalStackBytes};
  sigaltstack(&stack, &state_->earlier_stack);
  const std::lock_guard lock(installation);
  if (guards++ == 0) {
    FindOwnCode();
    struct sigaction action = {};
    action.sa_sigaction = OnSignal;
    // No signal is blocked in the handler, so the jump out of it has no mask to restore.
    action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK | SA_RESTART;
    for (const int signal : kSignals) sigaction(signal, &action, &earlier_actions[signal]);
  }
  guard = state_.get();
  state_->timer.Repeat(kPeriod);
}

FaultGuard::~FaultGuard() {
  if (!state_) return;
  state_->timer.Repeat({});
  guard = nullptr;
  sigaltstack(&state_->earlier_stack, nullptr);
  const std::lock_guard lock(installation);
  if (--guards != 0) return;
  for (const int signal : kSignals) sigaction(signal, &earlier_actions[signal], nullptr);
}

int FaultGuard::LongestHandler() {
  return guard == nullptr ? 0 : std::max(guard->longest, guard->in_event ? guard->periods : 0);
}

std::optional<Fault> Contain(absl::FunctionRef<void()> code, const Suspect* suspect) {
  if (guard == nullptr) {
    code();
    return std::nullopt;
  }
  Landing landing;
  landing.suspect = suspect;
  landing.shields = whereabouts.shields;
  landing.initializing = guard->initializing.size();
  const absl::Cleanup leave = [outer = guard->landing] { guard->landing = outer; };
  if (sigsetjmp(landing.jump, 0) != 0) return Recover();
  guard->landing = &landing;
  code();
  return std::nullopt;
}

void Shield::CatchUp() {
  if (whereabouts.shields > 0) return;
  whereabouts.shield_was_hit = false;
  if (guard != nullptr && IsToBeGivenUp() && OnlyOwnCodeIsRunning(false)) Leave(kTimerSignal);
}

// The linker's --wrap leads the program's calls of these four here. Without it they are not used.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

[[gnu::weak]] int __real___cxa_guard_acquire(int64_t* flag);
[[gnu::weak]] void __real___cxa_guard_release(int64_t* flag);
[[gnu::weak]] void __real___cxa_guard_abort(int64_t* flag);
[[gnu::weak]] void __real___assert_fail(const char*, const char*, unsigned, const char*);

// If a handler were left while it initializes a static variable, the next user of that would hang.
//
// A weak reference takes nothing from a static C++ library. The flag's first byte then says that
// the variable is ready, as the ABI has it, and its second that a thread is at work on it.
int __wrap___cxa_guard_acquire(int64_t* flag) {
  Shield::Raise();
  auto* bytes = reinterpret_cast<char*>(flag);
  if (__real___cxa_guard_acquire == nullptr) {
    while (__atomic_exchange_n(bytes + 1, 1, __ATOMIC_ACQUIRE) != 0) sched_yield();
    if (bytes[0] != 0) __atomic_store_n(bytes + 1, 0, __ATOMIC_RELEASE);
  }
  const bool initializes =
      __real___cxa_guard_acquire != nullptr ? __real___cxa_guard_acquire(flag) != 0 : bytes[0] == 0;
  if (!initializes) Shield::Lower();
  if (initializes && guard != nullptr) guard->initializing.push_back(flag);
  return initializes ? 1 : 0;
}

static void EndInitializing(int64_t* flag, void (*real)(int64_t*), char ready) {
  if (real != nullptr) {
    real(flag);
  } else {
    __atomic_store_n(reinterpret_cast<char*>(flag), ready, __ATOMIC_RELEASE);
    __atomic_store_n(reinterpret_cast<char*>(flag) + 1, 0, __ATOMIC_RELEASE);
  }
  if (guard != nullptr) std::erase(guard->initializing, flag);
  Shield::Lower();
}

void __wrap___cxa_guard_release(int64_t* flag) {
  EndInitializing(flag, __real___cxa_guard_release, 1);
}
void __wrap___cxa_guard_abort(int64_t* flag) { EndInitializing(flag, __real___cxa_guard_abort, 0); }

// The C library would print the assertion each time, with no word of the event.
void __wrap___assert_fail(const char* expression, const char* file, unsigned line,
                          const char* function) {
  if (guard != nullptr && guard->landing != nullptr) {
    guard->assertion = {expression, file, line};
    Leave(SIGABRT);
  }
  if (__real___assert_fail != nullptr) __real___assert_fail(expression, file, line, function);
  std::abort();
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace rubato::internal
