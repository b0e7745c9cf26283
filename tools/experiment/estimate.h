#ifndef RUBATO_TOOLS_EXPERIMENT_ESTIMATE_H_
#define RUBATO_TOOLS_EXPERIMENT_ESTIMATE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rubato::internal {

// The mean of independent values, with its 95% confidence interval by Student's t.
class Estimate {
 public:
  void Add(double value);

  int64_t count() const { return count_; }
  double mean() const { return mean_; }
  // Half the width of the interval. It takes two values.
  std::optional<double> margin() const;

 private:
  int64_t count_ = 0;
  double mean_ = 0;
  double squares_ = 0;  // Of the distances from the mean.
};

// The point that 97.5% of Student's distribution lies below.
double StudentsT(int64_t freedom);

// How narrow an interval is to be.
struct Precision {
  // From a list such as "2%" or "wait:0.1,stay:2%". Throws InputError.
  static std::vector<Precision> Parse(const std::string& text);

  bool IsMetBy(const Estimate& estimate) const;

  std::optional<std::string> result;  // With none, it holds for all.
  double margin = 0;
  bool is_relative = false;  // The margin is a share of the mean.
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_ESTIMATE_H_
