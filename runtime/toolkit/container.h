#ifndef RUBATO_RUNTIME_TOOLKIT_CONTAINER_H_
#define RUBATO_RUNTIME_TOOLKIT_CONTAINER_H_

#include <limits>
#include <string>

#include "runtime/codec/fields.h"
#include "runtime/toolkit/internal/facility.h"

namespace rubato {

// An amount, such as of fuel, that the processes of one object take from and add to. Those that
// take are served in their order of arrival, and so are those that add.
//
// With a name, it records NAME.wait for each Get, and the levels NAME.queue and NAME.amount.
class Container {
  struct Clause {
    bool Try(internal::Scheduler& scheduler) const;
    void Await(internal::Scheduler& scheduler, uint8_t index) const;

    internal::Facility* facility;
    uint8_t side;
    double amount;
  };

 public:
  Container() : Container(std::numeric_limits<double>::infinity()) {}
  explicit Container(double capacity, double amount = 0, std::string name = "");

  // For RUBATO_WAIT. Each takes or adds all of its amount at once.
  [[nodiscard]] Clause Get(double amount) { return {&facility_, internal::Pool::kTakers, amount}; }
  [[nodiscard]] Clause Put(double amount) { return {&facility_, internal::Pool::kOthers, amount}; }
  // For a handler too. Each does nothing and returns false if it would have to wait.
  bool TryGet(Context& sim, double amount) { return Get(amount).Try(internal::Scheduler::Of(sim)); }
  bool TryPut(Context& sim, double amount) { return Put(amount).Try(internal::Scheduler::Of(sim)); }

  double capacity() const { return facility_.capacity; }
  double Amount(const Context& sim) const;

  RUBATO_FIELDS(facility_);
  void RubatoFinish(Context& sim) const { facility_.Finish(sim, internal::Pool::Kind::kContainer); }

 private:
  internal::Facility facility_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_CONTAINER_H_
