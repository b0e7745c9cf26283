#ifndef RUBATO_TOOLS_EXPERIMENT_GRID_H_
#define RUBATO_TOOLS_EXPERIMENT_GRID_H_

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

namespace rubato::internal {

// Every combination of some settings' values.
class Grid {
 public:
  static constexpr size_t kMostPoints = 100'000;
  // Throws InputError if there are more.
  static void CheckRuns(size_t runs);

  // `values` is a list with commas, in which "\," is a comma, and "1..4" is four whole numbers. A
  // name that is added again replaces its values. Throws InputError.
  void Add(const std::string& name, const std::string& values);

  // Removes a name, and returns its values, if it has any.
  std::vector<std::string> Take(const std::string& name);

  size_t size() const;
  std::vector<std::string> names() const;
  // A value for each name. The last name changes fastest.
  std::vector<std::string> Point(size_t index) const;
  bool Has(const std::string& name) const {
    return std::ranges::count(axes_, name, &Axis::name) != 0;
  }
  // For a value that is no list.
  void Fix(const std::string& name, const std::string& value) { axes_.push_back({name, {value}}); }
  bool Varies(size_t name) const { return axes_[name].values.size() > 1; }

 private:
  struct Axis {
    std::string name;
    std::vector<std::string> values;
  };

  std::vector<Axis> axes_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_GRID_H_
