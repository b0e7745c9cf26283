#include "runtime/checkpoint/lineage.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "runtime/base/hash.h"
#include "runtime/records/output_file.h"
#include "runtime/records/record_file.h"

namespace rubato::internal {

namespace {

// Whether it is a regular file, or would become one.
bool KeepsText(const std::string& path) {
  std::error_code error;
  return !path.empty() && path != "/dev/stdout" && path != "/dev/stderr" &&
         (!std::filesystem::exists(path, error) || std::filesystem::is_regular_file(path, error));
}

}  // namespace

uint64_t ShapeOf(const Blueprint& blueprint) {
  uint64_t hash = Hash(blueprint.files.size(), blueprint.scale.ToTicks(1).count);
  for (const Ticks time : {blueprint.warm_up, blueprint.stop_notice.value_or(Ticks::Never()),
                           blueprint.links.general().value_or(Ticks::Never())}) {
    hash = Hash(hash, time.count);
  }
  for (const uint16_t type : blueprint.types) hash = Hash(hash, type);
  for (const Links::Link& link : blueprint.links.all()) {
    hash = Hash(Hash(Hash(hash, link.from), link.to), link.lookahead.count);
  }
  return hash;
}

void CheckDescent(const Ancestry& ancestry, const Checkpoint& checkpoint,
                  const Blueprint& blueprint) {
  if (ShapeOf(blueprint) != ancestry.shape) {
    throw InputError(
        "with these values Build makes other objects, links, files or another warm-up than the "
        "checkpoint has");
  }
  if (ancestry.is_branch && checkpoint.cut && blueprint.cutoff() == checkpoint.cut->time.tick) {
    throw InputError("the checkpoint is of its run's end, at ",
                     blueprint.scale.ToUnits(blueprint.cutoff()),
                     ", so a branch needs a later --end");
  }
  if (blueprint.cutoff() == ancestry.cutoff || !checkpoint.cut) return;
  if (ancestry.cutoff == Ticks::Never()) {
    throw InputError("the checkpoint's run has no end, and may be past any that --end gives");
  }
  if (blueprint.cutoff() < ancestry.cutoff) {
    throw InputError("the checkpoint's run ends at ", blueprint.scale.ToUnits(ancestry.cutoff),
                     ", so --end cannot be earlier");
  }
  if (!checkpoint.job.may_go_on) {
    throw InputError(
        "this run began under an earlier release, which dropped the messages that were due after "
        "its end; it can be resumed, but to lengthen it, run it again");
  }
}

std::string Labelled(const std::string& path, const std::vector<std::string>& labels) {
  constexpr size_t kLongest = 100;
  if (!KeepsText(path)) return path;
  std::string text;
  for (const std::string& label : labels) {
    if (!label.ends_with("=" + path)) text += "." + label;
  }
  std::string plain = text.substr(0, kLongest);
  const auto is_odd = [](char c) {
    return !absl::ascii_isalnum(c) && std::string_view("._=+-").find(c) == std::string_view::npos;
  };
  std::ranges::replace_if(plain, is_odd, '_');
  if (plain != text) plain += absl::StrFormat(".%08x", static_cast<uint32_t>(Hash(text)));
  const std::string extension = std::filesystem::path(path).extension();
  return Text(path.substr(0, path.size() - extension.size()), plain, extension);
}

void StartBranchFile(const std::string& from, Mark& mark, const std::string& to) {
  if (!KeepsText(from) || !KeepsText(to)) {
    mark = {};
    return;
  }
  const auto read = [&](const auto& take) {
    std::ifstream in(from, std::ios::binary);
    std::string piece(1 << 16, '\0');
    for (uint64_t left = mark.size; left > 0 && in; left -= in.gcount()) {
      in.read(piece.data(), static_cast<std::streamsize>(std::min<uint64_t>(left, piece.size())));
      take(std::string_view(piece.data(), in.gcount()));
    }
    return in.good();
  };
  uint32_t crc = 0;
  if (mark.size > 0 &&
      (!read([&](std::string_view text) { crc = Crc32(text, crc); }) || crc != mark.crc)) {
    throw InputError(from, " does not start with the ", mark.size,
                     " bytes that were written before the checkpoint, which a branch copies; put "
                     "that file back");
  }
  OutputFile out(to);
  read([&](std::string_view text) { out.Write(text); });
  out.Finish("");
}

}  // namespace rubato::internal
