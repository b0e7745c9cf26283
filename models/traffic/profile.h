// The description of a workload, which all processes share and none changes.

#ifndef RUBATO_MODELS_TRAFFIC_PROFILE_H_
#define RUBATO_MODELS_TRAFFIC_PROFILE_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "models/common/distribution.h"
#include "models/common/routes.h"
#include "rubato/model.h"

namespace traffic {

inline constexpr int64_t kMaxProcesses = 10'000'000;
inline constexpr int64_t kMaxStateBytes = int64_t{1} << 30;  // Of all processes together.
inline constexpr double kMaxComputeUnit = 1;
inline constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max();

// Of the messages that a process sends. The rest are free of side effects.
struct Shares {
  double local = 0;
  double global = 0;
};

enum class Reply { kNone, kBackground, kAwaited };
enum class Pick { kRandom, kNext };

// Like processes, with consecutive ids.
struct Group {
  int64_t begin = 0;
  int64_t count = 1;
  int64_t state_bytes = 0;

  // When it wakes to send. Without a period, it only answers and forwards.
  std::optional<toml_input::Distribution> period;
  int64_t messages = kUnlimited;
  double start = 0;
  double stagger = 0;

  // What it sends, and where.
  toml_input::Routes to;
  Pick pick = Pick::kRandom;
  toml_input::Distribution delay;
  Shares shares;
  Reply reply = Reply::kNone;
  double forward = 0;

  // In the profile's compute units.
  bool computes_for_period = false;  // In place of send_compute.
  toml_input::Distribution send_compute;
  toml_input::Distribution receive_compute;
  toml_input::Distribution reply_compute;
};

struct Profile {
  std::vector<Group> groups;
  std::optional<double> end;
  double compute_unit = 1e-6;  // In seconds.
  bool queries = true;         // Whether the kernel is told which messages have no side effects.
};

// Multiplies the count of each group by `scale`. Throws InputError.
Profile ReadProfile(rubato::TextFile file, int64_t scale);

}  // namespace traffic

#endif  // RUBATO_MODELS_TRAFFIC_PROFILE_H_
