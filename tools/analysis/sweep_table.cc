#include "tools/analysis/sweep_table.h"

#include <fcntl.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/str_join.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {

SweepTable::SweepTable(std::string path, Row keys)
    : path_(std::move(path)), key_size_(keys.size()) {
  if (!path_.empty() && std::filesystem::exists(path_)) {
    if (!std::filesystem::is_regular_file(path_))
      throw InputError(path_, " is not a plain file, so no sweep can continue it");
    path_ = std::filesystem::canonical(path_);
    const TextFile file = ReadTextFile(path_);
    rows_ = ReadCsv(file);
    if (!file.text().empty() && (rows_.empty() || rows_.front().size() < key_size_ ||
                                 !std::equal(keys.begin(), keys.end(), rows_.front().begin()))) {
      file.Fail(1, "this sweep's columns start with ", absl::StrJoin(keys, ","),
                "; choose another file");
    }
  }
  for (size_t i = 1; i < rows_.size(); ++i)
    done_.insert(CsvLine({rows_[i].data(), rows_[i].data() + key_size_}));
  if (rows_.empty()) rows_.push_back(std::move(keys));
  Rewrite();
}

bool SweepTable::Has(const Row& key) const { return done_.contains(CsvLine(key)); }

void SweepTable::Add(const Row& key, const Cells& cells) {
  Row row = key;
  const size_t columns = rows_.front().size();
  for (const auto& [name, value] : cells) {
    Row& header = rows_.front();
    const size_t column =
        std::find(header.data() + key_size_, header.data() + header.size(), AsCell(name)) -
        header.data();
    if (column == header.size()) header.push_back(AsCell(name));
    row.resize(header.size());
    row[column] = value;
  }
  done_.insert(CsvLine(key));
  rows_.push_back(std::move(row));
  if (rows_.front().size() > columns) {
    for (Row& earlier : rows_) earlier.resize(rows_.front().size());
    Rewrite();
  } else if (!path_.empty()) {
    const Descriptor file(
        OrThrow(open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), path_.c_str()));
    WriteAll(file.get(), CsvLine(rows_.back()), path_);
  }
}

std::string SweepTable::Csv() const {
  std::string text;
  for (const Row& row : rows_) text += CsvLine(row);
  return text;
}

void SweepTable::Rewrite() const {
  if (path_.empty()) return;
  const std::string partial = path_ + ".partial";
  OutputFile(partial).Finish(Csv());
  std::filesystem::rename(partial, path_);
}

}  // namespace rubato::internal
