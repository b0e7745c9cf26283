#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "models/life/rle.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* kGlider = "x = 3, y = 3, rule = B3/S23\nbo$2bo$3o!\n";

Arguments Game(const std::string& rle, int width, int height, int generations) {
  return {"pattern=" + WriteTemporary("p.rle", rle), Text("width=", width), Text("height=", height),
          Text("generations=", generations)};
}

std::string Populations(const Arguments& arguments) {
  const Outcome outcome = Simulate("life", arguments);
  EXPECT_TRUE(outcome.ok()) << outcome.error();
  return outcome.output;
}

std::string Refusal(const Arguments& arguments) {
  const Outcome outcome = Simulate("life", arguments);
  EXPECT_TRUE(outcome.refused()) << outcome.error();
  EXPECT_EQ(outcome.output, "");
  return outcome.error();
}

std::string RefusalOf(const std::string& rle) { return Refusal(Game(rle, 20, 10, 1)); }

// A torus with a random patch, played cell by cell.
class NaiveBoard {
 public:
  NaiveBoard(int width, int height, std::mt19937_64& random)
      : width_(width), height_(height), rows_(height, std::string(width, 'b')) {
    const bool whole = random() % 2 == 0;
    for (int y = 0; y < (whole ? height : std::min(height, 6)); ++y) {
      for (int x = 0; x < (whole ? width : std::min(width, 6)); ++x) {
        if (random() % 5 < 2) rows_[y][x] = 'o';
      }
    }
  }

  std::string Rle() const {
    std::string rle = Text("x = ", width_, ", y = ", height_, "\n");
    for (const std::string& row : rows_) rle += row + "$\n";
    return rle + "!";
  }

  std::string Play(int generations) {
    std::string lines;
    for (int generation = 0; generation <= generations; ++generation) {
      std::vector<std::string> next = rows_;
      int population = 0;
      for (int y = 0; y < height_; ++y) {
        for (int x = 0; x < width_; ++x) {
          const int around = At(x - 1, y - 1) + At(x, y - 1) + At(x + 1, y - 1) + At(x - 1, y) +
                             At(x + 1, y) + At(x - 1, y + 1) + At(x, y + 1) + At(x + 1, y + 1);
          next[y][x] = around == 3 || (around == 2 && At(x, y) == 1) ? 'o' : 'b';
          population += At(x, y);
        }
      }
      lines += Text(generation, " ", population, "\n");
      rows_ = next;
    }
    return lines;
  }

 private:
  int At(int x, int y) const {
    return rows_[(y + height_) % height_][(x + width_) % width_] == 'o' ? 1 : 0;
  }

  int width_;
  int height_;
  std::vector<std::string> rows_;
};

void ExpectNaive(int width, int height, const std::vector<int>& tiles, std::mt19937_64& random) {
  NaiveBoard board(width, height, random);
  const Arguments game = Game(board.Rle(), width, height, 20);
  const std::string expected = board.Play(20);
  for (const int tile : tiles) {
    EXPECT_EQ(Populations(With(game, {Text("tile=", tile)})), expected)
        << width << "x" << height << " in tiles of " << tile;
  }
}

// What bgolly prints, in our format.
std::string Golly(const std::string& rle, int generations) {
  const std::string path = WriteTemporary("golly.rle", rle);
  FILE* pipe = popen(Text("bgolly -i 1 -m ", generations, " '", path, "'").c_str(), "r");
  std::string lines;
  for (std::array<char, 4096> buffer; fgets(buffer.data(), buffer.size(), pipe) != nullptr;) {
    std::string line = buffer.data();
    std::erase_if(line, [](char c) { return c == ',' || c == ':'; });
    if (line.find_first_not_of("0123456789 \n") == std::string::npos) lines += line;
  }
  EXPECT_EQ(pclose(pipe), 0) << "bgolly is in Debian's package golly";
  return lines;
}

std::string GollysPattern(const std::string& name) {
  return ReadWhole("/usr/share/golly/Patterns/Life/" + name + ".rle");
}

TEST(Life, MatchesTheNaiveGameOnTinyTori) {
  std::mt19937_64 random(1);
  for (int width = 1; width <= 6; ++width) {
    for (int height = 1; height <= 6; ++height) ExpectNaive(width, height, {1, 2, 3, 64}, random);
  }
}

TEST(Life, MatchesTheNaiveGameAroundTheWordSize) {
  std::mt19937_64 random(2);
  for (const auto& [width, height] : std::vector<std::pair<int, int>>{
           {63, 65}, {64, 64}, {65, 63}, {128, 66}, {129, 2}, {1, 130}, {200, 1}, {66, 129}}) {
    ExpectNaive(width, height, {7, 32, 63, 64}, random);
  }
}

TEST(Life, MatchesTheNaiveGameOnRandomBoards) {
  std::mt19937_64 random(3);
  for (int round = 0; round < 40; ++round) {
    const int width = 1 + random() % 40;
    const int height = 1 + random() % 40;
    ExpectNaive(width, height, {1, static_cast<int>(2 + random() % 20)}, random);
  }
}

TEST(Life, MatchesGollyOnItsPatterns) {
  for (const char* name :
       {"Methuselahs/iwona", "Methuselahs/blom", "Breeders/spacefiller", "Puffers/puffer-train",
        "Guns/period-52-glider-gun", "Spaceships/diagonal", "Still-Lifes/stripey"}) {
    SCOPED_TRACE(name);
    const std::string rle = GollysPattern(name);
    // Golly centres the pattern only if the file itself names the torus.
    std::string on_torus = rle;
    on_torus.insert(rle.find("rule = B3/S23") + 13, ":T150,131");
    const std::string expected = Golly(on_torus, 600);
    EXPECT_EQ(Populations(Game(rle, 150, 131, 600)), expected);
    EXPECT_EQ(Populations(With(Game(on_torus, 150, 131, 600), {"tile=9"})), expected);
  }
}

TEST(Life, TakesTheBoardFromTheRulesTorus) {
  for (const char* name : {"agar-p3", "herringbone-agar-p14", "lightspeed-bubble"}) {
    const std::string rle = GollysPattern(Text("Bounded-Grids/", name));
    EXPECT_EQ(Populations({"pattern=" + WriteTemporary("p.rle", rle), "generations=100"}),
              Golly(rle, 100));
  }
}

TEST(Life, TheRandomBoardDependsOnTheSeedAndNotOnTheTiles) {
  const Arguments board = {"width=100", "height=70", "generations=30"};
  const std::string populations = Populations(board);
  EXPECT_NEAR(std::stoi(populations.substr(2)), 3500, 200);
  EXPECT_EQ(Populations(With(board, {"tile=1"})), populations);
  EXPECT_EQ(Populations(With(board, {"tile=23"})), populations);
  EXPECT_NE(Populations(With(board, {"--seed=99"})), populations);
}

TEST(Life, OnlyActiveRegionsCostEvents) {
  const auto events = [](const std::string& rle, int side) {
    return Simulate("life", With(Game(rle, side, side, 100), {"tile=1"}))
        .result.Count("committed_events");
  };
  EXPECT_EQ(events("x = 0, y = 0\n!", 100), 101);
  EXPECT_LT(events("x = 2, y = 2\n2o$2o!", 100), 130);
  EXPECT_EQ(events(kGlider, 100), events(kGlider, 200));
}

TEST(Life, PrintsGenerationZeroAlone) { EXPECT_EQ(Populations(Game(kGlider, 3, 3, 0)), "0 5\n"); }

TEST(Life, IsTheSameEverywhere) {
  ExpectSameEverywhere("life", {"width=70", "height=45", "tile=8", "generations=40"});
  const Outcome glider = ExpectSameEverywhere("life", With(Game(kGlider, 9, 7, 40), {"tile=1"}));
  EXPECT_THAT(glider.output, EndsWith("\n40 5\n"));
}

TEST(Rle, ReadsEverySpellingOfTheRule) {
  const std::string expected = Populations(Game(kGlider, 5, 5, 9));
  for (const char* rule : {"B3/S23", "b3/s23", "B3S23", "S23/B3", "23/3", "32/3", "B3/S32", "Life",
                           "B3/S23:T5,5", "23/3:t5"}) {
    EXPECT_EQ(Populations(Game(Text("x=3,y=3,rule=", rule, "\nbo$2bo$3o!"), 5, 5, 9)), expected);
  }
}

TEST(Rle, ReadsCommentsAndLineBreaksAnywhere) {
  const std::string head = "#CXRLE Pos=-7,-6 Gen=12\r\n#C x = 1!\r\n\r\nx = 15, y = 13\r\n";
  const std::string cells = "12o$11b2o10$3o11bo$.A!";
  const std::string expected = Populations(Game(head + cells, 20, 20, 20));
  EXPECT_THAT(expected, StartsWith("0 19\n"));
  for (size_t at = 0; at <= cells.size(); ++at) {
    const std::string broken = Text(cells.substr(0, at), "\r\n#C 3o\n", cells.substr(at));
    EXPECT_EQ(Populations(Game(Text(head, broken, "\nnotes"), 20, 20, 20)), expected) << at;
  }
}

TEST(Rle, RefusesOtherRulesAndGridsByName) {
  for (const char* rule : {"B36/S23", "3/23", "B3/S23H", "B3/S23/4", "LifeHistory", "WireWorld",
                           "B3/S23:P20,10", "B3/S23:K20*,10", "B3/S23:T20+1,10", "B3/S23:T20,10-1",
                           "B3/S23:T0,10", "B3/S23:T20,", "B3/S23:T99999999999,10"}) {
    EXPECT_THAT(RefusalOf(Text("#C\nx = 1, y = 1, rule = ", rule, "\no!")),
                testing::AllOf(HasSubstr("p.rle:2: "), HasSubstr(rule)));
  }
  EXPECT_THAT(RefusalOf("#r23/36\nx = 1, y = 1\no!"), HasSubstr("23/36"));
  EXPECT_THAT(RefusalOf("#rotated\nx = 1, y = 1\no"), HasSubstr("does not end with"));
  EXPECT_THAT(RefusalOf("#r 23/36\nx = 1, y = 1\no!"), HasSubstr("23/36"));
  EXPECT_THAT(RefusalOf("x = 1, y = 1, rule = B3/S23:T10,20\no!"),
              HasSubstr("T10,20, but the board is 20x10"));
}

TEST(Rle, RefusesAPatternLargerThanTheBoard) {
  EXPECT_THAT(RefusalOf("x = 21, y = 1\n21o!"),
              HasSubstr("p.rle:1: the pattern is 21x1, larger than the board of 20x10"));
  EXPECT_THAT(RefusalOf("x = 1, y = 1\no10$2o!"), HasSubstr("the pattern is 2x11"));
  for (const char* rle :
       {"x = 1, y = 1\n1000000000000000000o!", "x = 1, y = 1\n1000000000000000000$o!",
        "x = 1, y = 1\n999999b999999bo!", "#\nx = 18446744073709551617, y = 1\no!"}) {
    EXPECT_THAT(RefusalOf(rle), HasSubstr("p.rle:2: the pattern is larger than any board"));
  }
}

TEST(Rle, RefusesBadFilesWithTheLineAndTheCause) {
  EXPECT_THAT(RefusalOf(""), HasSubstr("p.rle:1: there is no pattern"));
  EXPECT_THAT(RefusalOf("#Life 1.05\n.*.\n"), HasSubstr("p.rle:2: expected an RLE header"));
  EXPECT_THAT(RefusalOf("x = -1, y = 1\no!"), HasSubstr("p.rle:1: expected an RLE header"));
  EXPECT_THAT(RefusalOf("x = 2, y = 2\no$\n2B!"), HasSubstr("p.rle:3: expected a count"));
  EXPECT_THAT(RefusalOf("x = 2, y = 2\n0o!"), HasSubstr("p.rle:2: a run has a count of 0"));
  EXPECT_THAT(RefusalOf("x = 2, y = 2\n2o$\n"), HasSubstr("p.rle:2: the pattern does not end"));
  EXPECT_THAT(Refusal({"width=1000000", "height=1000000"}), HasSubstr("tiles; the limit is"));
}

TEST(Rle, ADamagedFileIsRefusedOrStaysWithinItsSize) {
  std::mt19937_64 random(4);
  const std::string alphabet = "0123456789bo$!\n #xy=,:T\xff";
  for (int round = 0; round < 3000; ++round) {
    std::string rle = "#C\nx = 14, y = 3, rule = B3/S23:T20,20\n12bo$2bo2$3o!";
    for (int i = 0; i < 2; ++i) {
      const size_t at = random() % rle.size();
      rle[at] = alphabet[random() % alphabet.size()];
    }
    try {
      const life::Pattern pattern = life::ReadPattern(TextFile("p.rle", rle));
      for (const life::Pattern::Run& run : pattern.runs) {
        EXPECT_LE(run.x + run.length, pattern.size.width) << rle;
        EXPECT_LT(run.y, pattern.size.height) << rle;
      }
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), StartsWith("p.rle:"));
    }
  }
}

}  // namespace
}  // namespace rubato::test
