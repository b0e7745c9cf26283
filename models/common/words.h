#ifndef RUBATO_MODELS_COMMON_WORDS_H_
#define RUBATO_MODELS_COMMON_WORDS_H_

#include <charconv>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "rubato/model.h"

namespace rubato::words {

// The words of a line. Semicolons part them if it has any, and else spaces and tabs, and commas if
// one follows the first word. Quotes keep a word whole, and a unit stays with its number, as in
// "100 Gbps".
std::vector<std::string_view> WordsOf(std::string_view line);

// The number that all of a word is, if it is one of this type.
template <typename T>
std::optional<T> As(std::string_view word) {
  T value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size() ? std::optional(value)
                                                                  : std::nullopt;
}

// Reads a file of such lines. A line with no word, such as a spreadsheet's empty row, is passed
// over.
class WordReader {
 public:
  explicit WordReader(const TextFile& file) : file_(file), lines_(file.Lines()) {}

  // Goes to the next line, and returns false if there is none.
  bool Next();
  const std::vector<std::string_view>& words() const { return words_; }
  // At the end of the file, the last that had words.
  size_t line() const { return line_; }
  // Whether the line's first word begins as a number does. A title or a header does not.
  bool has_number() const;
  // Goes to the next line that has_number, past at most ten that are a title or a header.
  bool SkipHeader();

  template <typename... Pieces>
  [[noreturn]] void Fail(const Pieces&... cause) const {
    file_.Fail(line_, cause...);
  }
  // Returns what `read` does, and adds the file and the line to its InputError.
  template <typename Read>
  auto Within(Read read) const {
    try {
      return read();
    } catch (const InputError& error) {
      Fail(error.what());
    }
  }

 private:
  const TextFile& file_;
  TextFile::LineRange lines_;
  std::vector<std::string_view> words_;
  size_t line_ = 1;
};

}  // namespace rubato::words

#endif  // RUBATO_MODELS_COMMON_WORDS_H_
