#include "models/life/rle.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

namespace life {
namespace {

using rubato::Quoted;

bool IsDigit(char c) { return c >= '0' && c <= '9'; }
bool IsSpace(char c) { return c == ' ' || c == '\t'; }

// In lower case and without spaces.
std::string Folded(std::string_view text) {
  std::string folded;
  for (const char c : text) {
    if (!IsSpace(c)) folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return folded;
}

// Removes `prefix`, if `text` starts with it.
bool Take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// Removes a number, if `text` starts with one. All that are too large read as kMaxSide + 1.
bool TakeNumber(std::string_view& text, int32_t& number) {
  if (text.empty() || !IsDigit(text.front())) return false;
  for (number = 0; !text.empty() && IsDigit(text.front()); text.remove_prefix(1)) {
    number = std::min(number * 10 + (text.front() - '0'), kMaxSide + 1);
  }
  return true;
}

bool IsConways(std::string rule) {
  if (const size_t at = rule.find("32"); at != std::string::npos) rule.replace(at, 2, "23");
  return rule == "b3/s23" || rule == "b3s23" || rule == "s23/b3" || rule == "s23b3" ||
         rule == "23/3" || rule == "life";
}

// XLife gives the rule as "#r 23/3", and some leave out the space. "#rotated" is a mere comment.
bool IsRuleLine(std::string_view text) {
  if (!Take(text, "#r") || text.empty()) return false;
  if (IsSpace(text.front())) return true;
  return Folded(text.substr(0, text.find(':'))).find_first_not_of("0123456789bs/") ==
         std::string::npos;
}

class Parser {
 public:
  explicit Parser(const rubato::TextFile& file) : file_(file) {}

  Pattern Parse() && {
    std::string_view rest = file_.text();
    do {
      const std::string_view whole = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(whole.size() + 1, rest.size()));
      ++line_;
      const std::string_view text = rubato::Trim(whole);
      if (IsRuleLine(text)) ReadRule(rubato::Trim(text.substr(2)));
      if (text.empty() || text.front() == '#') continue;
      if (pattern_.header_line == 0) {
        ReadHeader(text);
      } else if (ReadCells(text)) {
        return std::move(pattern_);
      }
    } while (!rest.empty());
    if (pattern_.header_line == 0) file_.Fail(line_, "there is no pattern in this file");
    file_.Fail(line_, "the pattern does not end with '!'; the file may be cut short");
  }

 private:
  void ReadHeader(std::string_view text) {
    const std::string folded = Folded(text);
    std::string_view rest = folded;
    Size& size = pattern_.size;
    if (!Take(rest, "x=") || !TakeNumber(rest, size.width) || !Take(rest, ",y=") ||
        !TakeNumber(rest, size.height) || !(rest.empty() || Take(rest, ",rule="))) {
      file_.Fail(line_, "expected an RLE header such as 'x = 3, y = 3, rule = B3/S23', not ",
                 Quoted(text));
    }
    if (size.width > kMaxSide || size.height > kMaxSide) FailTooLarge();
    // The rule follows the third '='. An error shows it as it was written.
    for (int i = 0; i < 3; ++i) text.remove_prefix(text.find('=') + 1);
    if (!rest.empty()) ReadRule(rubato::Trim(text));
    pattern_.header_line = line_;
  }

  void ReadRule(std::string_view rule) {
    const size_t colon = rule.find(':');
    if (!IsConways(Folded(rule.substr(0, colon)))) {
      file_.Fail(line_, "the rule ", Quoted(rule), " is not supported; only B3/S23 is");
    }
    if (colon == std::string_view::npos) return;
    const std::string folded = Folded(rule.substr(colon + 1));
    std::string_view rest = folded;
    Size torus;
    if (Take(rest, "t") && TakeNumber(rest, torus.width)) {
      torus.height = torus.width;
      if (Take(rest, ",") && !TakeNumber(rest, torus.height)) torus.height = 0;
    }
    if (!rest.empty() || std::min(torus.width, torus.height) < 1 ||
        std::max(torus.width, torus.height) > kMaxSide) {
      file_.Fail(line_, "the grid of the rule ", Quoted(rule), " is not supported; only a torus ",
                 "with no shift and sides from 1 to ", kMaxSide, " is, as in B3/S23:T100,80");
    }
    pattern_.torus = torus;
  }

  // Returns whether the pattern ends on this line. A count may go on in the next.
  bool ReadCells(std::string_view text) {
    for (; !text.empty(); text.remove_prefix(1)) {
      const char c = text.front();
      if (c == '!') return true;
      if (IsSpace(c)) continue;
      if (IsDigit(c)) {
        count_ = count_.value_or(0) * 10 + (c - '0');
        if (count_ > kMaxSide) FailTooLarge();
        continue;
      }
      const int32_t length = count_.value_or(1);
      count_.reset();
      if (length == 0) file_.Fail(line_, "a run has a count of 0");
      if (c == '$') {
        x_ = 0;
        y_ += length;
      } else if (c == 'b' || c == '.') {
        x_ += length;
      } else if (c == 'o' || c == 'A') {
        pattern_.runs.push_back({x_, y_, length});
        x_ += length;
        pattern_.size = {std::max(pattern_.size.width, x_), std::max(pattern_.size.height, y_ + 1)};
      } else {
        file_.Fail(line_, "expected a count, b, o, $ or ! at ", Quoted(text));
      }
      if (std::max({x_, y_, pattern_.size.height}) > kMaxSide) FailTooLarge();
    }
    return false;
  }

  [[noreturn]] void FailTooLarge() const {
    file_.Fail(line_, "the pattern is larger than any board; a side may have ", kMaxSide, " cells");
  }

  const rubato::TextFile& file_;
  Pattern pattern_;
  size_t line_ = 0;
  int32_t x_ = 0;
  int32_t y_ = 0;
  std::optional<int32_t> count_;
};

}  // namespace

Pattern ReadPattern(const rubato::TextFile& file) { return Parser(file).Parse(); }

}  // namespace life
