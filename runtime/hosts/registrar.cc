#include "runtime/hosts/registrar.h"

#include <algorithm>
#include <utility>

#include "runtime/drivers/launch.h"
#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/hostfile.h"
#include "runtime/hosts/hosts.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

using std::chrono::milliseconds;

constexpr size_t kPieceBytes = size_t{256} << 10;
constexpr milliseconds kTick{20};
// A process that is silent for this long after the dismissal has heard it.
constexpr milliseconds kFarewell{250};
constexpr milliseconds kLongestFarewell{2000};

std::string InSeconds(std::chrono::duration<double> time) { return Text(time.count(), " s"); }

}  // namespace

Registrar::Registrar(SecureContext& context, const std::string& host, int port,
                     Clock::duration timeout, size_t seats, size_t default_threads,
                     std::string audition)
    : host_(host),
      timeout_(timeout),
      seats_(seats),
      default_threads_(default_threads),
      audition_{UniqueNumber(), std::move(audition)},
      full_(seats == 0) {
  try {
    zmq::socket_t socket = context.Listen(host, port, zmq::socket_type::router);
    port_ = Address::Parse(AddressOf(socket)).port;
    thread_ = std::thread(&Registrar::Serve, this, std::move(socket));
  } catch (const zmq::error_t& error) {
    throw InputError("cannot listen on ", host, ":", port, ": ", error.what());
  }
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
    for (auto& [token, entry] : entries_) {
      if (entry.seated && now - entry.heard > timeout_) {
        Drop(entry, Text("has not been heard from for ", InSeconds(timeout_)));
      }
    }
  }
}

void Registrar::Answer(const wire::Status& status, wire::Order& order) {
  order.set_version(kWireVersion);
  order.set_timeout_milliseconds(std::chrono::ceil<milliseconds>(timeout_).count());
  order.set_listen_host(host_);
  Entry& entry = entries_[status.token()];
  entry.heard = Clock::now();
  if (!entry.seated && !entry.refusal) Consider(entry, status);
  if (entry.refusal) {
    order.set_refusal(*entry.refusal);
  } else if (dismissed_) {
    order.set_dismissed(true);
  } else if (entry.seated) {
    Instruct(entry, status, order);
  } else {
    Post(audition_, status, order);
  }
}

void Registrar::Consider(Entry& candidate, const wire::Status& status) {
  static_cast<Member&>(candidate) = {status.token(), status.name(), status.seat(),
                                     status.threads() == 0 ? default_threads_ : status.threads(),
                                     status.speed()};
  const bool auditioned = status.assignment() == audition_.number;
  if (status.version() != kWireVersion) {
    Drop(candidate, Text("is refused: it speaks wire version ", status.version(), ", and the run ",
                         kWireVersion));
  } else if (status.threads() > kMaxThreads ||
             !(status.speed() >= kLeastSpeed && status.speed() <= kMostSpeed)) {
    Drop(candidate, "is refused: its threads or its speed are out of range");
  } else if (full_) {
    Drop(candidate, "is refused: the run has all the processes that it waited for");
  } else if (auditioned && !status.failure().empty()) {
    Drop(candidate, Text("is refused: ", status.failure()));
  } else if (auditioned && status.ready()) {
    candidate.seated = true;
    const auto seated = [](const auto& entry) { return entry.second.seated; };
    full_ = std::cmp_equal(std::ranges::count_if(entries_, seated), seats_);
  }
}

void Registrar::Instruct(Entry& member, const wire::Status& status, wire::Order& order) {
  const auto place = std::ranges::find(assigned_, member.token, &Member::token);
  if (place == assigned_.end()) return;
  const size_t process = place - assigned_.begin() + 1;
  order.set_process(process);
  Post(assignment_, status, order);
  if (status.assignment() != assignment_.number) return;
  if (status.ready())
    member.addresses.emplace(status.addresses().begin(), status.addresses().end());
  member.failure = status.failure();
  if (status.has_silent_process()) SeparateLocked(process, status.silent_process());
  if (!status.started()) order.mutable_addresses()->Add(addresses_.begin(), addresses_.end());
}

void Registrar::Post(const Posting& posting, const wire::Status& status, wire::Order& order) {
  order.set_assignment(posting.number);
  order.set_size(posting.bytes.size());
  if (status.assignment() != posting.number || status.fetched_bytes() >= posting.bytes.size())
    return;
  order.set_offset(status.fetched_bytes());
  order.set_piece(posting.bytes.substr(status.fetched_bytes(), kPieceBytes));
}

void Registrar::Drop(Entry& entry, const std::string& cause) {
  entry.refusal = Text("host ", Quoted(entry.name), " ", cause);
  // The loss of one that is assigned is for Check to tell.
  if (std::ranges::find(assigned_, entry.token, &Member::token) == assigned_.end()) {
    news_.push_back(*entry.refusal);
  }
  entry.seated = false;
}

void Registrar::Separate(size_t listener, size_t silent) {
  const std::lock_guard lock(mutex_);
  SeparateLocked(listener, silent);
}

void Registrar::SeparateLocked(size_t listener, size_t silent) {
  const auto gone = [this](const Member& member) { return !entries_[member.token].seated; };
  if (silent > assigned_.size() || silent == listener || std::ranges::any_of(assigned_, gone))
    return;
  if (silent == 0) std::swap(silent, listener);
  Drop(entries_[assigned_[silent - 1].token],
       Text("is cut off from ",
            listener == 0 ? "the coordinator's workers" : Quoted(assigned_[listener - 1].name),
            ", perhaps by a firewall"));
}

std::optional<std::vector<Registrar::Member>> Registrar::Members() {
  const std::lock_guard lock(mutex_);
  if (!full_) return std::nullopt;
  std::vector<Member> members;
  for (const auto& [token, entry] : entries_) {
    if (entry.seated) members.push_back(entry);
  }
  std::ranges::stable_sort(members, {}, &Member::seat);
  return members;
}

std::vector<std::string> Registrar::TakeNews() {
  const std::lock_guard lock(mutex_);
  return std::exchange(news_, {});
}

void Registrar::Assign(uint64_t run, std::string assignment, std::vector<Member> members) {
  const std::lock_guard lock(mutex_);
  assignment_ = {run, std::move(assignment)};
  assigned_ = std::move(members);
  addresses_.clear();
  for (auto& [token, entry] : entries_) {
    entry.addresses.reset();
    entry.failure.clear();
  }
}

std::optional<std::vector<std::vector<std::string>>> Registrar::Addresses() {
  const std::lock_guard lock(mutex_);
  std::vector<std::vector<std::string>> all;
  for (const Member& member : assigned_) {
    const auto& addresses = entries_[member.token].addresses;
    if (!addresses || addresses->size() != member.threads + 1) return std::nullopt;
    all.push_back(*addresses);
  }
  return all;
}

void Registrar::Start(std::vector<std::string> addresses) {
  const std::lock_guard lock(mutex_);
  assignment_.bytes = std::string();
  addresses_ = std::move(addresses);
}

void Registrar::Check() {
  const std::lock_guard lock(mutex_);
  std::string losses;
  for (const Member& member : assigned_) {
    const Entry& entry = entries_[member.token];
    if (!entry.failure.empty()) {
      throw std::runtime_error(Text("host ", Quoted(entry.name), ": ", entry.failure));
    }
    if (entry.refusal) losses += Text(losses.empty() ? "" : ", and ", *entry.refusal);
  }
  if (!losses.empty()) throw ProcessLost(losses);
}

}  // namespace rubato::internal
