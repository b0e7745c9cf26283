// A joined process's end of hosts.proto.

#include "runtime/hosts/agent.h"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>

#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/assignment_runner.h"
#include "runtime/hosts/errand_desk.h"
#include "runtime/hosts/hosts.pb.h"
#include "runtime/system/machine.h"
#include "runtime/system/modules.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr milliseconds kBeat{50};
constexpr milliseconds kBeatWhileRunning{100};
constexpr milliseconds kLookAtErrands{2};
// To ask again for a piece that is merely slow would slow it more.
constexpr milliseconds kBeatWhileFetching{400};
// One failed handshake may be a broken connection. Each has two frames on the monitor.
constexpr int kFramesOfFailedHandshakes = 2 * 3;

Address CoordinatorAt(const std::string& text) {
  Address address = Address::Parse(text);
  const char* ssh = std::getenv("SSH_CONNECTION");
  if (address.host.empty() && ssh != nullptr) {
    address.host = std::string_view(ssh).substr(0, std::string_view(ssh).find(' '));
  }
  if (address.host.empty() || address.port == 0)
    throw InputError(Quoted(text), " must be HOST:PORT");
  return {Resolve(address.host), address.port};
}

class Agent {
 public:
  Agent(const Invitation& invitation, const Applicant& applicant)
      : coordinator_(CoordinatorAt(invitation.coordinator)),
        own_address_(OwnAddressToward(coordinator_.host)),
        where_(coordinator_.ToString()),
        context_(invitation.key, std::max<size_t>(applicant.threads, 1)),
        socket_(context_.Connect(where_, zmq::socket_type::dealer, failures_)) {
    status_.set_version(kWireVersion);
    status_.set_name(applicant.name);
    status_.set_token(UniqueNumber());
    status_.set_seat(applicant.seat);
    status_.set_threads(applicant.threads);
    status_.set_speed(applicant.speed);
    status_.set_build(BuildId());
    status_.set_cores(NameOfUsableCores());
    status_.set_memory(NameOfUsableMemory());
  }

  absl::Status Serve(std::chrono::nanoseconds wait, const std::function<bool()>& wants_out) {
    Clock::time_point heard = Clock::now();
    Clock::time_point next_beat = heard;
    int failure_frames = 0;
    while (true) {
      if (!status_.leaving() && wants_out()) {
        if (!timeout_) return absl::CancelledError("interrupted");
        status_.set_leaving(true);
        next_beat = heard;
      }
      if (desk_.is_busy() && desk_.Look()) next_beat = heard;
      if (Clock::now() >= next_beat) {
        SendStatus();
        next_beat = Clock::now() + (fetching_           ? kBeatWhileFetching
                                    : status_.started() ? kBeatWhileRunning
                                                        : kBeat);
      }
      AwaitFrame(socket_, std::clamp(std::chrono::ceil<milliseconds>(next_beat - Clock::now()),
                                     milliseconds(0), desk_.is_busy() ? kLookAtErrands : kBeat));
      while (const std::optional<zmq::message_t> frame = ReceiveFrame(socket_)) {
        wire::Order order;
        if (!order.ParseFromString(frame->to_string())) continue;
        if (!order.refusal().empty()) return absl::FailedPreconditionError(order.refusal());
        if (order.dismissed()) return absl::OkStatus();
        heard = Clock::now();
        timeout_ = milliseconds(order.timeout_milliseconds());
        if (Obey(order)) next_beat = heard;
        if (desk_.Obey(order)) next_beat = heard;
      }
      while (ReceiveFrame(failures_)) ++failure_frames;
      if (!timeout_ && failure_frames >= kFramesOfFailedHandshakes) {
        return absl::FailedPreconditionError(Text("the run at ", where_, " refuses this key"));
      }
      if (Clock::now() - heard > (timeout_ ? *timeout_ : wait)) {
        return absl::UnavailableError(
            Text("host ", Quoted(status_.name()), " stops, because the run at ", where_,
                 timeout_ ? " has fallen silent" : " does not answer within " + InSeconds(wait)));
      }
    }
  }

 private:
  void SendStatus() {
    const AssignmentRunner::Progress progress =
        runner_ && !fetching_ ? runner_->progress() : AssignmentRunner::Progress();
    status_.set_ready(progress.ready);
    status_.set_address(progress.address);
    status_.mutable_trial()->Assign(progress.trial.begin(), progress.trial.end());
    status_.set_started(progress.started);
    status_.set_failure(progress.failure);
    status_.clear_silent_process();
    if (progress.silent_process) status_.set_silent_process(*progress.silent_process);
    desk_.AddTo(status_);
    zmq::message_t frame(Serialized(status_));
    // Until the run has answered, the first socket stays, for it tells of a wrong key.
    if (timeout_) return context_.Send(socket_, where_, frame, zmq::socket_type::dealer);
    SendFrame(socket_, std::move(frame));
  }

  // Returns whether it has something new to say.
  bool Obey(const wire::Order& order) {
    if (order.assignment() != status_.assignment()) {
      if (runner_) runner_->Abandon();
      desk_.SetBrief(std::nullopt);
      status_.set_assignment(order.assignment());
      status_.set_fetched_bytes(0);
      fetching_ = order.size() > 0 ? std::optional<std::string>("") : std::nullopt;
      return true;
    }
    if (!fetching_) {
      const std::vector<std::string> addresses(order.addresses().begin(), order.addresses().end());
      if (!addresses.empty()) runner_->Start(SeenFromHere(addresses, coordinator_.host));
      return false;
    }
    if (order.piece().empty() || order.offset() != fetching_->size()) return false;
    status_.set_fetched_bytes(fetching_->append(order.piece()).size());
    if (fetching_->size() < order.size()) return true;
    if (order.is_brief()) {
      runner_.reset();  // No other thread may be in the model's code at a fork.
      desk_.SetBrief(Brief::Parse(*std::exchange(fetching_, std::nullopt)));
      return true;
    }
    // Others cannot reach a loopback address, but they can reach the coordinator's machine.
    const Interface interface {
      IsLoopback(own_address_) ? order.listen_host() : own_address_,
          static_cast<int>(order.first_port()), static_cast<int>(order.last_port())
    };
    runner_ = std::make_unique<AssignmentRunner>(
        context_,
        AssignmentRunner::Terms{order.assignment(), order.process(), interface, *timeout_},
        *std::exchange(fetching_, std::nullopt), std::move(runner_));
    return true;
  }

  const Address coordinator_;
  const std::string own_address_;
  const std::string where_;
  SecureContext context_;
  zmq::socket_t failures_;
  zmq::socket_t socket_;
  wire::Status status_;
  std::optional<milliseconds> timeout_;  // Once the coordinator has answered.
  std::optional<std::string> fetching_;
  std::unique_ptr<AssignmentRunner> runner_;
  ErrandDesk desk_;
};

}  // namespace

void JoinRun(const Invitation& invitation, const Applicant& applicant,
             std::chrono::nanoseconds wait, const std::function<bool()>& wants_out,
             const std::function<void(const absl::Status&)>& exit) {
  Agent agent(invitation, applicant);
  exit(agent.Serve(wait, wants_out));
  std::abort();
}

}  // namespace rubato::internal
