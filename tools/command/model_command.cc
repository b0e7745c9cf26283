#include "tools/command/model_command.h"

#include <csignal>

#include "runtime/hosts/agent.h"
#include "runtime/hosts/coordinator.h"
#include "runtime/hosts/key_file.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

// Rank 0 builds the model before it listens.
constexpr std::chrono::minutes kWaitForRankZero{10};

// It reads only the flags that concern it, since it may lack the files that the others name.
[[noreturn]] void JoinAsRank(const Rank& rank, Arguments arguments) {
  Candidate candidate{Text(NameOfThisMachine(), ", rank ", rank.rank),
                      static_cast<uint32_t>(rank.rank)};
  HostFlags host_flags;
  Parameters flags("--");
  host_flags.Declare(flags);
  flags.Add("threads", &candidate.threads, "");
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    const size_t equals = word.find('=');
    if (!word.starts_with("--") || flags.Find(word.substr(2, equals - 2)) == nullptr) continue;
    const size_t words = equals == std::string::npos && i + 1 < arguments.size() ? 2 : 1;
    ApplyArguments(arguments.subspan(i, words), flags, flags);
  }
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

  const bool named = !arguments.empty() && !arguments.front().starts_with("-");
  const std::unique_ptr<Simulation> simulation = Open(named ? arguments.front() : "");
  HostFlags host_flags;
  host_flags.Declare(simulation->flags());
  Declare(simulation->flags());
  simulation->Apply(arguments.subspan(1));
  std::optional<Coordinator> coordinator;
  if (rank || host_flags.hosts || host_flags.await > 0) {
    simulation->RunOn(&coordinator.emplace(host_flags, simulation->options(), rank));
  }
  return RunModel(*simulation);
}

std::unique_ptr<Simulation> ModelCommand::Open(const std::string& model) {
  if (model.empty()) throw InputError("name a model first", Suggest("", ModelRegistry::Names()));
  return std::make_unique<Simulation>(ModelRegistry::Make(model), model);
}

void ModelCommand::DescribeFlags(const std::function<void(Parameters&)>& use) {
  Parameters flags("--");
  Options options;
  HostFlags host_flags;
  options.Declare(flags);
  host_flags.Declare(flags);
  use(flags);
}

}  // namespace rubato::internal
