// Conway's rule on a rectangle of cells, a whole row at a time.

#ifndef RUBATO_MODELS_LIFE_CELLS_H_
#define RUBATO_MODELS_LIFE_CELLS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace life {

// Up to 64 cells in a line. The lowest bit is the westmost or the northmost.
using Line = uint64_t;
inline constexpr int32_t kLineCells = 64;

// `count` live cells, from 1 to 64.
inline Line Ones(int32_t count) { return ~Line{0} >> (kLineCells - count); }

// Opposite sides differ in the lowest bit.
enum Side : uint8_t {
  kNorth,
  kSouth,
  kWest,
  kEast,
  kNorthWest,
  kSouthEast,
  kNorthEast,
  kSouthWest,
};
inline constexpr size_t kSides = 8;
constexpr Side Opposite(Side side) { return static_cast<Side>(side ^ 1); }

// The cells along each side of a rectangle. A corner has one.
using Rim = std::array<Line, kSides>;

struct Cells {
  int32_t width = 0;
  std::vector<Line> rows;

  // Moves on by a generation, given the cells just outside. Returns whether any cell changed.
  bool Advance(const Rim& outside) {
    const Line mask = Ones(width);
    Line west = outside[kWest];
    Line east = outside[kEast];
    Line changed = 0;
    Sum above = Across(outside[kNorth], outside[kNorthWest], outside[kNorthEast]);
    Sum level = Across(rows.front(), west, east);
    for (size_t y = 0; y < rows.size(); ++y) {
      const Sum below = y + 1 < rows.size()
                            ? Across(rows[y + 1], west >>= 1, east >>= 1)
                            : Across(outside[kSouth], outside[kSouthWest], outside[kSouthEast]);
      // The nine cells around and at each place add up to low.ones + 2 * (low.twos + high.ones)
      // + 4 * high.twos. Three give life, and four leave the cell as it is.
      const Sum low = Add(above.ones, level.ones, below.ones);
      const Sum high = Add(above.twos, level.twos, below.twos);
      const Line odd_twos = low.twos ^ high.ones;
      const Line three = low.ones & odd_twos & ~high.twos;
      const Line four = ~(low.ones | odd_twos) & (low.twos ^ high.twos);
      const Line next = (three | (four & rows[y])) & mask;
      changed |= next ^ rows[y];
      rows[y] = next;
      above = level;
      level = below;
    }
    return changed != 0;
  }

  // The outermost cells.
  Rim Inside() const {
    const int32_t last = width - 1;
    Rim rim = {rows.front(), rows.back()};
    for (size_t y = rows.size(); y-- > 0;) {
      rim[kWest] = rim[kWest] << 1 | (rows[y] & 1);
      rim[kEast] = rim[kEast] << 1 | rows[y] >> last;
    }
    rim[kNorthWest] = rim[kNorth] & 1;
    rim[kNorthEast] = rim[kNorth] >> last;
    rim[kSouthWest] = rim[kSouth] & 1;
    rim[kSouthEast] = rim[kSouth] >> last;
    return rim;
  }

  // On plain x86-64, std::popcount is a call for each row. This keeps four 16-bit sums in a word.
  int32_t Population() const {
    uint64_t sums = 0;
    for (Line row : rows) {
      row -= row >> 1 & 0x5555555555555555;
      row = (row & 0x3333333333333333) + (row >> 2 & 0x3333333333333333);
      row = (row + (row >> 4)) & 0x0f0f0f0f0f0f0f0f;
      sums += (row + (row >> 8)) & 0x00ff00ff00ff00ff;
    }
    return static_cast<int32_t>(sums * 0x0001000100010001 >> 48);
  }

 private:
  // A number from 0 to 3 for each place of a line.
  struct Sum {
    Line ones;
    Line twos;
  };

  static Sum Add(Line a, Line b, Line c) { return {a ^ b ^ c, (a & b) | (c & (a ^ b))}; }

  // Each cell plus the two beside it. The lowest bits of `west` and `east` lie beyond the ends.
  Sum Across(Line row, Line west, Line east) const {
    return Add(row << 1 | (west & 1), row, row >> 1 | (east & 1) << (width - 1));
  }
};

}  // namespace life

#endif  // RUBATO_MODELS_LIFE_CELLS_H_
