#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <string>

#include "models/common/distribution.h"
#include "models/common/routes.h"
#include "models/common/toml_value.h"
#include "rubato/model.h"

namespace toml_input {
namespace {

using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

Value Parse(const std::string& text) { return Value::Parse({"f.toml", text}); }

Value ValueOf(const std::string& text) { return Parse("x = " + text).Entries().front(); }

template <typename Read>
std::string ErrorOf(const Read& read) {
  try {
    read();
  } catch (const rubato::InputError& error) {
    return error.what();
  }
  return "no error";
}

std::string Repeated(const std::string& piece, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += piece;
  return text;
}

TEST(Value, ReadsEachType) {
  EXPECT_EQ(ValueOf("2").Number(0, 5), 2);
  EXPECT_EQ(ValueOf("2.5").Number(0, 5), 2.5);
  EXPECT_EQ(ValueOf("1e3").Whole(0, 1000), 1000);
  EXPECT_TRUE(ValueOf("true").Boolean());
  EXPECT_EQ(ValueOf("'b'").OneOf({"a", "b"}), 1);
  EXPECT_EQ(Parse("[[x]]\n[[x]]").Entries().front().Tables().size(), 2);
}

TEST(Value, SaysWhatAWrongValueMustBe) {
  EXPECT_EQ(ErrorOf([] { ValueOf("'2'").Number(0, 5); }),
            "f.toml:1: x must be a number from 0 to 5, not " + rubato::Quoted("2"));
  for (const char* text : {"1.5", "6", "-1", "nan", "inf", "true", "[1]", "2001-01-01"}) {
    EXPECT_THAT(ErrorOf([&] { ValueOf(text).Whole(0, 5); }), HasSubstr("whole number")) << text;
  }
  EXPECT_THAT(ErrorOf([] { ValueOf("'c'").OneOf({"a", "b"}); }), HasSubstr("one of a, b"));
  EXPECT_THAT(ErrorOf([] { ValueOf("{}").Tables(); }), HasSubstr("[[x]] sections"));
}

TEST(Value, GivesTheLineOfAnUnknownOrMissingKey) {
  const Value root = Parse("\n[part]\nsize = 1\nshpae = 2\n");
  const Value& part = root.Entries().front();
  EXPECT_THAT(ErrorOf([&] {
                part.WithKeys({"size", "shape"});
              }),
              AllOf(StartsWith("f.toml:4: unknown key"), EndsWith("part takes size, shape")));
  const Table table = part.WithKeys({"size", "shpae", "name"});
  EXPECT_THAT(ErrorOf([&] { table["name"]; }), StartsWith("f.toml:2: part needs the key"));
}

TEST(Value, GivesTheLineOfASyntaxErrorAndNamesADecimalComma) {
  EXPECT_THAT(ErrorOf([] { Parse("a = 1\n\nb = 1,5\n"); }),
              AllOf(StartsWith("f.toml:3: "), HasSubstr("decimal point")));
}

TEST(Value, ReadsAFileSavedOnWindows) {
  EXPECT_EQ(Parse("\xef\xbb\xbfx = 3\r\n").Entries().front().Whole(0, 9), 3);
  EXPECT_EQ(Parse("# caf\xe9\r\nx = 3").Entries().front().Whole(0, 9), 3);
}

TEST(Value, RefusesFilesTooLargeOrTooDeep) {
  EXPECT_THAT(ErrorOf([] { Parse(std::string(kMaxBytes + 1, ' ')); }), HasSubstr("2 MiB"));
  EXPECT_THAT(ErrorOf([] { Parse("x = " + std::string(100'000, '[')); }), HasSubstr("8 deep"));
  for (const char* part : {"a.", "',#='.", R"("\",".)"}) {
    EXPECT_THAT(ErrorOf([&] { Parse("s = '''it's''''\n" + Repeated(part, 100'000) + "z = 1"); }),
                StartsWith("f.toml:2: a dotted key may have at most 8 parts"));
  }
}

TEST(Value, AcceptsNestingUpToItsLimits) {
  const std::string opening = Repeated("a.", kMaxKeyParts - 1) + "a = {";
  EXPECT_NO_THROW(Parse(Repeated(opening, kMaxNesting) + Repeated("}", kMaxNesting)));
  EXPECT_NO_THROW(Parse(Repeated("[[x]]\ns = '[{' # [{\n", 100)));
}

// Each table of an array has the array's key.
TEST(Value, RefusesALongKeyBeforeCopyingIt) {
  const std::string text = std::string(500'000, 'k') + " = [" + Repeated("{},", 50'000) + "]";
  EXPECT_EQ(ErrorOf([&] { Parse(text); }), "f.toml:1: a key may have at most 100 bytes");
}

TEST(Value, ADamagedFileIsReadOrRefusedWithItsLine) {
  const std::string good = "end = 1_000 # c\n[[a]]\nb = 'c'\nd.e = { f = -1.5e3, g = [true] }\n";
  const std::string marks = "[]{}=.,#'\"\\\n -+:_0exT\xe9";
  rubato::Random random(1);
  for (int i = 0; i < 20'000; ++i) {
    std::string text = good;
    for (int changes = 0; changes <= i % 3; ++changes) {
      const size_t at = random.Below(text.size());
      const size_t removed = random.Below(3);
      text.replace(at, removed, 1, marks[random.Below(marks.size())]);
    }
    const std::string error = ErrorOf([&] { Parse(text); });
    ASSERT_TRUE(error == "no error" || error.starts_with("f.toml:")) << text << error;
  }
}

TEST(Value, DotsInCommentsStringsAndNumbersAreNotKeyParts) {
  const std::string dots(99, '.');
  const std::string text = "#" + dots + "\na = '" + dots + "'\nb = [" + Repeated("0.5,", 99) + "]";
  EXPECT_EQ(Parse(text).Entries().size(), 2);
}

TEST(Distribution, HasTheTextbookMomentsAndNeverDrawsBelowItsLeast) {
  struct Case {
    std::string keys;
    double least;
    double mean;
    double variance;
  };
  for (const Case& expected : {Case{"'exponential', mean = 3", 0, 3, 9},
                               {"'exponential', mean = 3, min = 1", 1, 3, 4},
                               {"'uniform', min = 6, max = 12", 6, 9, 3},
                               {"'triangular', min = 1, mode = 2, max = 6", 1, 3, 21.0 / 18},
                               {"'gamma', mean = 2, shape = 4", 0, 2, 1},
                               {"'normal', mean = 20, stddev = 2", 0, 20, 4},
                               {"'lognormal', mean = 4, stddev = 2", 0, 4, 4},
                               {"'poisson', mean = 5", 0, 5, 5}}) {
    SCOPED_TRACE(expected.keys);
    const auto distribution = Distribution::Read(ValueOf("{distribution = " + expected.keys + "}"));
    constexpr int kDraws = 200'000;
    rubato::Random random(1);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < kDraws; ++i) {
      const double draw = distribution.Draw(random);
      ASSERT_GE(draw, expected.least);
      sum += draw;
      squares += (draw - expected.mean) * (draw - expected.mean);
    }
    EXPECT_EQ(distribution.least(), expected.least);
    EXPECT_NEAR(sum / kDraws, expected.mean, 4 * std::sqrt(expected.variance / kDraws));
    EXPECT_NEAR(squares / kDraws, expected.variance, 0.03 * expected.variance);
  }
}

TEST(Distribution, RefusesKeysOfAnotherKindAndImpossibleValues) {
  const auto error = [](const char* text) {
    return ErrorOf([&] { Distribution::ReadGap(ValueOf(text)); });
  };
  EXPECT_THAT(error("{distribution = 'uniform', mean = 1}"), HasSubstr("unknown key"));
  EXPECT_THAT(error("{distribution = 'uniform', min = 2, max = 1}"), HasSubstr("max must be"));
  EXPECT_THAT(error("{distribution = 'zipf'}"), HasSubstr("one of exponential"));
  EXPECT_THAT(error("-1"), HasSubstr("must be a number"));
  EXPECT_THAT(error("0"), HasSubstr("needs a mean of at least"));
}

Routes RoutesOf(const std::string& text) {
  Names names;
  for (const char* name : {"'c'", "'b'", "'a'"}) names.Add(ValueOf(name));
  return Routes::Read(ValueOf(text), names);
}

TEST(Routes, AreDrawnInProportionAndLeaveTheRest) {
  const Routes routes = RoutesOf("{a = 0.5, b = 0, c = 0.2}");
  rubato::Random random(1);
  std::array<int, 4> counts{};
  for (int i = 0; i < 100'000; ++i) {
    const Routes::Route* route = routes.Draw(random);
    ++counts[route != nullptr ? route->to : 3];
  }
  EXPECT_NEAR(counts[0], 20'000, 600);
  EXPECT_EQ(counts[1], 0);
  EXPECT_NEAR(counts[2], 50'000, 600);
  EXPECT_FALSE(routes.complete());
}

TEST(Routes, RoundedThirdsAreComplete) {
  EXPECT_TRUE(RoutesOf("{a = 0.333333, b = 0.333333, c = 0.333333}").complete());
}

TEST(Routes, RefuseUnknownNamesAndSharesAboveOne) {
  EXPECT_THAT(ErrorOf([] { RoutesOf("'d'"); }), HasSubstr("nothing is named"));
  EXPECT_THAT(ErrorOf([] { RoutesOf("{a = 0.7, b = 0.4}"); }), HasSubstr("more than 1"));
}

}  // namespace
}  // namespace toml_input
