#include "runtime/hosts/coordinator.h"

#include <algorithm>
#include <span>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/assignment.h"
#include "runtime/hosts/heartbeat.h"
#include "runtime/hosts/key_file.h"
#include "runtime/hosts/remote_shell.h"
#include "runtime/input/quantities.h"

namespace rubato::internal {
namespace {

constexpr std::chrono::milliseconds kLook{10};
constexpr std::chrono::milliseconds kLeastTimeout{1000};
constexpr int kLooksForShells = 100;

}  // namespace

void HostFlags::Declare(Parameters& flags) {
  flags.Add("hosts", &hosts, "a hostfile; a process is started on each host, through ssh");
  flags.Add("ssh", &ssh, "the ssh command, with any options");
  flags.Add("await", &await, "also wait for this many processes that the command `join` starts")
      .AtMost(kMaxProcesses - 1);
  flags.Add("coordinator", &coordinator, "HOST[:PORT], at which the others reach this process");
  flags.Add("key", &key, "a file with the run's key, which is made if there is none");
  flags.Add("timeout", &timeout, "a host that is silent for this long is lost");
}

Coordinator::Coordinator(HostFlags flags, const Options& options, std::optional<Rank> rank)
    : flags_(std::move(flags)),
      rank_(rank),
      timeout_(ParseDuration("--timeout", flags_.timeout)),
      address_(Address::Parse(flags_.coordinator.value_or(""))),
      default_threads_(options.threads.value_or(1)),
      interface_(InterfaceFor(address_.host)) {
  if (timeout_ < kLeastTimeout) throw InputError("--timeout must be at least 1s");
  if (options.processes || options.virtual_workers) {
    throw InputError(
        "--processes and --virtual are for one machine, and not for --hosts, --await or a "
        "launcher");
  }
  if (flags_.await > 0 && !flags_.key) {
    throw InputError("--await needs --key=FILE, for the processes that join to read");
  }
  if (rank_ && flags_.hosts) throw InputError("the launcher starts the processes; drop --hosts");
  if (flags_.hosts) hosts_ = ReadHostfile(ReadTextFile(*flags_.hosts));

  const auto is_here = [](const Host& host) { return IsThisMachine(host.name); };
  if (!rank_ && flags_.await == 0 && address_.host.empty() &&
      std::ranges::all_of(hosts_, is_here)) {
    interface_ = "127.0.0.1";
  }
  own_.driver = Layout::Driver::kHosts;
  const auto own =
      std::ranges::find_if(hosts_, [&](const Host& host) { return is_here(host) && !host.binary; });
  if (own != hosts_.end()) {
    own_.AddProcess(own->slots.value_or(default_threads_), own->speed);
    hosts_.erase(own);
  } else {
    // A machine that the hostfile leaves out gets no objects. It still collects the output.
    own_.AddProcess(flags_.hosts ? 1 : default_threads_, flags_.hosts ? 0 : 1);
  }
}

Coordinator::~Coordinator() {
  registrar_.reset();
  for (int i = 0; i < kLooksForShells && !std::ranges::all_of(shells_, &ChildProcess::HasEnded);
       ++i) {
    std::this_thread::sleep_for(kLook);
  }
}

void Coordinator::StartHost(size_t seat, const RunKey& key) {
  const Host& host = hosts_[seat];
  // With no address, `join` takes the one from which ssh came.
  const std::string address =
      address_.host.empty() && IsThisMachine(host.name) ? "127.0.0.1" : address_.host;
  const std::chrono::duration<double> wait = 3 * timeout_;
  shells_.push_back(StartWithKey(
      CommandFor(host, flags_.ssh,
                 {"join", Text(address, ":", registrar_->port()), "--key=-", "--name=" + host.name,
                  Text("--seat=", seat), Text("--threads=", host.slots.value_or(default_threads_)),
                  Text("--speed=", host.speed), Text("--wait=", wait.count())}),
      key));
}

void Coordinator::Invite(const Job& job, Observer& observer) {
  const RunKey key = flags_.key ? ReadOrMakeKey(*flags_.key) : RunKey::Generate();
  const size_t seats = hosts_.size() + flags_.await + (rank_ ? rank_->size - 1 : 0);
  registrar_.emplace(context_.emplace(key), interface_, address_.port, timeout_, seats,
                     default_threads_, Assignment::Audition(job));
  const std::string address =
      Text(address_.host.empty() ? NameOfThisMachine() : address_.host, ":", registrar_->port());
  if (rank_ && !flags_.SayWhereToMeet()) ShareInvitation(*rank_, Invitation{address, key});
  for (size_t seat = 0; seat < hosts_.size(); ++seat) StartHost(seat, key);
  if (flags_.await > 0) {
    observer.Notice(Text("waiting for ", flags_.await, " to run: ", ProgramName(), " join ",
                         address, " --key=FILE"));
  }
}

Layout Coordinator::Gather(const Job& job, Observer& observer) {
  if (!registrar_) Invite(job, observer);
  while (true) {
    for (const std::string& news : registrar_->TakeNews()) observer.Notice(news);
    if (std::optional<std::vector<Registrar::Member>> members = registrar_->Members()) {
      members_ = std::move(*members);
      break;
    }
    for (size_t seat = 0; seat < shells_.size(); ++seat) {
      if (!shells_[seat]->HasEnded()) continue;
      throw std::runtime_error(Text("host ", Quoted(hosts_[seat].name),
                                    " did not join: its command ", shells_[seat]->End()));
    }
    if (!observer.Continue({})) throw Interrupted();
    std::this_thread::sleep_for(kLook);
  }
  Layout layout = own_;
  for (const Registrar::Member& member : members_) layout.AddProcess(member.threads, member.speed);
  if (members_.empty()) std::ranges::fill(layout.weights, 1);
  if (layout.workers() > kMaxRealWorkers) {
    throw InputError("the hosts have ", layout.workers(), " slots; the limit is ", kMaxRealWorkers);
  }
  return layout;
}

void Coordinator::Run(const Launch& launch, const Checkpoint& from) {
  const uint64_t run = UniqueNumber();
  registrar_->Assign(run, Assignment::Of(launch, from), members_);
  // Else the others would take the end of this heartbeat for a failure.
  const absl::Cleanup stand_down = [this] { registrar_->Assign(0, "", {}); };
  MeshNode node(launch.layout, 0, *context_, interface_, run);
  Heartbeat heartbeat(*context_, interface_, run, 0);
  std::optional<std::vector<std::vector<std::string>>> others;
  while (!(others = registrar_->Addresses())) {
    registrar_->Check();
    if (!launch.observer.Continue({})) throw Interrupted();
    std::this_thread::sleep_for(kLook);
  }
  std::vector<std::string> addresses = node.Addresses();
  for (const auto& other : *others)
    addresses.insert(addresses.end(), other.begin(), other.end() - 1);
  addresses.push_back(heartbeat.address());
  for (const auto& other : *others) addresses.push_back(other.back());
  registrar_->Start(addresses);

  addresses = SeenFromHere(std::move(addresses), "127.0.0.1");
  heartbeat.Join(std::span(addresses).subspan(launch.layout.workers()));
  addresses.resize(launch.layout.workers());
  node.Start(addresses, launch.plans, &launch).Supervise({}, [&] {
    for (const std::string& news : registrar_->TakeNews()) launch.observer.Notice(news);
    if (const std::optional<size_t> silent = heartbeat.Beat(timeout_))
      registrar_->Separate(0, *silent);
    registrar_->Check();
  });
}

}  // namespace rubato::internal
