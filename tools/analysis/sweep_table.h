#ifndef RUBATO_TOOLS_ANALYSIS_SWEEP_TABLE_H_
#define RUBATO_TOOLS_ANALYSIS_SWEEP_TABLE_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "tools/analysis/csv.h"

namespace rubato::internal {

// A row for each run of a sweep, kept in a file that is whole whenever the sweep stops.
class SweepTable {
 public:
  using Cells = std::vector<std::pair<std::string, std::string>>;

  // The first columns, `keys`, say which run a row is. It takes over the rows that `path` has, and
  // throws InputError if they are of another sweep. An empty path keeps no file.
  SweepTable(std::string path, Row keys);

  bool Has(const Row& key) const;
  // A cell with a new name makes a new column.
  void Add(const Row& key, const Cells& cells);

  // The header, and then the rows.
  const std::vector<Row>& rows() const { return rows_; }
  std::string Csv() const;

 private:
  void Rewrite() const;

  std::string path_;
  size_t key_size_;
  std::vector<Row> rows_;
  std::set<std::string> done_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_SWEEP_TABLE_H_
