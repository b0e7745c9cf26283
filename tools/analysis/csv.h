#ifndef RUBATO_TOOLS_ANALYSIS_CSV_H_
#define RUBATO_TOOLS_ANALYSIS_CSV_H_

#include <string>
#include <string_view>
#include <vector>

#include "runtime/base/csv_row.h"
#include "runtime/input/text_file.h"

namespace rubato::internal {

using Row = std::vector<std::string>;

// One line of RFC 4180. Each cell goes through AsCell.
std::string CsvLine(const Row& row);
// Drops a last line that was cut short. Throws InputError.
std::vector<Row> ReadCsv(const TextFile& file);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_CSV_H_
