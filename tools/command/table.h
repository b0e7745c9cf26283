#ifndef RUBATO_TOOLS_COMMAND_TABLE_H_
#define RUBATO_TOOLS_COMMAND_TABLE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/records/run_result.h"

namespace rubato::internal {

// As in 16,379,367.
std::string Grouped(int64_t count);

// To four significant digits, as in 13.26 or 1.207e-07, but with all the digits before its point.
std::string Significant(double value);

// A table of results has this heading, and such a row for each.
std::vector<std::string> ResultHeading();
std::vector<std::string> ResultRow(const RunResult& result, const std::string& name);

// Lines up the cells of each column. The columns from `first_number` on are aligned to the right.
std::string Table(const std::vector<std::vector<std::string>>& rows, size_t first_number = ~0U);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_TABLE_H_
