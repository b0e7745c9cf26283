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
// Real events take about this share of their time once no other core touches their messages.
constexpr double kQuickerAlone = 0.8;
// Only this share of the time that a plan is forecast to save is counted on.
constexpr double kBelief = 0.5;
// A worker's speed has changed if it is so many times what it was at the last study.
constexpr double kSlower = 0.7;
constexpr double kFaster = 1.6;
// Studies may take this share of the time that a perfect plan would save.
constexpr double kStudyShare = 1.0 / 16;
// A study is likely to find this share of them.
constexpr double kLikelySavings = 1.0 / 8;
// Pauses may take this share of the run's time, or the second if it is slower than on one worker.
constexpr double kPauseShare = 1.0 / 16;
constexpr double kUrgentPauseShare = 1.0 / 3;
// A plan that is forecast to lose may still be tried, for this share of the run's time.
constexpr double kGuessShare = 1.0 / 64;
// One that would lose if messages were slower than is thought may put this share at risk.
constexpr double kRiskShare = 1.0 / 8;
constexpr double kLeastGuess = 0.7;
constexpr double kMostPatience = 64;
constexpr double kUsualHistory = 4096;  // In events.
constexpr double kDip = 0.8;            // Of the usual rate.

// A search looks about so many times at each unit and link.
constexpr double kLooksOfSearch = 16;

double MovedShare(const Candidate& last, const Candidate& next) {
  size_t moved = 0;
  for (size_t unit = 0; unit < next.owners.size(); ++unit)
    moved += next.owners[unit] != last.owners[unit] ? 1 : 0;
  return static_cast<double>(moved) / static_cast<double>(next.owners.size());
}

// Whether it is on one worker, or on one of several hosts.
bool IsAlone(const Policy::Situation& situation) {
  const Roster& roster = situation.roster;
  const size_t near = roster.OnFastestHost();
  return situation.current.workers <= (near < roster.usable().size() ? near : 1);
}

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
  if ((ratio >= enough || !trial_->may_return) && !settled) return std::nullopt;
  Trial trial = *std::exchange(trial_, std::nullopt);
  corrections_[workers] =
      trial.forecast_rate / std::max(situation.seen.rate, trial.forecast_rate / 1000);
  studied_at_ = tried_at_ = situation.now;
  usual_rate_ = std::max(situation.seen.rate, trial.rate_before);
  if (ratio >= enough || !trial.may_return ||
      (IsShortOfMemory(situation) && workers > trial.before.workers))
    return std::nullopt;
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

std::pair<double, double> Policy::SpeedRatios(const Roster& roster) const {
  std::pair<double, double> ratios(1, 1);
  for (size_t i = 0; i < known_speeds_.size(); ++i) {
    const double ratio = roster.speeds()[i] / known_speeds_[i];
    ratios = {std::min(ratios.first, ratio), std::max(ratios.second, ratio)};
  }
  return ratios;
}

bool Policy::SpeedsHaveChanged(const Roster& roster) const {
  const auto [least, most] = SpeedRatios(roster);
  return least < kSlower || most > kFaster;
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
  peak_held_bytes_ = std::max(peak_held_bytes_, static_cast<double>(seen.held_bytes));
  if (IsAlone(situation) && !has_studied_) return true;
  const bool upset = SpeedsHaveChanged(situation.roster);
  if (upset) patience_ = std::min(patience_, 2.0);
  if (seen.rate < usual_rate_ / 2) patience_ = std::max(1.0, patience_ / 2);
  // A dip may be a passing one, and what was measured during it would mislead.
  const bool dips = seen.rate < kDip * usual_rate_;
  dips_ = dips && !upset ? dips_ + 1 : 0;
  if (dips_ == 1) return false;
  usual_rate_ = usual_rate_ == 0 ? seen.rate : (usual_rate_ + seen.rate) / 2;
  // A worker that is alone cannot tell whether those that sleep have become faster.
  const double savings =
      std::max(1 - seen.speedup / capacity, workers < situation.roster.usable().size() ? 0.11 : 0);
  const bool is_urgent =
      (workers > 1 && seen.speedup < 1) || (upset && dips) || IsShortOfMemory(situation);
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
  const double hoped = SecondsLeft(situation) * savings * (is_urgent ? 1 : kLikelySavings);
  if (hoped < cost + 3 * least_pause) return false;
  const double share = is_urgent ? 1 : upset ? 4 * kStudyShare : kStudyShare;
  return (situation.now - studied_at_) * savings * share >= cost * patience_;
}

// Between the numbers of workers that have been measured, and from 1, it goes by powers.
double Policy::Correction(size_t workers) const {
  const auto above = corrections_.lower_bound(workers);
  if (above != corrections_.end() && above->first == workers) return above->second;
  if (workers == 1) return blueprint_.simulates_clock ? 1 : kQuickerAlone;
  const auto [low, of_low] =
      above == corrections_.begin() ? std::pair<const size_t, double>(1, 1) : *std::prev(above);
  // Until that has been tried, real events are taken to slow down between frames, which chill the
  // cache.
  const bool is_chilled = low == 1 && tuning_.links.far() && !blueprint_.simulates_clock;
  if (above == corrections_.end()) return is_chilled ? of_low / kQuickerAlone : of_low;
  const auto log = [low = low](size_t count) {
    return std::log(static_cast<double>(count) / static_cast<double>(low));
  };
  return of_low * std::pow(above->second / of_low, log(workers) / log(above->first));
}

double Policy::PauseFor(const Candidate& next, const Situation& situation,
                        const Workload& workload) const {
  const Candidate& current = situation.current;
  const double moved = MovedShare(current, next);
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
  // It loses little by searching, beside what it loses by being alone.
  const double share = IsAlone(situation) ? 1.0 / 3 : kStudyShare;
  const double seconds =
      std::max(situation.now - studied_at_, SecondsInAll(situation) / 32) * share;
  return seconds * situation.roster.PaceOf(WorkerAt(0)) / Seconds(kPlanningStep);
}

bool Policy::FitsInMemory(const Candidate& next, const Situation& situation,
                          const Workload& workload) const {
  // Objects that shared memory have their own once they have moved.
  if (MovedShare(situation.current, next) * workload.bytes > tuning_.most_moved_bytes) return false;
  if (tuning_.shares_memory) return true;
  const double most_held = peak_held_bytes_ * std::ranges::max(next.shares);
  return most_held <= std::max(memory_ / 8, static_cast<double>(situation.seen.most_held_bytes));
}

std::vector<Policy::Option> Policy::Options(const Situation& situation, const Workload& workload,
                                            Search& search, double seconds) const {
  const Roster& roster = situation.roster;
  const size_t workers = situation.current.workers;
  std::vector<Option> options;
  double best = 0;
  for (size_t count = roster.Worthwhile(); count > 0;) {
    const double at_best =
        roster.Capacity(count) * roster.fastest() * seconds / situation.seen.work;
    if (best >= std::max(at_best, kLeastGain)) break;
    Option option{search.On(count, situation.current)};
    option.gain = seconds / (option.candidate.seconds * Correction(option.candidate.workers));
    option.pause = pause_correction_ * PauseFor(option.candidate, situation, workload);
    option.saved = kBelief * SecondsLeft(situation) * (1 - 1 / option.gain) - option.pause;
    // Once fewer workers do worse, only one alone is still of interest.
    const bool declines = option.gain < 0.95 * best && (count < workers || workers == 1);
    best = std::max(best, option.gain);
    if (FitsInMemory(option.candidate, situation, workload)) options.push_back(std::move(option));
    if (!tuning_.folds) break;
    const size_t fewer = count > 1 && (declines || search.exhausted()) ? 1 : count * 2 / 3;
    // One host needs no frames, so that is always worth a look.
    count = count > roster.OnFastestHost() ? std::max(fewer, roster.OnFastestHost()) : fewer;
  }
  return options;
}

std::optional<Policy::Decision> Policy::Choose(const Situation& situation, const Workload& workload,
                                               Search& search, double glance) {
  const bool upset = has_studied_ && SpeedsHaveChanged(situation.roster);
  const bool slowed = upset && SpeedRatios(situation.roster).first < kSlower;
  if (upset) corrections_.clear();
  // On a real machine, what slowed a plan may have passed unseen.
  for (auto& [workers, correction] : corrections_) {
    if (!blueprint_.simulates_clock && workers > 1) correction = std::sqrt(correction);
  }
  known_speeds_.assign(situation.roster.speeds().begin(), situation.roster.speeds().end());
  studied_at_ = situation.now;
  has_studied_ = true;

  Candidate current = search.Assess(situation.current.owners, situation.current.placement);
  // The profile has slowed the run while it was taken.
  const double seconds =
      std::max(situation.seen.seconds - situation.seen.profiling, situation.seen.seconds / 4);
  // A run that has just been upset may look better than it is, while some workers use up their
  // lead.
  corrections_[current.workers] = std::max(seconds / current.seconds, upset ? 1.0 : 0.0);
  std::vector<Option> options = Options(situation, workload, search, seconds);
  search_steps_ = static_cast<double>(search.steps());

  Option* best = nullptr;
  Option* other = nullptr;  // The best with another number of workers.
  for (Option& option : options) {
    if (IsShortOfMemory(situation) && option.candidate.workers > current.workers) {
      return Decision{std::move(option.candidate), "fewer workers were running short of memory"};
    }
    if (option.candidate.workers != current.workers &&
        (other == nullptr || option.gain > other->gain))
      other = &option;
    if (best == nullptr || option.gain > (option.saved > best->saved ? 0.98 : 1.02) * best->gain)
      best = &option;
  }

  const size_t workers = current.workers;
  const auto take = [&](Option& option, bool is_guess, std::string reason) {
    trial_ = {std::move(current),
              workload.events / seconds,
              workload.events / option.candidate.seconds,
              option.pause / pause_correction_,
              is_guess,
              is_guess || !slowed};
    return Decision{std::move(option.candidate), std::move(reason)};
  };
  if (best != nullptr && best->gain >= (workers == 1 ? kLeastGainOverOne : kLeastGain) &&
      best->saved > 2 * best->pause &&
      (2 * best->pause + glance < kRiskShare * SecondsInAll(situation) ||
       search.SecondsAtWorst(best->candidate) * Correction(best->candidate.workers) < seconds)) {
    return take(
        *best, false,
        Text(upset ? "the workers' speeds changed, and " : "", "it was forecast to run ",
             Times(best->gain), " as fast as the plan before, which had ", Workers(workers)));
  }
  if (other != nullptr && tuning_.folds && other->gain >= kLeastGuess) {
    const double loss = 2 * other->pause + 4 * glance * std::max(0.25, 1 - other->gain / 2);
    // Only a trial shows what real events take on one worker, so the first may come sooner.
    const bool is_due = other->candidate.workers == 1 && !corrections_.contains(1) &&
                        !blueprint_.simulates_clock && other->gain >= kQuickerAlone &&
                        situation.now * kStudyShare >= loss;
    if ((is_due || (situation.now - tried_at_) * kGuessShare >= loss * guess_patience_) &&
        SecondsLeft(situation) > 16 * loss) {
      return take(
          *other, true,
          Text("it was tried in place of ", Workers(workers), ", and did as well or better"));
    }
  }
  patience_ = std::min(2 * patience_, kMostPatience);
  if (workers == 1 && other != nullptr) {
    remark_ = Text(Workers(other->candidate.workers), " were forecast to run ", Times(other->gain),
                   " as fast",
                   other->gain >= kLeastGainOverOne ? ", too little for the pause and the risk"
                                                    : ", and no other number did better");
  }
  return std::nullopt;
}

}  // namespace rubato::internal
