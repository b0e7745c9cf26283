#ifndef RUBATO_TOOLS_EXPERIMENT_CSV_H_
#define RUBATO_TOOLS_EXPERIMENT_CSV_H_

#include <string>
#include <string_view>
#include <vector>

#include "runtime/base/csv_row.h"
#include "runtime/input/text_file.h"

namespace rubato::internal {

using Row = std::vector<std::string>;

// One line of RFC 4180. Each cell goes through AsCell.
std::string CsvLine(const Row& row);
// Likewise, but each cell stays as it is.
std::string VerbatimCsvLine(const Row& row);

// All rows that are not blank, each made as wide as the widest. Throws InputError for a quote that
// RFC 4180 does not allow, since programs disagree on where its row ends.
std::vector<Row> ReadCsv(const TextFile& file);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_CSV_H_
