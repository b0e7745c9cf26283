#include "runtime/input/csv_reader.h"

#include <algorithm>
#include <array>

namespace rubato::internal {

std::optional<CsvReader::Record> CsvReader::Next() {
  if (rest_.empty()) return std::nullopt;
  Record record{line_, {}};
  const std::array<char, 2> ends = {separator_, '\n'};
  for (char end = separator_; end == separator_;) {
    std::string& cell = record.cells.emplace_back();
    const size_t first = rest_.find_first_not_of(' ');
    const bool is_quoted = first < rest_.size() && rest_[first] == '"';
    if (is_quoted) {
      rest_.remove_prefix(first + 1);
      record.has_stray_quote |= !TakeQuoted(cell);
    }
    const size_t size = std::min(rest_.find_first_of({ends.data(), ends.size()}), rest_.size());
    if (is_quoted) {
      record.has_stray_quote |= !Trim(rest_.substr(0, size)).empty();
    } else {
      cell = rest_.substr(0, size);
      record.has_bare_quote |= cell.find('"') != std::string::npos;
    }
    end = size < rest_.size() ? rest_[size] : '\n';
    rest_.remove_prefix(std::min(size + 1, rest_.size()));
  }
  ++line_;
  return record;
}

bool CsvReader::TakeQuoted(std::string& cell) {
  while (true) {
    const size_t size = std::min(rest_.find('"'), rest_.size());
    const bool closes = size < rest_.size();
    cell += rest_.substr(0, size);
    line_ += std::count(rest_.begin(), rest_.begin() + size, '\n');
    rest_.remove_prefix(size + (closes ? 1 : 0));
    if (!rest_.starts_with('"')) return closes;
    cell += '"';
    rest_.remove_prefix(1);
  }
}

}  // namespace rubato::internal
