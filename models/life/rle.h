#ifndef RUBATO_MODELS_LIFE_RLE_H_
#define RUBATO_MODELS_LIFE_RLE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "rubato/model.h"

namespace life {

// In cells, of a pattern or a board.
inline constexpr int32_t kMaxSide = 1'000'000;

struct Size {
  int32_t width = 0;
  int32_t height = 0;

  friend bool operator==(const Size&, const Size&) = default;
};

struct Pattern {
  // Live cells, from (x, y) to the right.
  struct Run {
    int32_t x;
    int32_t y;
    int32_t length;
  };

  Size size;                  // What the header states, or more if the cells need it.
  std::optional<Size> torus;  // From a rule such as B3/S23:T100,100.
  size_t header_line = 0;
  std::vector<Run> runs;
};

// Reads Golly's extended RLE. Throws InputError, also for any rule but Conway's.
Pattern ReadPattern(const rubato::TextFile& file);

}  // namespace life

#endif  // RUBATO_MODELS_LIFE_RLE_H_
