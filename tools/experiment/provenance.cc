#include "tools/experiment/provenance.h"

#include <filesystem>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "runtime/base/hash.h"
#include "runtime/records/statistics.h"

namespace rubato::internal {
namespace {

constexpr const char* kJoint = " | ";

std::string EntryOf(uint64_t hash, const std::string& path) {
  return Text("h", HexDigest(hash), " ", path);
}

}  // namespace

Provenance::Provenance(const Design& design, const Brief& brief) {
  if (!brief.ancestry) return;
  uint64_t hash = 0;
  brief.start.Write([&](std::string_view piece) { hash = Hash(hash, Hash(piece)); });
  now_[design.from] = origin_ = EntryOf(hash, design.from);
}

std::string Provenance::CellOf(const Receipt& receipt) const {
  std::vector<std::string> entries;
  for (const auto& [path, hash] : receipt.inputs) entries.push_back(EntryOf(hash, path));
  return origin_.empty() ? absl::StrJoin(entries, kJoint) : origin_;
}

void Provenance::Check(const std::string& cell) {
  for (const std::string& entry :
       std::vector<std::string>(absl::StrSplit(cell, kJoint, absl::SkipEmpty()))) {
    const std::string path = entry.substr(entry.find(' ') + 1);
    std::error_code error;
    if (!now_.contains(path) && std::filesystem::is_regular_file(path, error))
      now_[path] = EntryOf(Hash(ReadTextFile(path).text()), path);
    if (!now_.contains(path) || now_[path] == entry) continue;
    throw InputError(
        path,
        " has changed since the table's runs were made; remove their rows, or choose another file");
  }
}

}  // namespace rubato::internal
