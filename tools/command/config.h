#ifndef RUBATO_TOOLS_COMMAND_CONFIG_H_
#define RUBATO_TOOLS_COMMAND_CONFIG_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/input/text_file.h"

namespace rubato::internal {

inline constexpr int kConfigVersion = 1;
// The statistics of the most workers take a tenth of it.
inline constexpr size_t kMaxConfigBytes = size_t{64} << 20;

// What --config names: a TOML file, or the statistics of a run that is to be repeated.
struct Config {
  struct Entry {
    // A key outside both sections is the model's parameter if it has one, and else a flag.
    enum class Section { kNone, kParameters, kFlags };

    Section section;
    std::string name;
    std::vector<std::string> values;  // One, unless it is a list.
    std::string place;                // As in "run.toml:3".
  };

  // Throws InputError.
  static Config Parse(TextFile file);

  // The files that have changed since the statistics were written.
  std::vector<std::string> ChangedInputs() const;

  bool is_statistics = false;
  std::optional<std::string> model;
  std::vector<Entry> entries;
  std::map<std::string, std::string> inputs;  // The checksum of each, by its path.
};

// SHA-256, in hex.
std::string ChecksumOf(std::string_view text);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_CONFIG_H_
