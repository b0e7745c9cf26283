#include "tools/analysis/csv.h"

#include <utility>

namespace rubato::internal {

std::string CsvLine(const Row& row) {
  std::string line;
  const char* joint = "";
  for (const std::string& cell : row) {
    line += std::exchange(joint, ",");
    AppendCell(line, cell);
  }
  return line + "\n";
}

std::vector<Row> ReadCsv(const TextFile& file) {
  std::vector<Row> rows;
  Row row(1);
  bool quoted = false;
  char previous = 0;
  size_t line = 1;
  for (const char c : file.text()) {
    if (c == '"') {
      quoted = !quoted;
      if (quoted && previous == '"') row.back() += c;
    } else if (c == ',' && !quoted) {
      row.emplace_back();
    } else if (c != '\n' || quoted) {
      row.back() += c;
    } else if (row != Row(1)) {
      if (!rows.empty() && row.size() != rows.front().size()) {
        file.Fail(line, "the row has ", row.size(), " cells, and the header ", rows.front().size());
      }
      rows.push_back(std::exchange(row, Row(1)));
    }
    line += c == '\n' ? 1 : 0;
    previous = c;
  }
  return rows;
}

}  // namespace rubato::internal
