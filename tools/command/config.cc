#include "tools/command/config.h"

#include <sodium.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "models/common/toml_value.h"
#include "runtime/records/statistics.h"

namespace rubato::internal {
namespace {

using Section = Config::Entry::Section;

std::string TooNew(std::string_view version, int newest) {
  return Text("it has format version ", version, ", and this release reads up to ", newest,
              "; use a later one");
}

Config FromStatistics(const TextFile& file) {
  using Json = nlohmann::json;
  using Strings = std::map<std::string, std::string>;
  const auto keeps = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > toml_input::kMaxNesting) {
      throw InputError(file.path(), ": brackets and braces may nest at most ",
                       toml_input::kMaxNesting, " deep");
    }
    // Neither is needed, and the parser takes quadratic time over the objects that it keeps.
    return depth != 1 || event != Json::parse_event_t::key ||
           (parsed != "results" && parsed != "per_worker");
  };
  Config config;
  config.is_statistics = true;
  try {
    const Json root = Json::parse(file.text(), keeps);
    if (const Json& version = root.at("format_version"); version > kStatisticsVersion) {
      throw InputError(file.path(), ": ", TooNew(version.dump(), kStatisticsVersion));
    }
    config.model = root.at("model").get<std::string>();
    config.inputs = root.value("inputs", Strings());
    for (const auto& [name, value] : root.at("parameters").get<Strings>()) {
      config.entries.push_back({Section::kParameters, name, {value}, file.path()});
    }
    for (const auto& [name, value] : root.at("flags").get<Strings>()) {
      config.entries.push_back({Section::kFlags, name, {value}, file.path()});
    }
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(file.path(), " is neither TOML nor Rubato's statistics:",
                     cause.substr(cause.find(']') + 1, 200));
  }
  return config;
}

Config FromToml(TextFile file) {
  const std::string path = file.path();
  const auto root = toml_input::Value::Parse(std::move(file));
  Config config;
  const auto add = [&](Section section, const toml_input::Value& value) {
    config.entries.push_back(
        {section, value.key(), value.AsTyped(), Text(path, ":", value.line())});
  };
  for (const toml_input::Value& value : root.Entries()) {
    if (value.key() != "format_version") continue;
    const int64_t version = value.Whole(1, 1'000'000);
    if (version > kConfigVersion) value.Fail(TooNew(Text(version), kConfigVersion));
  }
  for (const toml_input::Value& value : root.Entries()) {
    if (value.key() == "model") {
      config.model = value.String();
    } else if (value.key() == "parameters" || value.key() == "flags") {
      const Section section = value.key() == "flags" ? Section::kFlags : Section::kParameters;
      for (const toml_input::Value& entry : value.Entries()) add(section, entry);
    } else if (value.is_table()) {
      value.Fail("unknown section ", Quoted(value.key()),
                 Suggest(value.key(), {"flags", "parameters"}));
    } else if (value.key() != "format_version") {
      add(Section::kNone, value);
    }
  }
  return config;
}

}  // namespace

Config Config::Parse(TextFile file) {
  return Trim(file.text()).starts_with('{') ? FromStatistics(file) : FromToml(std::move(file));
}

std::vector<std::string> Config::ChangedInputs() const {
  std::vector<std::string> changed;
  for (const auto& [path, checksum] : inputs) {
    // To read a pipe would use it up, and the run itself reports a file that is missing.
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) continue;
    if (ChecksumOf(ReadTextFile(path).text()) != checksum) changed.push_back(path);
  }
  return changed;
}

std::string ChecksumOf(std::string_view text) {
  std::string hash(crypto_hash_sha256_BYTES, '\0');
  crypto_hash_sha256(reinterpret_cast<unsigned char*>(hash.data()),
                     reinterpret_cast<const unsigned char*>(text.data()), text.size());
  return absl::BytesToHexString(hash);
}

}  // namespace rubato::internal
