#include <sys/prctl.h>

#include <csignal>

#include "runtime/hosts/address.h"
#include "runtime/hosts/agent.h"
#include "runtime/hosts/key_file.h"
#include "runtime/input/quantities.h"
#include "runtime/run/options.h"
#include "tools/command/command.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

class JoinCommand final : public Command {
 public:
  std::string_view Usage() const override { return "HOST:PORT --key=FILE [flags]"; }

  void Declare(Parameters& flags) override {
    flags.Add("key", &key_, "a copy of the run's key file, or - for standard input").Required();
    flags.Add("threads", &applicant_.threads, "workers in this process")
        .AtLeast(1)
        .AtMost(kMaxThreads);
    flags.Add("speed", &applicant_.speed, "weighs each worker's share of the objects")
        .AtLeast(kLeastSpeed)
        .AtMost(kMostSpeed);
    flags.Add("name", &name_, "what messages call this process; else the machine's name");
    flags.Add("seat", &seat_, "its place among the processes that join; else the last");
    flags.Add("wait", &wait_, "how long the run may take to answer");
  }

  absl::Status Run(Arguments arguments) override {
    const std::string address = TakeOperand(arguments, "the run's HOST:PORT");
    applicant_.name = name_.value_or(NameOfThisMachine());
    applicant_.seat = seat_.value_or(applicant_.seat);
    // One that runs through the loader has the loader's name, by which no user would look for it.
    prctl(PR_SET_NAME, ProgramName());
    // One that the coordinator started outlives a broken ssh session, as it does any brief loss.
    if (key_ == "-") std::signal(SIGHUP, SIG_IGN);
    const Invitation invitation{address, ReadKey(key_)};
    const auto wants_out = [told = LeaveOnSignals()] {
      if (!told()) return false;
      Tell("handing the objects back; interrupt again to drop them");
      return true;
    };
    JoinRun(invitation, applicant_, ParseDuration("--wait", wait_), wants_out, ExitAtOnce);
  }

 private:
  Applicant applicant_;
  std::string key_;
  std::optional<std::string> name_;
  std::optional<uint32_t> seat_;
  std::string wait_ = "10m";
};

RUBATO_COMMAND(
    JoinCommand, "join",
    "Work for a run that has a --key, before it starts or while it is under way.\n"
    "The run sends the model's parameters and input files. This program must have the model.\n"
    "On Ctrl-C or SIGTERM, it hands its objects back and leaves.");

}  // namespace
}  // namespace rubato::internal
