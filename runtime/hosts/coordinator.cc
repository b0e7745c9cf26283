#include "runtime/hosts/coordinator.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "runtime/drivers/mesh_node.h"
#include "runtime/hosts/assignment.h"
#include "runtime/hosts/key_file.h"
#include "runtime/hosts/remote_shell.h"
#include "runtime/hosts/trial.h"
#include "runtime/run/simulation.h"
#include "runtime/system/machine.h"
#include "runtime/system/modules.h"

namespace rubato::internal {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kLook{10};
constexpr int kLooksForLogins = 100;
// Logins may all pass one gateway, whose sshd drops some once ten are under way.
constexpr size_t kMostLoginsAtOnce = 8;
// For each other process: to its ssh, to its agent, and to the talk with ssh or else to its mesh.
constexpr size_t kDescriptorsEach = 3;

}  // namespace

Coordinator::Coordinator(HostFlags flags, const Options& options, std::optional<Meeting> meeting)
    : flags_(std::move(flags)),
      meeting_(std::move(meeting)),
      timeout_(flags_.Timeout()),
      wait_(flags_.Wait()),
      address_(Address::Parse(flags_.coordinator.value_or(""))),
      default_threads_(options.threads.value_or(meeting_ ? meeting_->rank().cores.value_or(1) : 1)),
      interface_(flags_.ports ? ParsePorts(*flags_.ports) : Interface()) {
  if (options.processes || options.virtual_workers) {
    throw InputError(
        "--processes and --virtual are for one machine, and not for --hosts, --await or --open");
  }
  if ((flags_.await > 0 || flags_.open) && !flags_.key) {
    throw InputError(flags_.open ? "--open" : "--await",
                     " needs --key=FILE, for the processes that join to read");
  }
  if (flags_.hosts) hosts_ = ReadHostfile(ReadTextFile(*flags_.hosts), default_threads_);
  const bool are_all_here = !meeting_ && flags_.await == 0 && !flags_.open &&
                            address_.host.empty() &&
                            std::ranges::all_of(hosts_, IsThisMachine, &Host::name);
  interface_.host = InterfaceFor(are_all_here ? "localhost" : address_.host);
  PlaceOwnProcess();
  // The other ranks should hear from it before it builds the model, which may take long.
  if (meeting_) Listen();
}

void Coordinator::PlaceOwnProcess() {
  const Layout::Site site{NameOfUsableCores(), NameOfUsableMemory()};
  own_.driver = Layout::Driver::kHosts;
  const auto own = std::ranges::find_if(
      hosts_, [](const Host& host) { return IsThisMachine(host.name) && !host.binary; });
  if (own != hosts_.end()) {
    own_.AddProcess(own->slots, own->speed, site);
    hosts_.erase(own);
  } else {
    // A machine that the hostfile leaves out gets no objects. It still collects the output.
    own_.AddProcess(flags_.hosts ? 1 : default_threads_, flags_.hosts ? 0 : 1, site);
  }
  size_t workers = OwnSlots() + (meeting_ ? (meeting_->rank().size - 1) * default_threads_ : 0);
  for (const Host& host : hosts_) workers += host.slots;
  if (workers > kMaxRealWorkers)
    throw InputError("the hosts have ", workers, " slots; the limit is ", kMaxRealWorkers);
  ReserveDescriptors(own_.workers() + kDescriptorsEach * seats(),
                     Text("a run on ", seats() + 1, " hosts"));
}

void Coordinator::Listen() {
  key_ = flags_.key ? ReadOrMakeKey(*flags_.key) : RunKey::Generate();
  registrar_.emplace(
      context_.emplace(*key_, own_.workers()),
      Registrar::Terms{address_.port != 0 ? Interface{interface_.host, address_.port} : interface_,
                       interface_, timeout_, OwnSlots(), default_threads_});
  if (meeting_) meeting_->Invite({PublicAddress(), *key_});
}

Coordinator::~Coordinator() {
  if (meeting_ && !has_gathered_) meeting_->Withdraw();
  registrar_.reset();
  for (int i = 0; i < kLooksForLogins && !std::ranges::all_of(logins_, &Login::HasEnded); ++i) {
    std::this_thread::sleep_for(kLook);
  }
}

std::string Coordinator::PublicAddress() const {
  const bool is_private = IsLoopback(interface_.host);
  return Address{!address_.host.empty() ? address_.host
                 : is_private           ? interface_.host
                                        : NameOfThisMachine(),
                 registrar_->port()}
      .ToString();
}

void Coordinator::StartHost() {
  const size_t seat = logins_.size();
  const Host& host = hosts_[seat];
  const bool is_here = IsThisMachine(host.name);
  // With no host in the address, `join` takes the one from which ssh came.
  const Address address{address_.host.empty() && is_here ? "127.0.0.1" : address_.host,
                        registrar_->port()};
  // It gives up first, since it can tell more of the cause.
  const std::chrono::duration<double> wait = std::max(std::min(timeout_, wait_), wait_ * 2 / 3);
  std::vector<std::string> words = {"join",
                                    address.ToString(),
                                    "--key=-",
                                    "--name=" + host.name,
                                    Text("--seat=", seat),
                                    Text("--threads=", host.slots),
                                    Text("--speed=", host.speed),
                                    Text("--wait=", wait.count())};
  if (is_here || host.binary) {
    words.insert(words.begin(), host.binary.value_or(PathOfProgram()));
    logins_.emplace_back(is_here ? words : ThroughSsh(host, flags_.ssh, timeout_, words), *key_);
    return;
  }
  if (!program_) program_ = Program::Read();
  logins_.emplace_back(ThroughSsh(host, flags_.ssh, timeout_, {"sh"}), *key_,
                       ScriptToStart(*program_, words, Text(UniqueNumber())), &*program_);
}

bool Coordinator::TendLogins() {
  size_t connecting = 0;
  std::vector<pollfd> awaited;
  bool advanced = false;
  for (uint32_t seat = 0; seat < logins_.size(); ++seat) {
    Login& login = logins_[seat];
    advanced |= login.Talk();
    awaited.push_back(login.awaited());
    if (registrar_->With([&](Membership& all) { return all.Has(seat); })) continue;
    if (login.HasEnded())
      throw std::runtime_error(
          Text("host ", Quoted(hosts_[seat].name), " did not join: ", login.End()));
    connecting += login.greeted() ? 0 : 1;
  }
  if (connecting < kMostLoginsAtOnce && logins_.size() < hosts_.size()) {
    StartHost();
    return true;
  }
  poll(awaited.data(), awaited.size(), kLook.count());
  return advanced;
}

void Coordinator::AwaitSeats(const Job& job, Observer& observer) {
  if (flags_.key && !meeting_) {
    observer.Notice(Text(
        flags_.await > 0 ? Text("waiting for ", flags_.await, " to run: ") : "others can run: ",
        ProgramName(), " join ", PublicAddress(), " --key=FILE"));
  }
  Clock::time_point advanced = Clock::now();
  for (size_t known = 0;;) {
    TellNews(observer);
    TryOtherBuilds(job);
    // A candidate may take any time to build the model, as long as it is heard from.
    size_t admitted = 0;
    size_t coming = 0;
    bool has_hosts = true;
    registrar_->With([&](Membership& all) {
      admitted = all.admitted();
      coming = admitted + all.candidates();
      for (uint32_t seat = 0; seat < hosts_.size(); ++seat) has_hosts &= all.Has(seat);
    });
    if (admitted >= seats() && has_hosts) return;
    if (TendLogins() || std::exchange(known, coming) < coming || (coming >= seats() && has_hosts))
      advanced = Clock::now();
    if (Clock::now() - advanced > wait_) GiveUp();
    if (!observer.Continue({})) throw Interrupted();
  }
}

void Coordinator::GiveUp() {
  constexpr size_t kMostNames = 8;
  std::vector<std::string> names;
  const size_t admitted = registrar_->With([&](Membership& all) {
    for (uint32_t seat = 0; seat < logins_.size(); ++seat) {
      if (!all.Has(seat)) names.push_back(Text("host ", Quoted(hosts_[seat].name)));
    }
    for (uint32_t rank = 1; meeting_ && rank < meeting_->rank().size; ++rank) {
      if (!all.Has(rank)) names.push_back(Text("rank ", rank));
    }
    return all.admitted();
  });
  if (names.size() > kMostNames) {
    names[kMostNames - 1] = Text("and ", names.size() - kMostNames + 1, " more");
    names.resize(kMostNames);
  }
  throw std::runtime_error(Text(names.empty()
                                    ? Text(seats() - admitted, " of the processes that it awaits")
                                    : absl::StrJoin(names, ", "),
                                " did not join within ", InSeconds(wait_),
                                meeting_ ? kIfRanksAreLate : "; give a longer --wait"));
}

// No worker runs meanwhile, for the model's Build may set variables that its handlers read.
void Coordinator::TryOtherBuilds(const Job& job) {
  if (!registrar_->With(&Membership::WantsTrial)) return;
  Simulation simulation(job);
  std::vector<uint64_t> trial = RunTrial(*simulation.Build());
  registrar_->With([&](Membership& all) { all.SetTrial(std::move(trial)); });
}

void Coordinator::TellNews(Observer& observer) {
  for (const std::string& news : registrar_->With(&Membership::TakeNews)) observer.Notice(news);
}

Layout Coordinator::Gather(const Job& job, bool objects_move, Observer& observer) {
  if (!registrar_) Listen();
  if (!objects_move) registrar_->With(&Membership::Fix);
  if (!has_gathered_) {
    registrar_->SetAudition(Assignment::Audition(job));
    AwaitSeats(job, observer);
    has_gathered_ = true;
    if (meeting_) meeting_->Withdraw();
    program_.reset();
  }
  TryOtherBuilds(job);
  Layout layout = own_;
  for (const Membership::Member& member : registrar_->With(&Membership::Engage)) {
    layout.AddProcess(member.threads, member.speed, member.site);
  }
  if (layout.processes() == 1) std::ranges::fill(layout.weights, 1);
  TellNews(observer);
  return layout;
}

bool Coordinator::RefuseNewcomers(const std::string& reason) {
  return registrar_->With(
      [&](Membership& all) { return all.DropNewcomers("is refused: " + reason); });
}

void Coordinator::Run(const Launch& launch, const Checkpoint& from) {
  const uint64_t run = UniqueNumber();
  // It outlasts the release, so that the others do not take its end for a failure.
  std::optional<MeshNode> node;
  const absl::Cleanup release = [this] { registrar_->Release(); };
  registrar_->Assign(run, Assignment::Of(launch, from));
  MeshNode::Reserve(launch.layout, 0);
  node.emplace(launch.layout, 0, *context_, interface_, run);
  std::optional<std::vector<std::string>> addresses;
  while (!(addresses = registrar_->Addresses())) {
    registrar_->Check();
    if (!launch.observer.Continue({})) throw Interrupted();
    std::this_thread::sleep_for(kLook);
  }
  addresses->insert(addresses->begin(), node->address());
  registrar_->Start(*addresses);

  node->Start(*addresses, launch.plans, &launch).Supervise({}, [&] {
    TellNews(launch.observer);
    if (const std::optional<size_t> silent = node->Tend(timeout_)) {
      registrar_->With([&](Membership& all) { all.Separate(0, *silent); });
    }
    if (launch.checkpointer->has_handed_over()) throw HostsChange();
    if (!launch.checkpointer->wants_last()) registrar_->With(&Membership::DropLeavers);
    registrar_->Check();
    if (registrar_->With(&Membership::WantsChange)) launch.checkpointer->AskToHandOver();
  });
}

}  // namespace rubato::internal
