#ifndef RUBATO_TOOLS_EXPERIMENT_SWEEP_TABLE_H_
#define RUBATO_TOOLS_EXPERIMENT_SWEEP_TABLE_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "runtime/base/descriptor.h"
#include "tools/experiment/csv.h"

namespace rubato::internal {

// A row for each run of an experiment, kept in a file that is whole whenever the experiment stops.
// The user may edit that file, even meanwhile: it keeps every row and column that it finds there.
class SweepTable {
 public:
  using Cells = std::vector<std::pair<std::string, std::string>>;

  // The first columns, `keys`, say which run a row is. It takes over the rows that `path` has, and
  // throws InputError if they are of another sweep, or one is writing it. An empty path keeps no
  // file.
  SweepTable(std::string path, Row keys);

  // The row of that run, or null. It is valid until the next Add.
  const Row* Find(const Row& key) const;
  // Empty if there is no such column.
  const std::string& Cell(const Row& row, const std::string& column) const;
  // Whether some row has another value in that column of the key.
  bool HasOther(size_t column, const std::string& value) const;
  // A cell with a new name makes a new column.
  void Add(const Row& key, const Cells& cells);

  // The header, and then the rows.
  const std::vector<Row>& rows() const { return rows_; }
  size_t key_size() const { return keys_.size(); }
  std::string Csv() const;

 private:
  using Stamp = std::pair<std::filesystem::file_time_type, uintmax_t>;

  Stamp StampOfFile() const;
  void Load();
  void Rewrite();
  // Keeps any other sweep from that file.
  void Lock(const std::string& path);

  std::string path_;
  Row keys_;
  std::vector<Row> rows_;
  std::map<std::string, size_t> columns_;  // Those after the keys.
  std::map<Row, size_t> done_;             // By key, in its plain form.
  Descriptor lock_;
  bool has_byte_order_mark_ = false;  // A spreadsheet may need it to read the file as UTF-8.
  Stamp stamp_;                       // Of the file, as it was left.
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_EXPERIMENT_SWEEP_TABLE_H_
