#ifndef RUBATO_TOOLS_COMMAND_TABLE_H_
#define RUBATO_TOOLS_COMMAND_TABLE_H_

#include <cstdint>
#include <string>
#include <vector>

namespace rubato::internal {

// As in 16,379,367.
std::string Grouped(int64_t count);

// Lines up the cells of each column. The columns from `first_number` on are aligned to the right.
std::string Table(const std::vector<std::vector<std::string>>& rows, size_t first_number = ~0U);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_TABLE_H_
