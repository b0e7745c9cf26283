#include "tools/command/model_command.h"

#include <csignal>

#include "runtime/hosts/agent.h"
#include "runtime/hosts/key_file.h"
#include "tools/command/run_flags.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

// Rank 0 builds the model before it listens.
constexpr std::chrono::minutes kWaitForRankZero{10};

// It reads only the flags that concern it, since it may lack the files that the others name.
[[noreturn]] void JoinAsRank(const Rank& rank, Arguments arguments) {
  Candidate candidate{Text(NameOfThisMachine(), ", rank ", rank.rank),
                      static_cast<uint32_t>(rank.rank), Candidate::kAsCoordinator};
  HostFlags host_flags;
  ParameterSet flags("--");
  host_flags.Declare(flags);
  flags.Add("threads", &candidate.threads, "");
  const Protocols protocols = DeclareProtocols(flags);  // Their flags may hide those of hosts.
  CommandLine(arguments, /*may_be_missing=*/true).ApplyOnly(flags);
  // The launcher passes a signal to every rank, and rank 0 may need the others for a checkpoint.
  std::signal(SIGINT, SIG_IGN);
  std::signal(SIGTERM, SIG_IGN);
  JoinRun(host_flags.SayWhereToMeet()
              ? Invitation{*host_flags.coordinator, ReadKey(*host_flags.key)}
              : ShareInvitation(rank, std::nullopt),
          candidate, kWaitForRankZero, ExitAtOnce);
}

}  // namespace

absl::Status ModelCommand::Run(Arguments arguments) {
  const std::optional<Rank> rank = RankFromLauncher();
  if (rank && rank->rank > 0) JoinAsRank(*rank, arguments);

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
  if (rank || hosts.ExpectOthers()) {
    simulation->RunOn(&coordinator.emplace(hosts, simulation->options(), rank));
  } else if (hosts.ssh != HostFlags().ssh || hosts.timeout != HostFlags().timeout || hosts.key ||
             hosts.coordinator) {
    Tell("--ssh, --timeout, --key and --coordinator have no effect without other hosts");
  }
  return RunModel(*simulation);
}

std::unique_ptr<Simulation> ModelCommand::Open(const CommandLine& line) {
  return std::make_unique<Simulation>(ModelRegistry::Make(line.Model()), line.Model());
}

}  // namespace rubato::internal
