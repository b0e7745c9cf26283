#ifndef RUBATO_TOOLS_CONFORMANCE_DICE_H_
#define RUBATO_TOOLS_CONFORMANCE_DICE_H_

#include <cstdint>
#include <initializer_list>
#include <random>

namespace rubato::conformance {

// The standard fixes this engine's numbers, though not those of its distributions.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  uint64_t Below(uint64_t count) { return engine_() % count; }

  template <typename T>
  T OneOf(std::initializer_list<T> choices) {
    return choices.begin()[Below(choices.size())];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace rubato::conformance

#endif  // RUBATO_TOOLS_CONFORMANCE_DICE_H_
