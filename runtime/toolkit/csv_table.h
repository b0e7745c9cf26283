#ifndef RUBATO_RUNTIME_TOOLKIT_CSV_TABLE_H_
#define RUBATO_RUNTIME_TOOLKIT_CSV_TABLE_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/input/text_file.h"

namespace rubato {

// A CSV file, read by the names of its columns, as spreadsheets save it: with commas, semicolons or
// tabs, a title above the header, empty rows, and a decimal point or comma. Names ignore case and
// the space around them. Each error is an InputError that names the line.
//
//   for (const auto& row : rubato::CsvTable(world.ReadFile(path), {"name", "servers"})) {
//     world.Add(Desk{row.Whole("servers")}, row.Text("name"));
//   }
class CsvTable {
  struct Layout;

 public:
  class Row {
   public:
    // Without the space around it. It is empty if the row ends before that column.
    const std::string& Text(std::string_view column) const;
    // A finite number. It may have thousands marks, and "5%" is 0.05. One such as "1,234" is
    // refused unless another in the named columns shows which mark is the decimal one.
    double Number(std::string_view column) const;
    int64_t Whole(std::string_view column) const;

    size_t line() const { return line_; }
    template <typename... Pieces>
    [[noreturn]] void Fail(const Pieces&... cause) const {
      file().Fail(line_, cause...);
    }

   private:
    friend class CsvTable;

    const TextFile& file() const;

    std::shared_ptr<const Layout> layout_;
    size_t line_ = 0;
    std::vector<std::string> cells_;
  };

  // The header is the first row that has all of `columns`. It may have others too.
  CsvTable(TextFile file, const std::vector<std::string>& columns);

  bool Has(std::string_view column) const;

  size_t size() const { return rows_.size(); }
  const Row& operator[](size_t index) const { return rows_.at(index); }
  std::vector<Row>::const_iterator begin() const { return rows_.begin(); }
  std::vector<Row>::const_iterator end() const { return rows_.end(); }

 private:
  std::shared_ptr<const Layout> layout_;
  std::vector<Row> rows_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_CSV_TABLE_H_
