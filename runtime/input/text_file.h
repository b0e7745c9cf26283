#ifndef RUBATO_RUNTIME_INPUT_TEXT_FILE_H_
#define RUBATO_RUNTIME_INPUT_TEXT_FILE_H_

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/base/errors.h"

namespace rubato {

inline constexpr size_t kMaxFileBytes = size_t{1} << 30;
inline constexpr size_t kMaxLineBytes = size_t{16} << 20;

class TextFile;
namespace internal {
// A warning if the file's encoding had to be guessed, or else nothing.
std::string DoubtAbout(const TextFile& file);
}  // namespace internal

// An input file, however it was saved: with a byte-order mark, as UTF-16 or Latin-1, with any line
// ends, or packed by gzip. A binary file or a saved web page is refused.
class TextFile {
 public:
  struct Line {
    size_t number;  // From 1.
    std::string_view text;
  };

  // For a range-based loop. It finds each line only when it is asked for.
  class LineRange {
   public:
    LineRange begin() const { return *this; }
    std::default_sentinel_t end() const { return {}; }
    const Line& operator*() const { return line_; }
    LineRange& operator++();
    bool operator==(std::default_sentinel_t /*end*/) const { return line_.text.empty(); }

   private:
    friend class TextFile;
    LineRange(std::string_view text, char comment) : rest_(text), comment_(comment) { ++*this; }

    std::string_view rest_;
    char comment_;
    Line line_{};
  };

  // Throws InputError. A model gets its files from World::ReadFile.
  TextFile(std::string path, std::string bytes);

  const std::string& path() const { return path_; }

  // As UTF-8, with '\n' for each line end.
  const std::string& text() const { return text_; }

  // The lines that hold more than a comment, without it and without the space around them. They
  // point into this file.
  LineRange Lines(char comment = '#') const& { return {text_, comment}; }
  void Lines(char comment = '#') const&& = delete;

  // Throws InputError, as in "s27.bench:14: G9 reads G61, which nothing drives".
  template <typename... Pieces>
  [[noreturn]] void Fail(size_t line, const Pieces&... cause) const {
    throw InputError(path_, ":", line, ": ", cause..., RemarkOn(line));
  }

 private:
  friend std::string internal::DoubtAbout(const TextFile& file);

  std::string_view RemarkOn(size_t line) const;

  std::string path_;
  std::string text_;
  std::vector<size_t> guessed_lines_;  // Those that are not UTF-8, outside any comment.
};

// `text` without the white space at its ends.
std::string_view Trim(std::string_view text);

namespace internal {

// Throws InputError. It stops reading as soon as the file is sure to be refused.
TextFile ReadTextFile(const std::string& path, size_t most_bytes = kMaxFileBytes);

}  // namespace internal
}  // namespace rubato

#endif  // RUBATO_RUNTIME_INPUT_TEXT_FILE_H_
