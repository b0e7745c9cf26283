#include "tools/experiment/runner.h"

#include <algorithm>
#include <chrono>
#include <deque>
#include <map>
#include <optional>

#include "runtime/codec/codec.h"
#include "runtime/drivers/status.h"
#include "runtime/errands/forks.h"

namespace rubato::internal {
namespace {

class Serial final : public Runner {
 public:
  explicit Serial(std::function<Receipt(uint64_t, const Errand&)> perform)
      : perform_(std::move(perform)) {}

  size_t width() override { return 1; }
  bool HasRoom() override { return done_.empty(); }
  void Start(uint64_t id, Errand errand) override { done_.emplace_back(id, perform_(id, errand)); }
  Done Await() override { return std::exchange(done_, {}); }

 private:
  std::function<Receipt(uint64_t, const Errand&)> perform_;
  Done done_;
};

class Parallel final : public Runner {
 public:
  Parallel(Brief brief, size_t jobs, Coordinator* hosts, Job audition, Observer& observer)
      : brief_(std::move(brief)),
        jobs_(jobs),
        hosts_(hosts),
        audition_(std::move(audition)),
        observer_(observer),
        own_slots_(hosts != nullptr ? hosts->OwnSlots() : jobs) {
    if (hosts == nullptr) return;
    hosts->Gather(audition_, /*objects_move=*/true, observer);
    hosts->Release();
    Learn(audition_.inputs);
  }

  size_t width() override {
    const auto slots = [](ErrandBook& /*book*/, const Membership& all) {
      return ErrandBook::Slots(all);
    };
    return std::clamp<size_t>(own_slots_ + (hosts_ != nullptr ? hosts_->WithErrands(slots) : 0), 1,
                              jobs_);
  }
  bool HasRoom() override { return waiting_.empty() && open_.size() < width(); }

  void Start(uint64_t id, Errand errand) override {
    open_[id].errand = std::move(errand);
    waiting_.push_back(id);
    Place();
  }

  Done Await() override {
    Done done;
    for (const Forks::Ended& ended :
         forks_.TakeEnded(std::chrono::milliseconds(hosts_ != nullptr ? 2 : 50))) {
      if (ended.was_killed && own_slots_ > 1 && observer_.Continue({})) {
        observer_.Notice(Text("a run was killed, perhaps for want of memory; going on with ",
                              --own_slots_, " at a time here"));
        waiting_.push_back(ended.id);
      } else {
        done.emplace_back(ended.id, Receipt::Parse(ended.receipt));
      }
    }
    if (hosts_ != nullptr) HearFromHosts(done);
    for (const auto& [id, receipt] : done) open_.erase(id);
    Place();
    return done;
  }

 private:
  static constexpr int kMostKillings = 2;

  struct Open {
    Errand errand;
    size_t inputs = 0;  // That the brief had when it was given out.
    int killings = 0;
  };

  void Place() {
    for (; !waiting_.empty(); waiting_.pop_front()) {
      const uint64_t id = waiting_.front();
      Open& open = open_.at(id);
      open.inputs = brief_.start.job.inputs.size();
      bool is_alone = hosts_ == nullptr;
      const auto send = [&](ErrandBook& book, const Membership& all) {
        is_alone = ErrandBook::Slots(all) == 0;
        const bool has_room = book.Room(all) > 0;
        if (has_room) book.Add(id, Encode(open.errand));
        return has_room;
      };
      if (forks_.size() >= own_slots_) {
        if (hosts_ != nullptr && hosts_->WithErrands(send)) continue;
        // Even a machine that the hostfile leaves out carries on once all others are gone.
        if (!is_alone || forks_.size() > 0) return;
      }
      forks_.Start(id, brief_, open.errand, /*away=*/false);
    }
  }

  void HearFromHosts(Done& done) {
    hosts_->Tend(audition_, observer_);
    const auto [receipts, lost] = hosts_->WithErrands([](ErrandBook& book, const Membership& all) {
      return std::pair(book.TakeReceipts(), book.TakeLost(all));
    });
    waiting_.insert(waiting_.end(), lost.begin(), lost.end());
    for (const auto& [id, bytes] : receipts) {
      std::optional<Receipt> receipt = Receive(open_.at(id), bytes);
      receipt ? void(done.emplace_back(id, std::move(*receipt))) : waiting_.push_back(id);
    }
  }

  // Returns none if the errand is to be done again.
  std::optional<Receipt> Receive(Open& open, const std::string& bytes) {
    if (bytes.empty()) {
      if (++open.killings <= kMostKillings) return std::nullopt;
      return Receipt{absl::InternalError(
          "a run is killed again and again on the hosts, perhaps for want of memory")};
    }
    try {
      Receipt receipt = Receipt::Parse(bytes);
      if (!receipt.lacks_input) {
        WriteFiles(brief_, receipt);
        return receipt;
      }
      const std::unique_ptr<Simulation> simulation = SimulationFor(brief_, open.errand.settings);
      simulation->Build();
      Learn(simulation->inputs());
      if (brief_.start.job.inputs.size() > open.inputs) return std::nullopt;
      return receipt;
    } catch (...) {
      return Receipt{StatusOfException()};
    }
  }

  // Adds files to the brief.
  void Learn(const std::map<std::string, std::string>& inputs) {
    std::map<std::string, std::string>& known = brief_.start.job.inputs;
    const size_t before = known.size();
    known.insert(inputs.begin(), inputs.end());
    hosts_->WithErrands([&](ErrandBook& book, const Membership& /*all*/) {
      if (!book.is_open() || known.size() > before) book.SetBrief(brief_.Serialize());
    });
  }

  Brief brief_;
  const size_t jobs_;
  Coordinator* const hosts_;
  const Job audition_;
  Observer& observer_;
  size_t own_slots_;
  Forks forks_;
  std::map<uint64_t, Open> open_;
  std::deque<uint64_t> waiting_;  // Those that nobody is at.
};

}  // namespace

std::unique_ptr<Runner> InTurn(std::function<Receipt(uint64_t, const Errand&)> perform) {
  return std::make_unique<Serial>(std::move(perform));
}

std::unique_ptr<Runner> SideBySide(Brief brief, size_t jobs, Observer& observer) {
  return std::make_unique<Parallel>(std::move(brief), jobs, nullptr, Job(), observer);
}

std::unique_ptr<Runner> OverHosts(Brief brief, size_t jobs, Coordinator& hosts, Job audition,
                                  Observer& observer) {
  return std::make_unique<Parallel>(std::move(brief), jobs, &hosts, std::move(audition), observer);
}

}  // namespace rubato::internal
