// Cuts a torus into tiles and puts the first generation on it. The objects are in parts.h.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "models/life/cells.h"
#include "models/life/parts.h"
#include "models/life/rle.h"
#include "rubato/model.h"

namespace life {
namespace {

constexpr int64_t kMaxTiles = 1 << 21;
constexpr Size kDefaultSize = {1024, 1024};

// Columns and rows to the neighbour on each Side.
constexpr std::array<std::array<int32_t, 2>, kSides> kOffsets = {
    {{0, -1}, {0, 1}, {-1, 0}, {1, 0}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}};

// Adds the objects to a world: the census, and then each row of tiles with its tally.
class Board {
 public:
  Board(rubato::World& world, Size size, int32_t tile)
      : world_(world),
        size_(size),
        tile_(tile),
        columns_((size.width + tile - 1) / tile),
        rows_((size.height + tile - 1) / tile) {
    if (int64_t{columns_} * rows_ > kMaxTiles) {
      throw rubato::InputError("width=", size.width, " height=", size.height, " tile=", tile,
                               " makes ", int64_t{columns_} * rows_, " tiles; the limit is ",
                               kMaxTiles);
    }
    const ObjectId census = world.Add(Census{});
    for (int32_t row = 0; row < rows_; ++row) {
      for (int32_t column = 0; column < columns_; ++column) AddTile(column, row);
      world.Link(world.Add(Tally{census}), census, kGeneration);
    }
    for (int32_t row = 0; row < rows_; ++row) {
      for (int32_t column = 0; column < columns_; ++column) LinkTile(At(column, row));
    }
  }

  // Each cell is alive with probability 1/2. The draws do not depend on the tiles.
  void Scatter() {
    for (int32_t y = 0; y < size_.height; ++y) {
      for (int32_t x = 0; x < size_.width; x += kLineCells) {
        Paint(x, y, world_.Bits() & Ones(std::min(kLineCells, size_.width - x)));
      }
    }
  }

  void Centre(const Pattern& pattern) {
    const int32_t left = (size_.width - pattern.size.width) / 2;
    const int32_t top = (size_.height - pattern.size.height) / 2;
    for (const Pattern::Run& run : pattern.runs) {
      for (int32_t done = 0; done < run.length; done += kLineCells) {
        Paint(left + run.x + done, top + run.y, Ones(std::min(kLineCells, run.length - done)));
      }
    }
  }

 private:
  // The column after the last is the row's tally.
  ObjectId At(int32_t column, int32_t row) const {
    return rubato::ObjectAt(1 + row * (columns_ + 1) + column);
  }

  void AddTile(int32_t column, int32_t row) {
    Tile tile;
    tile.cells.width = std::min(tile_, size_.width - column * tile_);
    tile.cells.rows.resize(std::min(tile_, size_.height - row * tile_));
    tile.tally = At(columns_, row);
    for (size_t side = 0; side < kSides; ++side) {
      const auto [right, down] = kOffsets[side];
      tile.neighbours[side] =
          At((column + right + columns_) % columns_, (row + down + rows_) % rows_);
    }
    world_.Add(std::move(tile));
  }

  void LinkTile(ObjectId id) {
    const Tile& tile = world_.Get<Tile>(id);
    world_.Link(id, tile.tally, kGeneration);
    for (const ObjectId neighbour : tile.neighbours) world_.Link(id, neighbour, kGeneration);
  }

  // Brings `cells` to life, from (x, y) to the right.
  void Paint(int32_t x, int32_t y, Line cells) {
    while (cells != 0) {
      const int32_t room = tile_ - x % tile_;
      Line& row = world_.Get<Tile>(At(x / tile_, y / tile_)).cells.rows[y % tile_];
      row |= (cells & Ones(room)) << x % tile_;
      cells = room < kLineCells ? cells >> room : 0;
      x += room;
    }
  }

  rubato::World& world_;
  Size size_;
  int32_t tile_;
  int32_t columns_;
  int32_t rows_;
};

struct Life {
  using Objects = rubato::Types<Tile, Tally, Census>;
  using Messages =
      rubato::Types<Tick, Growth, Border<kNorth>, Border<kSouth>, Border<kWest>, Border<kEast>,
                    Border<kNorthWest>, Border<kSouthEast>, Border<kNorthEast>, Border<kSouthWest>>;

  std::optional<std::string> pattern_path;
  std::optional<int32_t> width;
  std::optional<int32_t> height;
  int64_t generations = 5000;
  int32_t tile = kLineCells;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("pattern", &pattern_path, "an RLE file; without one, the board is random");
    parameters.Add("width", &width, "in cells; by default that of the pattern's torus, or 1024")
        .AtLeast(1)
        .AtMost(kMaxSide);
    parameters.Add("height", &height, "in cells, with the same default")
        .AtLeast(1)
        .AtMost(kMaxSide);
    parameters.Add("generations", &generations, "the last generation").AtLeast(0).AtMost(1e15);
    parameters.Add("tile", &tile, "the side of the square of cells that one object holds")
        .AtLeast(1)
        .AtMost(kLineCells);
  }

  void Build(rubato::World& world) const {
    world.SetTicksPerUnit(1);
    world.Share(Game{generations});
    if (!pattern_path) return Board(world, SizeOr(kDefaultSize), tile).Scatter();

    const rubato::TextFile file = world.ReadFile(*pattern_path);
    const Pattern pattern = ReadPattern(file);
    const Size size = SizeOr(pattern.torus.value_or(kDefaultSize));
    if (pattern.torus && *pattern.torus != size) {
      file.Fail(pattern.header_line, "the rule asks for the torus T", pattern.torus->width, ",",
                pattern.torus->height, ", but the board is ", size.width, "x", size.height,
                "; leave out width and height, or take the torus off the rule");
    }
    if (pattern.size.width > size.width || pattern.size.height > size.height) {
      file.Fail(pattern.header_line, "the pattern is ", pattern.size.width, "x",
                pattern.size.height, ", larger than the board of ", size.width, "x", size.height,
                "; raise width and height");
    }
    Board(world, size, tile).Centre(pattern);
  }

  Size SizeOr(Size fallback) const {
    return {width.value_or(fallback.width), height.value_or(fallback.height)};
  }
};

RUBATO_MODEL(Life, "life",
             "Conway's Game of Life on a torus, from an RLE pattern or a random board.\n"
             "Each tile of cells is an object, which sleeps while nothing changes in it or beside\n"
             "it. For each generation from 0 on, it prints the number and the population.");

}  // namespace
}  // namespace life
