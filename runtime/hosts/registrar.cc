#include "runtime/hosts/registrar.h"

#include <utility>

#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/hosts.pb.h"
#include "runtime/system/modules.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

using std::chrono::milliseconds;
using Standing = Membership::Entry::Standing;

constexpr milliseconds kTick{20};
// A process that is silent for this long after the dismissal has heard it.
constexpr milliseconds kFarewell{250};
constexpr milliseconds kLongestFarewell{2000};

}  // namespace

Registrar::Registrar(SecureContext& context, Terms terms)
    : terms_(std::move(terms)),
      build_(BuildId()),
      audition_number_(UniqueNumber()),
      membership_(terms_.own_threads) {
  zmq::socket_t socket = context.Listen(terms_.own, zmq::socket_type::router);
  port_ = Address::Parse(AddressOf(socket)).port;
  thread_ = std::thread(&Registrar::Serve, this, std::move(socket));
}

Registrar::~Registrar() {
  {
    const std::lock_guard lock(mutex_);
    dismissed_ = Clock::now();
  }
  thread_.join();
}

void Registrar::Serve(zmq::socket_t socket) {
  for (Clock::time_point last_heard;;) {
    AwaitFrame(socket, kTick);
    const std::lock_guard lock(mutex_);
    while (std::optional<zmq::message_t> sender = ReceiveFrame(socket)) {
      std::optional<zmq::message_t> frame = ReceiveFrame(socket);
      while (frame && frame->more()) frame = ReceiveFrame(socket);
      wire::Status status;
      if (!frame || !status.ParseFromString(frame->to_string())) continue;
      wire::Order order;
      Answer(status, order);
      SendFrame(socket, std::move(*sender), true);
      SendFrame(socket, zmq::message_t(Serialized(order)));
      last_heard = Clock::now();
    }
    const Clock::time_point now = Clock::now();
    if (dismissed_ && (now - last_heard > kFarewell || now - *dismissed_ > kLongestFarewell))
      return;
    membership_.DropSilent(terms_.timeout);
  }
}

void Registrar::Answer(const wire::Status& status, wire::Order& order) {
  order.set_version(kWireVersion);
  order.set_timeout_milliseconds(std::chrono::ceil<milliseconds>(terms_.timeout).count());
  order.set_listen_host(terms_.of_mesh.host);
  order.set_first_port(terms_.of_mesh.first_port);
  order.set_last_port(terms_.of_mesh.last_port);
  Membership::Entry& entry = membership_[status.token()];
  entry.heard = Clock::now();
  if (entry.standing == Standing::kNew && status.version() != kWireVersion) {
    entry.name = status.name();
    membership_.Drop(entry, Text("is refused: it speaks wire version ", status.version(),
                                 ", and the run ", kWireVersion));
  } else if (entry.standing == Standing::kNew) {
    membership_.Consider(entry, {status.token(),
                                 status.name(),
                                 status.seat(),
                                 status.threads() == 0 ? terms_.default_threads : status.threads(),
                                 status.speed(),
                                 {status.cores(), status.memory()}});
  }
  if (entry.is_present() && status.leaving()) membership_.Leave(entry);
  if (entry.standing == Standing::kRefused) {
    order.set_refusal(entry.refusal);
  } else if (dismissed_ || entry.standing == Standing::kDismissed) {
    order.set_dismissed(true);
  } else if (entry.standing == Standing::kCandidate) {
    Audition(entry, status, order);
  } else if (entry.process != 0 && run_ != 0) {
    Instruct(entry, status, order);
  } else if (entry.standing == Standing::kMember && errands_.is_open()) {
    errands_.Answer(entry, status, order);
  }
}

void Registrar::Audition(Membership::Entry& candidate, const wire::Status& status,
                         wire::Order& order) {
  if (audition_.pieces.empty()) return;
  audition_.Post(audition_number_, status, order);
  if (status.assignment() != audition_number_) return;
  if (!status.failure().empty()) {
    membership_.Drop(candidate, Text("is refused: ", status.failure()));
  } else if (status.ready() && status.build() == build_) {
    membership_.Pass(candidate, std::nullopt);
  } else if (status.ready()) {
    membership_.Pass(candidate,
                     std::vector<uint64_t>(status.trial().begin(), status.trial().end()));
  }
}

void Registrar::Instruct(Membership::Entry& member, const wire::Status& status,
                         wire::Order& order) {
  Task& task = tasks_[member.process - 1];
  order.set_process(member.process);
  task.assignment.Post(run_, status, order);
  if (status.assignment() != run_) return;
  if (status.ready()) task.address = status.address();
  if (!status.failure().empty() && member.is_newcomer) {
    membership_.Drop(member, Text("cannot take part: ", status.failure()));
  } else if (!status.failure().empty()) {
    failure_ = Text("host ", Quoted(member.name), ": ", status.failure());
  }
  if (status.has_silent_process()) membership_.Separate(member.process, status.silent_process());
  if (!status.started()) order.mutable_addresses()->Add(addresses_.begin(), addresses_.end());
}

void Registrar::SetAudition(Posting audition) {
  const std::lock_guard lock(mutex_);
  audition_ = std::move(audition);
}

void Registrar::Assign(uint64_t run, std::vector<Posting> assignments) {
  const std::lock_guard lock(mutex_);
  run_ = run;
  for (Posting& assignment : assignments) tasks_.push_back({std::move(assignment)});
}

std::optional<std::vector<std::string>> Registrar::Addresses() {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> all;
  for (const Task& task : tasks_) {
    if (!task.address) return std::nullopt;
    all.push_back(*task.address);
  }
  return all;
}

void Registrar::Start(std::vector<std::string> addresses) {
  const std::lock_guard lock(mutex_);
  for (Task& task : tasks_) task.assignment = {};
  addresses_ = std::move(addresses);
}

void Registrar::Check() {
  const std::lock_guard lock(mutex_);
  if (failure_) throw std::runtime_error(*failure_);
  if (const std::string losses = membership_.Losses(); !losses.empty()) throw ProcessLost(losses);
}

void Registrar::Release() {
  const std::lock_guard lock(mutex_);
  run_ = 0;
  tasks_.clear();
  addresses_.clear();
  failure_.reset();
  membership_.Release();
}

}  // namespace rubato::internal
