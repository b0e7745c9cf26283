#include "runtime/tuning/policy.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <utility>

#include "runtime/base/text.h"
#include "runtime/tuning/charges.h"

namespace rubato::internal {
namespace {

// A smaller gain may be noise, or an error of the forecast. One worker is sure to get its rate, so
// leaving it takes more.
constexpr double kLeastGain = 1.1;
constexpr double kLeastGainOverOne = 1.2;
// Studies may take this share of the time that a perfect plan would save.
constexpr double kStudyShare = 1.0 / 16;
// Pauses may take this share of the run's time, or the second if it is slower than on one worker.
constexpr double kPauseShare = 1.0 / 16;
constexpr double kUrgentPauseShare = 1.0 / 3;
// A plan that is forecast to lose may still be tried, for this share of the run's time.
constexpr double kGuessShare = 1.0 / 64;
// One that would lose if messages were slower than is thought may put this share at risk.
constexpr double kRiskShare = 1.0 / 8;
constexpr double kLeastGuess = 0.7;
constexpr double kMostPatience = 64;
constexpr double kUsualHistory = 4096;
constexpr double kDip = 0.8;
// A search looks about so many times at each unit and link.
constexpr double kLooksOfSearch = 16;

std::string Times(double ratio) { return Text(Fixed{ratio, 2}, " times"); }

std::string Workers(size_t count) { return Text(count, count == 1 ? " worker" : " workers"); }

}  // namespace

std::optional<Policy::Decision> Policy::Check(const Situation& situation, bool settled) {
  const double ratio = situation.seen.rate / trial_->rate_before;
  const size_t workers = situation.current.workers;
  // Of two plans that do equally well, the one with fewer workers stays.
  const double enough = !settled                           ? (trial_->is_guess ? 0.8 : 0.5)
                        : workers > trial_->before.workers ? 1.02
                                                           : 0.95;
  if (ratio >= enough && !settled) return std::nullopt;
  Trial trial = *std::exchange(trial_, std::nullopt);
  corrections_[workers] =
      trial.forecast_rate / std::max(situation.seen.rate, trial.forecast_rate / 1000);
  studied_at_ = tried_at_ = situation.now;
  usual_rate_ = std::max(situation.seen.rate, trial.rate_before);
  if (ratio >= enough || IsShortOfMemory(situation)) return std::nullopt;
  patience_ = std::min(2 * patience_, kMostPatience);
  guess_patience_ = std::min(2 * guess_patience_, kMostPatience);
  return Decision{std::move(trial.before), Text("another plan, on ", Workers(workers),
                                                ", ran only ", Times(ratio), " as fast")};
}

void Policy::Paused(double seconds, double now) {
  if (trial_)
    pause_correction_ =
        std::max(1.0, std::sqrt(pause_correction_ * seconds / trial_->forecast_pause));
  paused_at_ = now;
  pause_ = seconds;
}

bool Policy::SpeedsHaveChanged(const Roster& roster) const {
  for (size_t i = 0; i < known_speeds_.size(); ++i) {
    const double ratio = roster.speeds()[i] / known_speeds_[i];
    if (ratio < 0.7 || ratio > 1.6) return true;
  }
  return false;
}

bool Policy::IsShortOfMemory(const Situation& situation) const {
  return !tuning_.shares_memory &&
         static_cast<double>(situation.seen.most_held_bytes) > memory_ / 4;
}

bool Policy::WantsStudy(const Situation& situation, double seconds) {
  const Observation& seen = situation.seen;
  const size_t workers = situation.current.workers;
  const double capacity = situation.roster.Capacity(situation.roster.usable().size());
  if (known_speeds_.empty())
    known_speeds_.assign(situation.roster.speeds().begin(), situation.roster.speeds().end());
  if (workers == 1 && (!has_studied_ || IsShortOfMemory(situation))) return true;
  const bool upset = SpeedsHaveChanged(situation.roster);
  if (upset) patience_ = std::min(patience_, 2.0);
  if (seen.rate < usual_rate_ / 2) patience_ = std::max(1.0, patience_ / 2);
  // A dip may be a passing one, and what was measured during it would mislead.
  dips_ = seen.rate < kDip * usual_rate_ && !upset ? dips_ + 1 : 0;
  if (dips_ == 1) return false;
  usual_rate_ = usual_rate_ == 0 ? seen.rate : (usual_rate_ + seen.rate) / 2;
  // A worker that is alone cannot tell whether those that sleep have become faster.
  const double savings =
      std::max(1 - seen.speedup / capacity, workers < situation.roster.usable().size() ? 0.11 : 0);
  const bool is_urgent = workers > 1 && seen.speedup < 1;
  if (savings < 0.1 ||
      situation.now < paused_at_ + pause_ / (is_urgent ? kUrgentPauseShare : kPauseShare))
    return false;
  const auto items = static_cast<double>(units_ + blueprint_.links.all().size());
  const double cost = seconds * std::min(1.0, Seconds(kProfiledEvent) / seen.event_seconds) +
                      std::max(items * kLooksOfSearch, search_steps_) * Seconds(kPlanningStep) /
                          situation.roster.PaceOf(WorkerAt(0));
  // However good a plan it found, every object would have to be taken over.
  const double least_pause = pause_correction_ * items * Seconds(kKeptItem + kPlanningStep) /
                             situation.roster.PaceOf(WorkerAt(0));
  if (SecondsLeft(situation) * savings < cost + 3 * least_pause) return false;
  const double share = is_urgent ? 1 : upset ? 4 * kStudyShare : kStudyShare;
  return (situation.now - studied_at_) * savings * share >= cost * patience_;
}

// Between the numbers of workers that have been measured, and from 1, it goes by powers.
double Policy::Correction(size_t workers) const {
  const auto above = corrections_.lower_bound(workers);
  if (above != corrections_.end() && above->first == workers) return above->second;
  const auto [low, of_low] =
      above == corrections_.begin() ? std::pair<const size_t, double>(1, 1) : *std::prev(above);
  if (above == corrections_.end() || workers == 1) return of_low;
  const auto log = [low = low](size_t count) {
    return std::log(static_cast<double>(count) / static_cast<double>(low));
  };
  return of_low * std::pow(above->second / of_low, log(workers) / log(above->first));
}

double Policy::PauseFor(const Candidate& next, const Situation& situation,
                        const Workload& workload) const {
  const Candidate& current = situation.current;
  double moved = 0;
  for (size_t unit = 0; unit < units_; ++unit)
    moved += next.owners[unit] != current.owners[unit] ? 1 : 0;
  moved /= static_cast<double>(units_);
  const auto objects = static_cast<double>(blueprint_.object_count());
  const double items = objects + workload.pending_messages;
  const double each =
      1 / static_cast<double>(current.workers) + 1 / static_cast<double>(next.workers);
  // The planner's own worker does the most, and the others may be no faster.
  const double pace = std::min(
      situation.roster.PaceOf(WorkerAt(0)),
      situation.roster.Capacity(std::min(current.workers, situation.roster.usable().size())) *
          situation.roster.fastest() / static_cast<double>(current.workers));
  const LinkCosts& links = situation.conditions.links;
  // Three rounds of GVT, each down a tree and up again, and then the parcels.
  const double hops = 1 + 3 * std::bit_width(current.workers - 1);
  const double work =
      (objects + static_cast<double>(blueprint_.links.all().size())) * Seconds(kPlanningStep) +
      each * (items * Seconds(kKeptItem) +
              moved * (items * Seconds(kPackedItem) + 4 * workload.bytes * kSecondsPerCopiedByte));
  // A cut undoes all speculation.
  const double undone = situation.seen.speculation *
                        std::min(kUsualHistory, static_cast<double>(situation.seen.events) /
                                                    static_cast<double>(4 * current.workers)) *
                        (situation.seen.event_seconds + Seconds(kUndoneEvent));
  return hops * links.hop() + (work + undone) / pace +
         each / 2 * moved * workload.bytes * links.byte;
}

// With no end to go by, a run is taken to have most of its way still before it.
double Policy::SecondsLeft(const Situation& situation) const {
  const Observation& seen = situation.seen;
  if (blueprint_.end == Ticks::Never() || seen.advance <= 0) return 16 * situation.now;
  return (static_cast<double>(blueprint_.end.count) - seen.time) / seen.advance * seen.seconds;
}

double Policy::SecondsInAll(const Situation& situation) const {
  const bool knows_end = blueprint_.end != Ticks::Never() && situation.seen.advance > 0;
  return situation.now + (knows_end ? SecondsLeft(situation) : 0);
}

double Policy::SearchSteps(const Situation& situation) const {
  // One worker loses little by searching, beside what it loses by being alone.
  const double share = situation.current.workers == 1 ? 1.0 / 3 : kStudyShare;
  const double seconds =
      std::max(situation.now - studied_at_, SecondsInAll(situation) / 32) * share;
  return seconds * situation.roster.PaceOf(WorkerAt(0)) / Seconds(kPlanningStep);
}

std::optional<Policy::Decision> Policy::Choose(const Situation& situation, const Workload& workload,
                                               Search& search, double glance) {
  const Roster& roster = situation.roster;
  const Observation& seen = situation.seen;
  const bool upset = has_studied_ && SpeedsHaveChanged(roster);
  if (upset) corrections_.clear();
  known_speeds_.assign(roster.speeds().begin(), roster.speeds().end());
  studied_at_ = situation.now;
  has_studied_ = true;

  Candidate current = search.Assess(situation.current.owners, situation.current.placement);
  // The profile has slowed the run while it was taken.
  const double seconds = std::max(seen.seconds - seen.profiling, seen.seconds / 4);
  const double rate = workload.events / seconds;
  corrections_[current.workers] = seconds / current.seconds;
  const double left = SecondsLeft(situation);

  struct Option {
    Candidate candidate;
    double gain = 0;
    double pause = 0;
    double saved = 0;  // Seconds, over the rest of the run.
  };
  std::optional<Option> best;
  std::optional<Option> guess;
  const bool short_of_memory = IsShortOfMemory(situation);
  bool declines =
      false;  // Fewer workers have begun to do worse, so of the rest only one is of interest.
  for (size_t count = roster.usable().size(); count > 0;
       count = count > 1 && (declines || search.exhausted()) ? 1 : count * 2 / 3) {
    const double at_best = roster.Capacity(count) * roster.fastest() * seconds / seen.work;
    if (best && best->gain >= std::max(at_best, kLeastGain)) break;
    Option option{search.On(count, current)};
    const Candidate& candidate = option.candidate;
    option.gain = seconds / (candidate.seconds * Correction(candidate.workers));
    option.pause = pause_correction_ * PauseFor(candidate, situation, workload);
    option.saved = left * (1 - 1 / option.gain) - option.pause;
    const double most_bytes =
        workload.pending_messages * sizeof(Message) * std::ranges::max(candidate.shares);
    if (short_of_memory && candidate.workers > current.workers) {
      return Decision{std::move(option.candidate), "fewer workers were running short of memory"};
    }
    if (!tuning_.shares_memory && most_bytes > memory_ / 8) break;
    declines = best && option.gain < 0.95 * best->gain &&
               count < current.workers + (current.workers == 1 ? count : 0);
    if (candidate.workers != current.workers && (!guess || option.gain > guess->gain))
      guess = option;
    if (!best || option.gain > 1.02 * best->gain ||
        (option.gain > 0.98 * best->gain && option.saved > best->saved))
      best = std::move(option);
    if (!tuning_.folds) break;
  }

  search_steps_ = static_cast<double>(search.steps());
  const auto take = [&](Option& option, bool is_guess, std::string reason) {
    trial_ = {std::move(current), rate, workload.events / option.candidate.seconds,
              option.pause / pause_correction_, is_guess};
    return Decision{std::move(option.candidate), std::move(reason)};
  };
  if (best && best->gain >= (current.workers == 1 ? kLeastGainOverOne : kLeastGain) &&
      best->saved > 2 * best->pause &&
      (2 * best->pause + glance < kRiskShare * SecondsInAll(situation) ||
       search.SecondsAtWorst(best->candidate) * Correction(best->candidate.workers) < seconds)) {
    return take(
        *best, false,
        Text(upset ? "the workers' speeds changed, and " : "", "it was forecast to run ",
             Times(best->gain), " as fast as the plan before, on ", Workers(current.workers)));
  }
  if (guess && tuning_.folds && guess->gain >= kLeastGuess) {
    const double loss = 2 * guess->pause + 4 * glance * std::max(0.25, 1 - guess->gain / 2);
    if ((situation.now - tried_at_) * kGuessShare >= loss * guess_patience_ && left > 16 * loss) {
      return take(*guess, true,
                  Text("it was tried in place of ", Workers(current.workers),
                       ", and did as well or better"));
    }
  }
  patience_ = std::min(2 * patience_, kMostPatience);
  if (current.workers == 1 && guess) {
    remark_ = Text(Workers(guess->candidate.workers), " were forecast to run ", Times(guess->gain),
                   " as fast",
                   guess->gain >= kLeastGainOverOne ? ", too late to pay for the pause"
                                                    : ", and no other number did better");
  }
  return std::nullopt;
}

}  // namespace rubato::internal
