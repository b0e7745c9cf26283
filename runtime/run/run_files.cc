#include "runtime/run/run_files.h"

#include <algorithm>
#include <filesystem>

#include "runtime/checkpoint/lineage.h"
#include "runtime/placement/placement.h"

namespace rubato::internal {
namespace {

bool AreOneFile(const std::string& one, const std::string& other) {
  std::error_code error;
  return one == other || std::filesystem::equivalent(one, other, error);
}

}  // namespace

std::vector<std::string> PrepareFiles(const Blueprint& blueprint, const Options& options,
                                      FileUse files, Storage& storage,
                                      std::map<std::string, std::string>& renamed) {
  const bool branches = storage.ancestry && storage.ancestry->is_branch;
  if (branches && (options.log || options.check_log)) throw InputError("a branch has no event log");
  const std::vector<std::string> ancestors =
      branches ? storage.ancestry->files : std::vector<std::string>();
  std::vector<std::string> paths = {storage.output};
  for (const std::string& given : blueprint.files) {
    std::string path =
        Labelled(renamed.contains(given) ? renamed.at(given) : given, storage.labels);
    if (branches && AreOneFile(path, ancestors.at(paths.size())))
      path = Labelled(path, {storage.label_of_branch});
    paths.push_back(path);
  }
  for (size_t i = 0; branches && i < blueprint.files.size(); ++i)
    renamed[blueprint.files[i]] = paths[i + 1];
  if (options.log) paths.push_back(Labelled(*options.log, storage.labels));

  files.writes.insert(files.writes.end(), paths.begin(), paths.end());
  files.reads.insert(files.reads.end(), ancestors.begin(), ancestors.end());
  files.reads.push_back(options.check_log.value_or(""));
  if (options.placement && !IsMethod(*options.placement)) files.reads.push_back(*options.placement);
  files.CheckDistinct();
  if (storage.see_paths) storage.see_paths(paths);
  if (storage.discards_files) std::fill(paths.begin() + 1, paths.end(), "/dev/null");
  if (!branches) return paths;

  Checkpoint& checkpoint = *storage.resumed;
  checkpoint.marks.resize(paths.size());  // Without that of a log.
  checkpoint.folder = std::filesystem::current_path();
  if (storage.output.empty()) checkpoint.output.clear();
  for (size_t i = 0; i < paths.size(); ++i)
    StartBranchFile(ancestors[i], checkpoint.marks[i], paths[i]);
  return paths;
}

}  // namespace rubato::internal
