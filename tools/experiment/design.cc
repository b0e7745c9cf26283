#include "tools/experiment/design.h"

#include <algorithm>

namespace rubato::internal {
namespace {

std::string Bare(const std::string& name) { return name.substr(name.starts_with("--") ? 2 : 0); }

}  // namespace

Row Design::Listed() const {
  Row names = grid.names();
  std::erase_if(names, [&](const std::string& name) { return unlisted.contains(name); });
  return names;
}

Row Design::Columns() const {
  Row names = Listed();
  if (replications) names.emplace_back("--seed");
  if (!from.empty()) names.emplace_back("--from");
  Row columns = {"model"};
  for (const std::string& name : names) {
    const bool clashes =
        name == "model" || name == "repetition" || std::ranges::count(names, "--" + name) != 0;
    columns.push_back(clashes ? "parameter." + name : Bare(name));
  }
  columns.emplace_back("repetition");
  return columns;
}

Row Design::KeyOf(size_t run) const {
  const Row names = grid.names();
  const Row values = grid.Point(PointOf(run));
  Row key = {model};
  for (size_t i = 0; i < names.size(); ++i) {
    if (!unlisted.contains(names[i])) key.push_back(values[i]);
  }
  if (replications) key.push_back(Text(first_seed + ReplicationOf(run)));
  if (!from.empty()) key.push_back(from);
  key.push_back(Text(run / grid.size() / seeds() + 1));
  return key;
}

std::vector<std::string> Design::SettingsOf(size_t run) const {
  std::vector<std::string> settings = grid.names();
  const Row values = grid.Point(PointOf(run));
  for (size_t i = 0; i < settings.size(); ++i) settings[i] += "=" + values[i];
  if (replications) settings.push_back(Text("--seed=", first_seed + ReplicationOf(run)));
  return settings;
}

std::vector<std::string> Design::LabelsOf(size_t run, const std::set<std::string>& wanted) const {
  const std::vector<std::string> settings = SettingsOf(run);
  const size_t axes = settings.size() - (replications ? 1 : 0);
  std::vector<std::string> labels;
  for (size_t i = 0; i < settings.size(); ++i) {
    if (i == axes || grid.Varies(i) ||
        wanted.contains(settings[i].substr(0, settings[i].find('='))))
      labels.push_back(Bare(settings[i]));
  }
  if (repeat > 1) labels.push_back("repetition=" + KeyOf(run).back());
  return labels;
}

}  // namespace rubato::internal
