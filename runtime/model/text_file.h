#ifndef RUBATO_RUNTIME_MODEL_TEXT_FILE_H_
#define RUBATO_RUNTIME_MODEL_TEXT_FILE_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/model/errors.h"

namespace rubato {

inline constexpr size_t kMaxFileBytes = size_t{1} << 30;

// An input file, however it was saved: with a byte-order mark, as UTF-16 or Latin-1, with any line
// ends. A binary file or a saved web page is refused.
class TextFile {
 public:
  struct Line {
    size_t number;  // From 1.
    std::string_view text;
  };

  // Both throw InputError.
  static TextFile Read(const std::string& path);
  TextFile(std::string path, std::string bytes);

  const std::string& path() const { return path_; }

  // As UTF-8, with '\n' for each line end.
  const std::string& text() const { return text_; }

  // The lines that hold more than a comment, without it and without the space around them. They
  // point into this file.
  std::vector<Line> Lines(char comment = '#') const&;
  void Lines(char comment = '#') const&& = delete;

  // Throws InputError, as in "s27.bench:14: G9 reads G61, which nothing drives".
  template <typename... Pieces>
  [[noreturn]] void Fail(size_t line, const Pieces&... cause) const {
    throw InputError(path_, ":", line, ": ", cause...);
  }

 private:
  std::string path_;
  std::string text_;
};

// `text` without the white space at its ends.
std::string_view Trim(std::string_view text);

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_TEXT_FILE_H_
