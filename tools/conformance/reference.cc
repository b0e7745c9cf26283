#include "tools/conformance/reference.h"

#include <Random123/philox.h>

#include <algorithm>
#include <tuple>
#include <utility>
#include <variant>

#include "runtime/model/internal/creation.h"
#include "tools/conformance/actors.h"

namespace rubato::conformance {
namespace {

class Simulator;
struct WholeBundle;
struct NaiveApi {
  using Sim = Simulator;
  using Bundle = WholeBundle;
};

struct Birth {
  auto Key() const { return hash; }
  uint64_t hash;
  int32_t energy;
};
struct Death {
  static int Key() { return 0; }
};

struct Letter {
  std::variant<Birth, Small, Large, Ask, Nudge, Permit, Use, Relay, Death> content;
  ObjectId sender;
};

bool ComesFirst(const Letter& a, const Letter& b) {
  if (a.content.index() != b.content.index()) return a.content.index() < b.content.index();
  return std::visit(
      [&]<typename M>(const M& content) {
        return std::pair(content.Key(), a.sender) <
               std::pair(std::get<M>(b.content).Key(), b.sender);
      },
      a.content);
}

struct WholeBundle {
  template <typename M>
  struct Some : std::vector<M> {
    ObjectId Sender(size_t index) const { return senders[index]; }
    std::vector<ObjectId> senders;
  };

  size_t size() const { return letters.size(); }

  template <typename M>
  Some<M> Of() const {
    Some<M> some;
    for (const Letter& letter : letters) {
      if (const M* content = std::get_if<M>(&letter.content)) {
        some.push_back(*content);
        some.senders.push_back(letter.sender);
      }
    }
    return some;
  }

  std::vector<Letter> letters;
};

class Simulator {
 public:
  explicit Simulator(const Scenario& scenario) : scenario_(scenario) {}

  Expected Run();

  ObjectId Self() const { return self_; }
  ObjectId Sender() const { return sender_; }
  double Now() const { return static_cast<double>(tick_); }
  static ObjectId Named(std::string_view name) { return internal::CreatedId(name); }
  template <typename T>
  const T& Shared() const {
    return scenario_;
  }

  template <typename M>
  void Send(ObjectId to, Ticks delay, const M& message) {
    queue_[{tick_ + delay.count, delay.count == 0 ? step_ + 1 : 0, to}].push_back({message, self_});
  }
  ObjectId Create(std::string_view name, Ticks delay, const Guest<NaiveApi>& guest) {
    Send(Named(name), delay, Birth{guest.hash, guest.energy});
    return Named(name);
  }
  void Destroy(ObjectId object, Ticks delay) { Send(object, delay, Death{}); }

  void Reseed(uint64_t value) {
    salt_ = salt_ * 0x9e3779b97f4a7c15 + value;
    draws_.clear();
  }
  uint64_t Bits() {
    if (draws_.empty()) {
      const philox4x64_ctr_t counter = {
          {static_cast<uint64_t>(tick_), step_ << 44 | Index(self_), salt_, blocks_++}};
      const philox4x64_key_t key = {{scenario_.seed, 0}};
      const philox4x64_ctr_t block = philox4x64(counter, key);
      draws_.assign(block.begin(), block.end());
    }
    const uint64_t bits = draws_.back();
    draws_.pop_back();
    return bits;
  }

  template <typename... Pieces>
  void Print(const Pieces&... pieces) {
    expected_.output += Text(pieces..., "\n");
  }
  void Record(const std::string& name, double value) {
    if (tick_ >= scenario_.warm_up) expected_.samples[name].push_back(value);
  }
  void Stop() {
    const int64_t notice = scenario_.stop_notice;
    const std::pair stop(tick_ + notice, notice == 0 ? step_ + 1 : 0);
    if (!scenario_.end || stop.first < *scenario_.end) stop_ = std::min(stop, stop_.value_or(stop));
  }
  template <typename... Pieces>
  [[noreturn]] void Fail(const Pieces&... reason) const {
    throw ModelError(reason...);
  }
  void Check(bool holds, const char* reason) const {
    if (!holds) Fail(reason);
  }

 private:
  using AnyObject = std::variant<Actor<NaiveApi, NoMemory>, Actor<NaiveApi, Containers>,
                                 Gatherer<NaiveApi>, Guest<NaiveApi>>;

  void Begin(int64_t tick, uint64_t step, ObjectId self) {
    tick_ = tick;
    step_ = step;
    self_ = sender_ = self;
    salt_ = blocks_ = 0;
    draws_.clear();
  }
  void RunAll();
  void Deliver(WholeBundle bundle);

  const Scenario& scenario_;
  Expected expected_;
  std::map<ObjectId, AnyObject> objects_;
  std::map<ObjectId, int64_t> last_ticks_;
  std::map<std::tuple<int64_t, uint64_t, ObjectId>, std::vector<Letter>> queue_;

  std::optional<std::pair<int64_t, uint64_t>> stop_;  // A tick and a step.
  int64_t tick_ = 0;
  uint64_t step_ = 0;
  ObjectId self_{};
  ObjectId sender_{};
  uint64_t salt_ = 0;
  uint64_t blocks_ = 0;
  std::vector<uint64_t> draws_;
};

Expected Simulator::Run() {
  try {
    RunAll();
  } catch (const ModelError& error) {
    expected_.error =
        Text(" at time ", tick_, step_ == 0 ? "" : Text(", step ", step_), ": ", error.what());
    if (Index(self_) < scenario_.kinds.size())
      expected_.error = Text("object ", self_, *expected_.error);
  }
  return expected_;
}

void Simulator::RunAll() {
  for (size_t i = 0; i < scenario_.kinds.size(); ++i) {
    AnyObject& object = objects_[ObjectAt(i)];
    if (scenario_.kinds[i] == Scenario::kActorWithContainers) object.emplace<1>();
    if (scenario_.kinds[i] >= Scenario::kGatherer) object.emplace<2>();
    Begin(0, 0, ObjectAt(i));
    std::visit([this](auto& state) { state.Start(*this); }, object);
  }
  while (!queue_.empty()) {
    const auto [tick, step, receiver] = queue_.begin()->first;
    if ((scenario_.end && tick >= *scenario_.end) || (stop_ && std::pair(tick, step) >= *stop_))
      break;
    Begin(tick, step, receiver);
    Deliver({queue_.extract(queue_.begin()).mapped()});
  }
  if (!queue_.empty()) expected_.stop_reason = StopReason::kEndTime;
  if (stop_) expected_.stop_reason = StopReason::kStopped;
  for (const auto& [id, object] : objects_) {
    Begin(stop_ ? stop_->first : scenario_.end.value_or(last_ticks_[id]), 0, id);
    std::visit([this](const auto& state) { state.Finish(*this); }, object);
  }
}

void Simulator::Deliver(WholeBundle bundle) {
  ++expected_.events;
  if (Index(self_) < scenario_.kinds.size() &&
      scenario_.kinds[Index(self_)] == Scenario::kCautiousGatherer) {
    ++expected_.cautious_events;
  }
  expected_.messages += std::ssize(bundle.letters);
  last_ticks_[self_] = tick_;
  std::ranges::sort(bundle.letters, ComesFirst);
  for (const Letter& letter : bundle.letters) {
    sender_ = letter.sender;
    if (const auto* birth = std::get_if<Birth>(&letter.content)) {
      objects_[self_]
          .emplace<Guest<NaiveApi>>(Guest<NaiveApi>{birth->hash, birth->energy})
          .Start(*this);
    }
    Check(objects_.contains(self_), "does not exist");
    std::visit(
        [this](auto& state, const auto& content) {
          if constexpr (requires { state.On(*this, content); }) state.On(*this, content);
        },
        objects_[self_], letter.content);
  }
  if (auto* gatherer = std::get_if<Gatherer<NaiveApi>>(&objects_[self_]))
    gatherer->On(*this, bundle);
  if (!bundle.Of<Death>().empty()) objects_.erase(self_);
}

}  // namespace

Expected RunReference(const Scenario& scenario) { return Simulator(scenario).Run(); }

}  // namespace rubato::conformance
