#include "runtime/hosts/host_flags.h"

#include <algorithm>

#include "runtime/base/errors.h"
#include "runtime/drivers/layout.h"
#include "runtime/input/quantities.h"

namespace rubato::internal {

void HostFlags::Declare(Parameters& flags) {
  flags.Add("hosts", &hosts,
            "a hostfile; this program is sent to each host and started, through ssh");
  flags.Add("ssh", &ssh, "the ssh command, with any options");
  flags.Add("await", &await, "also wait for this many processes that the command `join` starts")
      .AtMost(kMaxProcesses - 1);
  flags.Add("open", &open, "start with no other host, and let them join later");
  flags.Add("coordinator", &coordinator, "HOST[:PORT], at which the others reach this process");
  flags.Add("ports", &ports, "FIRST-LAST, the ports on which hosts may listen; else any");
  flags.Add("key", &key, "a file with the run's key, which is made if there is none");
  flags.Add("timeout", &timeout, "a host that is silent for this long is lost");
  flags.Add("wait", &wait,
            "how long hosts may take to start; else 3 times --timeout, or 10m with --await");
  flags.Add("launcher", &launcher,
            "under mpirun or srun, the ranks make one run; if false, each has its own");
}

std::chrono::nanoseconds HostFlags::Timeout() const {
  const std::chrono::nanoseconds time = ParseDuration("--timeout", timeout);
  if (time < std::chrono::seconds(1)) throw InputError("--timeout must be at least 1s");
  return time;
}

std::chrono::nanoseconds HostFlags::Wait() const {
  if (wait) return ParseDuration("--wait", *wait);
  return std::max<std::chrono::nanoseconds>(
      3 * Timeout(), await > 0 ? std::chrono::minutes(10) : std::chrono::seconds(5));
}

}  // namespace rubato::internal
