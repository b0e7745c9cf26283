#ifndef RUBATO_RUNTIME_TOOLKIT_EMPIRICAL_H_
#define RUBATO_RUNTIME_TOOLKIT_EMPIRICAL_H_

#include <vector>

#include "runtime/codec/fields.h"
#include "runtime/random/random.h"

namespace rubato {

// A distribution that is given by a table. A draw takes one random number and a binary search. Make
// it in Build, and Share it. A table that is no distribution throws InputError, which names the
// row.
class Empirical {
 public:
  // Draws each of `values` in proportion to its weight.
  static Empirical Weighted(std::vector<double> values, std::vector<double> weights);
  // `shares[i]` of all draws are at most `values[i]`, and between two rows they are spread evenly.
  // Neither column may fall. The last share stands for all, so they may be percentages.
  static Empirical Cumulative(std::vector<double> values, std::vector<double> shares);

  // The default is always 0.
  Empirical() = default;

  double Draw(Random& random) const;
  double mean() const;
  // No draw is less, so it can serve as lookahead.
  double least() const;

  RUBATO_FIELDS(values_, sums_, interpolates_);

 private:
  std::vector<double> values_{0};
  std::vector<double> sums_{1};  // Of the weights up to each row.
  bool interpolates_ = false;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_EMPIRICAL_H_
