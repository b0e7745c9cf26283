#ifndef RUBATO_RUNTIME_CLUSTER_OPTIONS_H_
#define RUBATO_RUNTIME_CLUSTER_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "runtime/kernel/settings.h"
#include "runtime/model/parameters.h"

namespace rubato::internal {

// The workers of a run, and what drives them.
struct Layout {
  size_t workers() const { return processes * threads; }

  size_t processes = 1;  // On the virtual cluster, each worker stands for a process.
  size_t threads = 1;
  bool is_virtual = false;
  std::optional<uint64_t> chaos;
};

// The runtime's own flags.
struct Options {
  void Declare(Parameters& flags);

  // These throw InputError if flags conflict.
  std::string ProtocolName() const;
  Layout MakeLayout(bool parallel) const;
  KernelSettings MakeSettings(const Layout& layout) const;

  std::optional<std::string> sync;
  std::optional<uint32_t> threads;
  std::optional<uint32_t> processes;
  std::optional<uint32_t> virtual_workers;
  std::optional<uint64_t> chaos;
  std::optional<double> end;
  uint64_t seed = 1;
  uint32_t step_limit = 100'000;
  std::string placement = "block";
  std::string cancellation = "aggressive";
  std::optional<uint32_t> save_every;
  bool risk_free = false;
  std::optional<std::string> memory;
};

// The cores that this process may use.
size_t UsableCores();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CLUSTER_OPTIONS_H_
