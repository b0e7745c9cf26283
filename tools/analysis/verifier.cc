#include "tools/analysis/verifier.h"

#include <array>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/base/errors.h"
#include "runtime/base/hash.h"
#include "runtime/kernel/events/rehearsal.h"
#include "tools/analysis/trial.h"

// The linker's bounds of the program's global variables.
extern "C" char data_start, end;

namespace rubato::internal {
namespace {

// Long enough for time() to change.
constexpr std::chrono::milliseconds kClockTick{1100};
constexpr size_t kSampleBytes = size_t{64} << 20;
constexpr size_t kTrialsPerCheckIn = 1024;

// It reads past the ends of single variables on purpose.
[[gnu::no_sanitize_address]] uint64_t HashOfGlobals() {
  uint64_t hash = 0;
  for (const volatile char* byte = &data_start; byte != &end; ++byte) hash = Hash(hash, *byte);
  return hash;
}

constexpr const char* kNeverSet =
    "that comes from a field or a variable which is never set; give it a first value";

// Where two runs of Build first differ, if they do.
std::optional<std::string> DifferenceOfWorlds(const Blueprint& one, const Blueprint& other) {
  if (FingerprintOf(one) == FingerprintOf(other)) return std::nullopt;
  for (size_t i = 0; one.types == other.types && i < one.object_count(); ++i) {
    const ObjectType& type = one.schema.objects[one.types[i]];
    const std::string first = type.encode(one.first_states[i]);
    const std::string second = type.encode(other.first_states[i]);
    if (first == second) continue;
    return Text(one.Describe(ObjectAt(i)),
                " in Build: ", FirstChange(type.fields(first), type.fields(second), ""));
  }
  return "its objects, its links or its end differ";
}

// Empty if Build makes the same world each time.
std::string FaultOfBuild(Simulation& simulation) {
  const auto usual = [&] { return simulation.Build([] { Strew(Litter::kUsual); }); };
  const auto other = [&] { return simulation.Build([] { Strew(Litter::kOther); }); };
  const std::unique_ptr<Blueprint> first = usual();
  const std::optional<std::string> difference = DifferenceOfWorlds(*first, *other());
  if (!difference) return "";
  if (!DifferenceOfWorlds(*first, *usual())) return Text(*difference, "; ", kNeverSet);
  return Text("Build makes another world when it runs again: ", *difference,
              "; it may use only its parameters, its files and the world's draws, and must set "
              "every field");
}

// Decides which events to try. After a trial of a large state, the object's next events that begin
// with the same type of message are passed over until they have paid for it. So a rare type is not
// crowded out by a frequent one.
class Budget {
 public:
  explicit Budget(size_t free_bytes) : free_bytes_(free_bytes) {}

  bool Allows(const Probe::Event& event) {
    const auto debt = debts_.find(KeyFor(event));
    if (debt == debts_.end()) return true;
    if (--debt->second == 0) debts_.erase(debt);
    return false;
  }

  void Charge(const Probe::Event& event, size_t bytes) {
    if (bytes <= kSmallBytes) return;
    if (bytes <= free_bytes_) {
      free_bytes_ -= bytes;
    } else {
      debts_[KeyFor(event)] = bytes / kBytesPerEvent;
    }
  }

 private:
  static constexpr size_t kSmallBytes = 8192;
  static constexpr size_t kBytesPerEvent = 512;

  static std::pair<ObjectId, uint32_t> KeyFor(const Probe::Event& event) {
    return {event.object(), event.bundle.front().type()};
  }

  size_t free_bytes_;
  absl::flat_hash_map<std::pair<ObjectId, uint32_t>, size_t> debts_;  // In events.
};

class Verifier final : public Probe {
 public:
  Verifier(const Blueprint& blueprint, size_t free_bytes)
      : bench_(blueprint),
        budget_(free_bytes),
        old_rand_state_(initstate(1, rand_state_.data(), rand_state_.size())) {}
  ~Verifier() override { setstate(old_rand_state_); }

  void Running(const Event& event) override {
    if (event.kind.never_speculates) {
      ++verified_.unrepeatable;
    } else if (!budget_.Allows(event)) {
      ++verified_.too_large;
    } else {
      budget_.Charge(event, Try(event.object(), event));
    }
  }

  // Returns the bytes that each run of it copied and encoded.
  size_t Try(ObjectId object, const Event& event) {
    if (fault_ || event.kind.never_speculates) return 0;
    auto trial = std::make_unique<Trial>(bench_, object, event);
    const auto rand_before = rand_state_;
    Trial::Outcome outcome = trial->Run();
    // A draw may happen to give the same outcome twice.
    if (rand_before != rand_state_) {
      for (int i = 0; i < kTriesOfRand && !fault_; ++i)
        Compare(*trial, outcome, trial->Run(), "it calls rand(); draw from the context");
      if (!fault_) fault_ = Text(trial->Place(), ": it calls rand(); draw from the context");
    }
    if (const Trial::Outcome again = trial->Run(false, Litter::kOther); again != outcome)
      Compare(*trial, outcome, again, CauseFor(*trial));
    try {
      Compare(*trial, outcome, trial->Run(true),
              "the second run had only the fields that the type names, so one is left out of "
              "RUBATO_FIELDS");
    } catch (const ModelError& error) {
      if (!fault_) fault_ = Text(trial->Place(), ": ", error.what());
    }
    if (const std::optional<std::string> state = trial->StateIfQuery()) {
      Compare(*trial, {*state, outcome.sent, outcome.effects}, outcome,
              "a const handler changes the state");
    }
    const size_t bytes = trial->bytes() + outcome.state.size();
    Sample(std::move(trial), std::move(outcome), bytes);
    return bytes;
  }

  // A second run at once misses a coarse clock, and a variable that only other events change.
  void TryAgainLater() {
    if (!fault_) std::this_thread::sleep_for(kClockTick);
    // Backwards, or earlier events would put such a variable back as it was.
    for (size_t i = sample_.size(); i-- > 0 && !fault_;) {
      auto& [trial, outcome] = sample_[i];
      if (const Trial::Outcome again = trial->Run(); again != outcome)
        Compare(*trial, outcome, again, CauseFor(*trial));
    }
  }

  const std::optional<std::string>& fault() const { return fault_; }
  const Verified& verified() const { return verified_; }

 private:
  static constexpr int kTriesOfRand = 64;

  void Compare(const Trial& trial, const Trial::Outcome& first, const Trial::Outcome& second,
               std::string_view cause) {
    if (fault_ || first == second) return;
    fault_ = Text(trial.Place(), ": ", trial.Difference(first, second), "; ", cause);
  }

  static const char* CauseFor(Trial& trial) {
    const uint64_t globals = HashOfGlobals();
    const Trial::Outcome before = trial.Run();
    if (HashOfGlobals() != globals) return "it changes a global variable; keep that in an object";
    const Trial::Outcome littered = trial.Run(false, Litter::kOther);
    if (littered != before && trial.Run() == before && trial.Run(false, Litter::kOther) == littered)
      return kNeverSet;
    const auto start = std::chrono::steady_clock::now();
    const bool steady = trial.Run() == before;
    std::this_thread::sleep_until(start + kClockTick);
    if (trial.Run() != before) {
      return steady ? "it reads the wall clock; use the context's Now"
                    : "it reads the wall clock, or something else outside its state that changes "
                      "by itself";
    }
    return "it reads a global variable that another event changes, for which send a message "
           "instead, or else memory that was never set";
  }

  // Keeps every n-th, with n doubled whenever they fill their memory.
  void Sample(std::unique_ptr<Trial> trial, Trial::Outcome outcome, size_t bytes) {
    if (seen_++ % stride_ != 0) return;
    sample_bytes_ +=
        bytes + outcome.sent.size() * sizeof(Trial::Outcome::Sent) + outcome.effects.size();
    sample_.emplace_back(std::move(trial), std::move(outcome));
    if (sample_bytes_ < kSampleBytes) return;
    for (size_t i = 1; 2 * i < sample_.size(); ++i) sample_[i] = std::move(sample_[2 * i]);
    sample_.resize((sample_.size() + 1) / 2);
    sample_bytes_ /= 2;
    stride_ *= 2;
  }

  Trial::Bench bench_;
  Budget budget_;
  Verified verified_;
  alignas(int32_t) std::array<char, 128> rand_state_{};
  char* old_rand_state_;
  std::optional<std::string> fault_;
  std::vector<std::pair<std::unique_ptr<Trial>, Trial::Outcome>> sample_;
  size_t sample_bytes_ = 0;
  uint64_t seen_ = 0;
  uint64_t stride_ = 1;
};

}  // namespace

absl::StatusOr<Verified> Verify(Simulation& simulation, Observer& observer, size_t free_bytes) {
  if (const std::string fault = FaultOfBuild(simulation); !fault.empty())
    return absl::AbortedError(fault);
  const auto build = [&] { return simulation.Build([] { Strew(Litter::kUsual); }); };
  const std::unique_ptr<Blueprint> blueprint = build();
  const uint64_t fingerprint = FingerprintOf(*blueprint);
  Rehearsal rehearsal(*blueprint);
  Shard& shard = rehearsal.shard();
  Verifier verifier(*blueprint, free_bytes);
  shard.objects.ForEach([&](ObjectId id, Object& object) {
    verifier.Try(id,
                 {{}, object.kind, shard.objects.KindOf(object), object.state(), object.condition});
  });
  shard.probes.push_back(&verifier);
  rehearsal.Start();
  while (!verifier.fault() && rehearsal.Advance(kTrialsPerCheckIn)) {
    const Progress progress{
        blueprint->scale.ToUnits(shard.context.NowTicks()), {}, shard.counters.committed_events};
    if (!observer.Continue(progress)) return absl::CancelledError("interrupted");
  }
  verifier.TryAgainLater();
  if (verifier.fault()) return absl::AbortedError(*verifier.fault());
  if (!shard.ledger.failure().empty()) return absl::AbortedError(shard.ledger.failure());
  // By now the clock has moved on, and events have run.
  if (FingerprintOf(*build()) != fingerprint) {
    return absl::AbortedError(
        "Build makes another world when it runs again; it may use only its parameters, its files "
        "and the world's draws");
  }
  Verified verified = verifier.verified();
  verified.events = shard.counters.committed_events;
  return verified;
}

}  // namespace rubato::internal
