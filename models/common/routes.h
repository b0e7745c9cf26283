#ifndef RUBATO_MODELS_COMMON_ROUTES_H_
#define RUBATO_MODELS_COMMON_ROUTES_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "models/common/toml_value.h"
#include "rubato/model.h"

namespace toml_input {

// How far from 1 a sum of shares may be and still count as 1, as three times 0.333333 does.
inline constexpr double kShareTolerance = 1e-5;

// The names of a file's sections, numbered as they are added.
class Names {
 public:
  // Refuses a name that is empty, too long or taken.
  void Add(const Value& name);
  // Refuses an unknown name, on the line of `where`.
  uint32_t Find(std::string_view name, const Value& where) const;

 private:
  std::map<std::string, uint32_t, std::less<>> numbers_;
};

// A random choice among named sections. The default chooses none.
class Routes {
 public:
  struct Route {
    uint32_t to;   // The section's number.
    double below;  // Its share, and those of the routes before it.
  };

  // From a name, or from shares such as { disk = 0.7, tape = 0.2 } that sum to at most 1.
  static Routes Read(const Value& value, const Names& names);

  // Those with a share above 0.
  const std::vector<Route>& all() const { return routes_; }
  // Whether the shares sum to 1.
  bool complete() const { return !routes_.empty() && routes_.back().below == 1; }

  // Null for the share that no route has.
  const Route* Draw(rubato::Random& random) const {
    const auto found = std::ranges::upper_bound(routes_, random.Uniform(), {}, &Route::below);
    return found == routes_.end() ? nullptr : &*found;
  }

 private:
  std::vector<Route> routes_;
};

}  // namespace toml_input

#endif  // RUBATO_MODELS_COMMON_ROUTES_H_
