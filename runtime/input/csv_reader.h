#ifndef RUBATO_RUNTIME_INPUT_CSV_READER_H_
#define RUBATO_RUNTIME_INPUT_CSV_READER_H_

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/text_file.h"

namespace rubato::internal {

// Splits a file into the rows of RFC 4180. A quote counts only at the start of a cell.
class CsvReader {
 public:
  struct Record {
    size_t line;  // On which it begins.
    std::vector<std::string> cells;
    bool has_stray_quote =
        false;                    // One that is never closed, or is closed in the middle of a cell.
    bool has_bare_quote = false;  // One in a cell that does not start with it.
  };

  CsvReader(const TextFile& file, char separator) : rest_(file.text()), separator_(separator) {}

  std::optional<Record> Next();

 private:
  // Takes the text from just after a quote to just after its partner. Returns false if it has none.
  bool TakeQuoted(std::string& cell);

  std::string_view rest_;
  char separator_;
  size_t line_ = 1;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_INPUT_CSV_READER_H_
