// Parameters, input files and printed numbers.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "runtime/input/parameter_set.h"
#include "runtime/input/text_file.h"

namespace rubato {
namespace {

using namespace std::string_literals;  // NOLINT(google-build-using-namespace)
using testing::HasSubstr;
using testing::ThrowsMessage;

class Declared : public testing::Test {
 protected:
  Declared() {
    parameters_.Add("count", &count_, "").AtLeast(1).AtMost(1e9);
    parameters_.Add("seed", &seed_, "");
    parameters_.Add("rate", &rate_, "").Above(0).OneOf({"auto"});
    parameters_.Add("mode", &mode_, "how").OneOf({"eager", "lazy"}).Required();
    parameters_.Add("fast", &fast_, "");
  }

  std::string ErrorOf(const char* name, const char* value) {
    try {
      parameters_.Set(name, value);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  }

  internal::ParameterSet parameters_;
  int32_t count_ = 5;
  uint64_t seed_ = 0;
  std::optional<double> rate_;
  std::string mode_;
  bool fast_ = false;
};

TEST_F(Declared, StoresValuesAsPeopleTypeThem) {
  parameters_.Set("count", "1e6");
  parameters_.Set("seed", "18446744073709551615");
  parameters_.Set("rate", "+.5");
  parameters_.Set("fast", "on");
  EXPECT_EQ(count_, 1'000'000);
  EXPECT_EQ(seed_, UINT64_MAX);
  EXPECT_EQ(rate_, 0.5);
  EXPECT_TRUE(fast_);
  parameters_.Set("rate", "auto");
  EXPECT_EQ(rate_, std::nullopt);
}

TEST_F(Declared, NamesTheCauseOfABadValue) {
  EXPECT_EQ(ErrorOf("count", "1e15"), "count: '1e15' must be at most 1000000000");
  EXPECT_EQ(ErrorOf("count", "0"), "count: '0' must be at least 1");
  EXPECT_EQ(ErrorOf("count", "2.5"), "count: '2.5' must be a whole number");
  EXPECT_EQ(ErrorOf("count", "3x"), "count: '3x' must be a number");
  EXPECT_EQ(ErrorOf("seed", "-1"), "seed: '-1' must be at least 0");
  EXPECT_THAT(ErrorOf("seed", "18446744073709551616"), HasSubstr("must be at most"));
  EXPECT_EQ(ErrorOf("rate", "0"), "rate: '0' must be above 0");
  EXPECT_EQ(ErrorOf("rate", "nan"), "rate: 'nan' must be a number or auto");
  EXPECT_THAT(ErrorOf("rate", "0,5"), HasSubstr("its decimal mark is a point"));
  EXPECT_EQ(ErrorOf("mode", "\x1b[2J"), "mode: '\\x1b[2J' is unknown; choose from eager, lazy");
  EXPECT_EQ(ErrorOf("cuont", "1"), "unknown parameter 'cuont'; did you mean count?");
  EXPECT_EQ(count_, 5);
  EXPECT_THAT([this] { parameters_.CheckComplete(); },
              ThrowsMessage<InputError>("mode= is missing: how"));
}

std::string LinesOf(const std::string& bytes) {
  const TextFile file("f", bytes);
  std::string lines;
  for (const TextFile::Line& line : file.Lines()) lines += Text(line.number, ":", line.text, "|");
  return lines;
}

TEST(TextFile, GivesTheSameLinesHoweverItWasSaved) {
  for (const std::string& bytes :
       {"a\n\n\xc3\xa9\n"s, "\xef\xbb\xbf"s + "a\r\n\r\n\xc3\xa9", "\ta \r# \xe9\r\xe9 # c\r"s,
        "\xff\xfe"s + "a\0\n\0\n\0\xe9\0"s, "\xfe\xff\0a\0\n\0\n\0\xe9"s, "a\0\n\0\n\0\xe9\0"s}) {
    EXPECT_EQ(LinesOf(bytes), "1:a|3:\xc3\xa9|") << Quoted(bytes);
  }
}

TEST(TextFile, TakesForLatin1JustWhatIsNoUtf8) {
  const std::string characters = "\xc2\x80\xe2\x82\xac\xf4\x8f\xbf\xbf";
  EXPECT_EQ(TextFile("f", characters).text(), characters);
  // Too long for its character, half of a pair of UTF-16, beyond Unicode, and cut short.
  for (const std::string bytes : {"\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xe2\x82"}) {
    EXPECT_EQ(TextFile("f", bytes).text().size(), 2 * bytes.size());
  }
}

TEST(TextFile, RefusesWhatIsNotText) {
  EXPECT_THAT([] { LinesOf("\n<!DOCTYPE html>"); },
              ThrowsMessage<InputError>(HasSubstr("f:2: this is a saved HTML page")));
  EXPECT_THAT([] { LinesOf("\x1f\x8b\x08\0\0"s); },
              ThrowsMessage<InputError>(HasSubstr("f:1: this is binary")));
  EXPECT_THAT([] { internal::ReadTextFile("/"); }, ThrowsMessage<InputError>("/: Is a directory"));
}

TEST(TextFile, IsUnpackedWithinItsLimit) {
  const std::string path = testing::TempDir() + "/packed.gz";
  ASSERT_EQ(std::system(Text("seq 100000 | gzip >", path).c_str()), 0);
  EXPECT_TRUE(internal::ReadTextFile(path).text().ends_with("\n100000\n"));
  EXPECT_THAT([&] { internal::ReadTextFile(path, 400'000); },
              ThrowsMessage<InputError>(HasSubstr("at most 400000 bytes")));
  std::filesystem::resize_file(path, 1000);
  EXPECT_THAT([&] { internal::ReadTextFile(path); },
              ThrowsMessage<InputError>(HasSubstr("damaged or cut short")));
}

TEST(Text, PrintsNumbersPortably) {
  EXPECT_EQ(Text(1e6, " ", 0.1, " ", 1e-9, " ", -std::nan(""), " ", Fixed{2.0 / 3, 2}, " ",
                 uint8_t{7}, 'c', true),
            "1000000 0.1 1e-09 nan 0.67 7c1");
}

}  // namespace
}  // namespace rubato
