#include "runtime/placement/placement_file.h"

#include <algorithm>
#include <optional>

namespace rubato::internal {
std::vector<WorkerId> ReadPlacement(const TextFile& file, const Blueprint& blueprint,
                                    size_t workers) {
  const size_t objects = blueprint.object_count();
  std::vector<WorkerId> owners(objects);
  std::vector<size_t> placed_on(objects);
  size_t next = 0;
  size_t last_line = 1;
  for (const TextFile::Line& line : file.Lines()) {
    last_line = line.number;
    const size_t split = line.text.find_last_of(" \t") + 1;
    const std::string_view name = Trim(line.text.substr(0, split));
    const std::optional<size_t> worker = ParseAll<size_t>(line.text.substr(split));
    if (!worker || *worker >= workers) {
      file.Fail(line.number, Quoted(line.text.substr(split)),
                " is not a worker; this run has 0 to ", workers - 1);
    }
    if (!name.empty()) next = Index(blueprint.Find(name).value_or(ObjectAt(objects)));
    if (next >= objects) {
      file.Fail(line.number, "there is no object ", name.empty() ? Text(next) : Quoted(name),
                " among the model's ", objects);
    }
    if (placed_on[next] != 0) {
      file.Fail(line.number, blueprint.Describe(ObjectAt(next)), " was placed on line ",
                placed_on[next]);
    }
    placed_on[next] = line.number;
    owners[next++] = WorkerAt(*worker);
  }
  if (const auto missing = std::ranges::find(placed_on, 0); missing != placed_on.end()) {
    file.Fail(last_line, "the file ends without placing ",
              blueprint.Describe(ObjectAt(missing - placed_on.begin())));
  }
  return owners;
}

}  // namespace rubato::internal
