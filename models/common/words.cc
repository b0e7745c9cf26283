#include "models/common/words.h"

#include <algorithm>

namespace rubato::words {
namespace {

constexpr std::string_view kHardSpace = "\u00a0";

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

// Of the separator at the start of `text`, or 0.
size_t GapAt(std::string_view text, bool commas_part) {
  if (text.starts_with(kHardSpace)) return kHardSpace.size();
  const char c = text.front();
  const bool is_parting_comma = c == ',' && (commas_part || text.size() == 1 || !IsDigit(text[1]));
  return c == ' ' || c == '\t' || c == ';' || c == '|' || c == '"' || is_parting_comma ? 1 : 0;
}

// Whether the first two numbers are parted by a comma alone.
bool CommasPart(std::string_view line) {
  const size_t end = line.find_first_not_of("0123456789.");
  return end == std::string_view::npos || line[end] == ',' || !IsDigit(line.front());
}

bool IsUnit(std::string_view word) {
  return word.size() <= 7 && (word.ends_with('s') || word == "%") &&
         std::ranges::none_of(word, IsDigit);
}

}  // namespace

std::vector<std::string_view> WordsOf(std::string_view line) {
  std::vector<std::string_view> words;
  words.reserve(6);
  const bool commas_part = CommasPart(line);
  for (size_t start = 0, at = 0; at <= line.size();) {
    const size_t gap = at < line.size() ? GapAt(line.substr(at), commas_part) : 1;
    const std::string_view word = line.substr(start, at - start);
    if (gap > 0 && !word.empty()) {
      if (!words.empty() && IsDigit(words.back().back()) && IsUnit(word)) {
        words.back() = {words.back().data(), word.data() + word.size()};
      } else {
        words.push_back(word);
      }
    }
    at += std::max<size_t>(1, gap);
    if (gap > 0) start = at;
  }
  return words;
}

bool WordReader::Next() {
  for (words_.clear(); words_.empty() && lines_ != std::default_sentinel; ++lines_) {
    words_ = WordsOf((*lines_).text);
    if (!words_.empty()) line_ = (*lines_).number;
  }
  return !words_.empty();
}

bool WordReader::has_number() const {
  const char first = words_.front().front();
  return IsDigit(first) || first == '-' || first == '+' || first == '.';
}

bool WordReader::SkipHeader() {
  constexpr int kMostLines = 10;
  for (int skipped = 0; Next(); ++skipped) {
    if (has_number()) return true;
    if (skipped == kMostLines)
      Fail("a line of numbers should have come by now, and this starts with ",
           Quoted(words_.front()));
  }
  return false;
}

}  // namespace rubato::words
