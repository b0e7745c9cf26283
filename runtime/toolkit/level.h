#ifndef RUBATO_RUNTIME_TOOLKIT_LEVEL_H_
#define RUBATO_RUNTIME_TOOLKIT_LEVEL_H_

#include <string>
#include <utility>

#include "runtime/codec/fields.h"
#include "runtime/model/context.h"

namespace rubato {

// A number that changes over time, such as the length of a queue. In its result, each value counts
// by how long it lasted. It may be anywhere in an object's state, and the value that it has at the
// end is recorded by itself. Levels of one name make one result.
class Level {
 public:
  Level() = default;
  // It has had `value` from `since` on.
  explicit Level(std::string name, double value = 0, Ticks since = {})
      : name_(std::move(name)), value_(value), since_(since) {}

  double value() const { return value_; }

  void Set(Context& sim, double value) {
    if (value == value_) return;
    RubatoFinish(sim);
    value_ = value;
    since_ = sim.NowTicks();
  }
  void Add(Context& sim, double change) { Set(sim, value_ + change); }

  RUBATO_FIELDS(name_, value_, since_);
  void RubatoFinish(Context& sim) const {
    if (!name_.empty()) sim.RecordLevel(name_, value_, since_);
  }

 private:
  std::string name_;  // With none, it records nothing.
  double value_ = 0;
  Ticks since_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_LEVEL_H_
