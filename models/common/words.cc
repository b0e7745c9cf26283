#include "models/common/words.h"

#include <algorithm>

namespace rubato::words {
namespace {

constexpr std::string_view kHardSpace = "\u00a0";

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

// The characters that part the words of a line.
std::string_view SeparatorsOf(std::string_view line) {
  if (line.substr(0, line.find_last_not_of("; \t")).find(';') != std::string_view::npos) return ";";
  const size_t end = line.find_first_not_of("0123456789.eE+-\"");
  return end == std::string_view::npos || end == 0 || line[end] == ',' ? ",; \t|" : "; \t|";
}

// Of the separator at the start of `text`, or 0. A comma that no digit follows is always one.
size_t GapAt(std::string_view text, std::string_view separators) {
  if (text.starts_with(kHardSpace)) return separators.size() > 1 ? kHardSpace.size() : 0;
  const bool is_loose_comma = text.front() == ',' && (text.size() == 1 || !IsDigit(text[1]));
  return is_loose_comma || separators.find(text.front()) != std::string_view::npos ? 1 : 0;
}

bool IsUnit(std::string_view word) {
  return word.size() <= 7 && (word.ends_with('s') || word == "%") &&
         std::ranges::none_of(word, IsDigit);
}

}  // namespace

std::vector<std::string_view> WordsOf(std::string_view line) {
  std::vector<std::string_view> words;
  words.reserve(6);
  const std::string_view separators = SeparatorsOf(line);
  bool is_quoted = false;
  for (size_t start = 0, at = 0; at <= line.size();) {
    if (at < line.size() && line[at] == '"') is_quoted = !is_quoted;
    const size_t gap = at == line.size() ? 1 : is_quoted ? 0 : GapAt(line.substr(at), separators);
    std::string_view word = gap > 0 ? Trim(line.substr(start, at - start)) : "";
    if (word.size() > 1 && word.starts_with('"') && word.ends_with('"'))
      word = Trim(word.substr(1, word.size() - 2));
    if (!word.empty()) {
      if (!words.empty() && IsDigit(words.back().back()) && IsUnit(word) &&
          Trim({words.back().end(), word.begin()}).size() <= 2) {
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
    if (words_.size() > 1 &&
        std::all_of(words_.begin() + 1, words_.end(),
                    [](std::string_view word) { return As<double>(word); }) &&
        words_.front().size() < 12 && std::ranges::any_of(words_.front(), IsDigit)) {
      return true;  // It is a mistyped line, and its reader will say so.
    }
    if (skipped == kMostLines)
      Fail("a line of numbers should have come by now, and this starts with ",
           Quoted(words_.front()));
  }
  return false;
}

}  // namespace rubato::words
