#include "tools/experiment/csv.h"

#include <algorithm>
#include <utility>

#include "runtime/input/csv_reader.h"

namespace rubato::internal {

std::string CsvLine(const Row& row) {
  Row safe;
  for (const std::string& cell : row) safe.push_back(AsCell(cell));
  return VerbatimCsvLine(safe);
}

std::string VerbatimCsvLine(const Row& row) {
  std::string line;
  const char* joint = "";
  for (const std::string& cell : row) line += std::exchange(joint, ",") + InQuotesIfNeeded(cell);
  return line + "\n";
}

std::vector<Row> ReadCsv(const TextFile& file) {
  std::vector<Row> rows;
  size_t width = 0;
  CsvReader reader(file, ',');
  while (std::optional<CsvReader::Record> record = reader.Next()) {
    if (record->has_stray_quote || record->has_bare_quote) {
      file.Fail(record->line,
                "a quote stands inside a cell, or is never closed; put that cell in quotes, and "
                "double its own");
    }
    if (record->cells == Row(1)) continue;
    width = std::max(width, record->cells.size());
    rows.push_back(std::move(record->cells));
  }
  for (Row& row : rows) row.resize(width);
  return rows;
}

}  // namespace rubato::internal
