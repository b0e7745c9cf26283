#include "tools/command/model_command.h"

#include "runtime/hosts/agent.h"
#include "runtime/hosts/launcher.h"
#include "tools/command/run_flags.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

// What a rank reads of its command line. It may lack the files that the other flags name.
struct RankFlags {
  explicit RankFlags(Arguments arguments) {
    ParameterSet flags("--");
    hosts.Declare(flags);
    // As text, since a sweep takes lists.
    flags.Add("threads", &threads, "");
    flags.Add("sync", &sync, "");
    for (const char* name : {"processes", "virtual"}) flags.Add(name, &own_workers, "");
    const Protocols protocols = DeclareProtocols(flags);  // Their flags may hide those of hosts.
    CommandLine(arguments, /*may_be_missing=*/true).ApplyOnly(flags);
    is_sequential = sync && protocols.contains(*sync) && !protocols.at(*sync)->IsParallel();
  }

  HostFlags hosts;
  std::string threads;
  std::optional<std::string> sync;
  std::optional<std::string> own_workers;
  bool is_sequential = false;
};

// Under a launcher, it returns only on rank 0, and with a meeting if the other ranks will join.
std::optional<Meeting> MeetRanks(Arguments arguments) {
  const std::optional<Rank> rank = RankFromLauncher();
  if (!rank) return std::nullopt;
  const RankFlags flags(arguments);
  if (!flags.hosts.launcher) return std::nullopt;
  const bool wants_ranks = !flags.own_workers && !flags.hosts.hosts;
  std::optional<Meeting> meeting =
      wants_ranks ? Meeting::Of(*rank, flags.hosts, !flags.is_sequential) : std::nullopt;
  if (rank->rank == 0) {
    if (!meeting && wants_ranks && !flags.is_sequential) {
      Tell(Text("rank 0 runs alone, since the launcher's ", rank->size,
                " ranks have no way to find each other; use PMIx, or give --coordinator=HOST:PORT "
                "and --key=FILE"));
    }
    return meeting;
  }
  if (!meeting) ExitAtOnce(absl::OkStatus());
  const Applicant applicant{Text(NameOfThisMachine(), ", rank ", rank->rank),
                            static_cast<uint32_t>(rank->rank),
                            ParseAll<uint32_t>(flags.threads).value_or(Applicant::kAsCoordinator)};
  const Invitation invitation = meeting->Await();
  // A signal that the launcher passes to every rank interrupts rank 0, which then dismisses the
  // others only after its checkpoint.
  JoinRun(invitation, applicant, flags.hosts.Wait(), LeaveOnSignals(), ExitAtOnce);
}

}  // namespace

void LeaveToFirstRank(Arguments arguments) {
  const std::optional<Rank> rank = RankFromLauncher();
  if (rank && rank->rank > 0 && RankFlags(arguments).hosts.launcher) ExitAtOnce(absl::OkStatus());
}

absl::Status ModelCommand::Run(Arguments arguments) {
  const std::optional<Meeting> meeting = MeetRanks(arguments);

  const CommandLine line(arguments);
  for (const std::string& path : line.config().ChangedInputs()) {
    Tell(Text(path, " has changed since ", line.config_path(), " was written"));
  }
  const std::unique_ptr<Simulation> simulation = Open(line);
  ParameterSet& flags = simulation->flags();
  RunFlags run_flags;
  run_flags.Declare(*this, flags);
  if (Decides("sync")) simulation->TryEveryProtocol();
  line.ForEach(*this, simulation->parameters(), flags,
               [&](const Setting& setting) { setting.Apply(simulation->parameters(), flags); });

  const HostFlags& hosts = run_flags.hosts;
  FileUse& files = simulation->other_files();
  files.reads = {line.config_path(), hosts.hosts.value_or(""), hosts.key.value_or("")};
  for (const char* name : {"stats", "object-stats", "report"}) {
    if (const DeclaredParameter* flag = flags.FindBuiltIn(name))
      files.writes.push_back(flag->value());
  }
  std::optional<Coordinator> coordinator;
  if (meeting || hosts.ExpectOthers()) {
    simulation->RunOn(hosts_ = &coordinator.emplace(hosts, simulation->options(), meeting));
  } else if (hosts.ssh != HostFlags().ssh || hosts.timeout != HostFlags().timeout || hosts.key ||
             hosts.coordinator || hosts.ports || hosts.wait) {
    Tell(
        "--ssh, --timeout, --wait, --key, --ports and --coordinator have no effect without other "
        "hosts; see --open");
  }
  return RunModel(*simulation);
}

std::unique_ptr<Simulation> ModelCommand::Open(const CommandLine& line) {
  return std::make_unique<Simulation>(ModelRegistry::Make(line.Model()), line.Model());
}

}  // namespace rubato::internal
