#ifndef RUBATO_MODELS_QUEUES_ROW_H_
#define RUBATO_MODELS_QUEUES_ROW_H_

#include <cstdint>

#include "models/queues/network.h"
#include "rubato/model.h"

namespace queues {

// M/M/c stations in a row.
struct Row {
  int64_t stations = 1;
  int64_t servers = 2;
  double arrival_rate = 1.5;
  double service_rate = 1;
  bool stationary = true;

  bool operator==(const Row&) const = default;
};

Network NetworkOf(const Row& row);

// The number of customers that a station of the row starts with. In the steady state the stations
// are independent, and a service has no memory, so a row that starts with these draws is in its
// steady state at once: every station is busy, and no result needs a warm-up.
class FirstCustomers {
 public:
  // Throws InputError if the row would hold too many.
  explicit FirstCustomers(const Row& row);

  int64_t Draw(rubato::Random& random) const;

 private:
  int64_t servers_;
  double load_ = 0;      // The mean number of busy servers, or 0 to start empty.
  double all_busy_ = 0;  // Its probability: Erlang's C.
};

}  // namespace queues

#endif  // RUBATO_MODELS_QUEUES_ROW_H_
