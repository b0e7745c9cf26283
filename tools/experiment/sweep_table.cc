#include "tools/experiment/sweep_table.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "runtime/base/descriptor.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {
namespace {

namespace fs = std::filesystem;

// A spreadsheet may save 0.10 as 0.1, 1e3 as 1.00E+03 and true as TRUE, and drop an apostrophe.
Row Plain(Row key) {
  for (std::string& cell : key) {
    if (cell.starts_with('\'')) cell.erase(0, 1);
    const std::optional<double> number = ParseAll<double>(cell);
    if (number && std::abs(*number) < 0x1p53) cell = Text(*number);
    if (cell == "TRUE" || cell == "FALSE") absl::AsciiStrToLower(&cell);
  }
  return key;
}

}  // namespace

SweepTable::SweepTable(std::string path, Row keys)
    : path_(std::move(path)), keys_(std::move(keys)) {
  if (!path_.empty() && fs::exists(path_)) {
    if (!fs::is_regular_file(path_))
      throw InputError(path_, " is not a plain file, so no sweep can continue it");
    path_ = fs::canonical(path_);
    Lock(path_);
    Load();
  }
  if (rows_.empty()) rows_ = {keys_};
  Rewrite();
}

void SweepTable::Lock(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() >= 0 && flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError("another sweep is writing ", path_, "; choose another file");
  lock_ = std::move(file);
}

void SweepTable::Load() {
  const TextFile file = ReadTextFile(path_);
  if (const std::string doubt = DoubtAbout(file); !doubt.empty()) throw InputError(doubt);
  std::vector<Row> rows = ReadCsv(file);
  if (rows.empty()) return;
  if (rows.front().size() < keys_.size() ||
      !std::equal(keys_.begin(), keys_.end(), rows.front().begin())) {
    file.Fail(1, "this sweep's columns start with ", absl::StrJoin(keys_, ","),
              rows.front().front().find_first_of(";\t") != std::string::npos
                  ? "; save the file with commas, or"
                  : ";",
              " choose another file");
  }
  rows_ = std::move(rows);
  has_byte_order_mark_ = std::ifstream(path_).get() >= 0xef;
  columns_.clear();
  for (size_t i = keys_.size(); i < rows_.front().size(); ++i)
    columns_.emplace(rows_.front()[i], i);
  done_.clear();
  for (size_t i = 1; i < rows_.size(); ++i) {
    // A row that was cut short stays, but its run is done again.
    const auto lacks = [&](const char* column) { return Cell(rows_[i], column).empty(); };
    const bool stops_early = i + 1 == rows_.size() && !file.text().ends_with('\n') &&
                             rows_[i].back().empty() && !file.text().ends_with(',');
    const bool is_cut = stops_early || (lacks("error") && lacks("digest") &&
                                        lacks("wall_seconds") && columns_.contains("digest"));
    if (!is_cut) done_[Plain({rows_[i].data(), rows_[i].data() + keys_.size()})] = i;
  }
}

const Row* SweepTable::Find(const Row& key) const {
  const auto found = done_.find(Plain(key));
  return found != done_.end() ? &rows_[found->second] : nullptr;
}

bool SweepTable::HasOther(size_t column, const std::string& value) const {
  const std::string plain = Plain({value}).front();
  return std::ranges::any_of(done_,
                             [&](const auto& entry) { return entry.first[column] != plain; });
}

const std::string& SweepTable::Cell(const Row& row, const std::string& column) const {
  static const std::string kEmpty;
  const auto found = columns_.find(AsCell(column));
  return found != columns_.end() ? row[found->second] : kEmpty;
}

void SweepTable::Add(const Row& key, const Cells& cells) {
  const bool was_touched = !path_.empty() && StampOfFile() != stamp_;
  if (was_touched && fs::exists(path_)) Load();
  Row row;
  for (const std::string& cell : key) row.push_back(AsCell(cell));
  const size_t width = rows_.front().size();
  row.resize(width);
  for (const auto& [name, value] : cells) {
    const auto [column, is_new] = columns_.try_emplace(AsCell(name), row.size());
    if (is_new) {
      rows_.front().push_back(column->first);
      row.emplace_back();
    }
    row[column->second] = AsCell(value);
  }
  done_[Plain(key)] = rows_.size();
  rows_.push_back(std::move(row));
  if (was_touched || rows_.front().size() > width) {
    for (Row& earlier : rows_) earlier.resize(rows_.front().size());
    return Rewrite();
  }
  if (path_.empty()) return;
  const int file = OrThrow(open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), path_.c_str());
  try {
    WriteAll(file, VerbatimCsvLine(rows_.back()), path_);
  } catch (...) {
    std::ignore = ftruncate(
        file, static_cast<off_t>(stamp_.second));  // Half a row could pass for a whole one.
    close(file);
    throw;
  }
  OrThrow(close(file), path_.c_str());
  stamp_ = StampOfFile();
}

std::string SweepTable::Csv() const {
  std::string text;
  for (const Row& row : rows_) text += VerbatimCsvLine(row);
  return text;
}

SweepTable::Stamp SweepTable::StampOfFile() const {
  std::error_code ignored;
  return {fs::last_write_time(path_, ignored), fs::file_size(path_, ignored)};
}

void SweepTable::Rewrite() {
  if (path_.empty()) return;
  const std::string partial = Text(path_, ".partial-", getpid());
  std::error_code error;
  try {
    OutputFile file(partial);
    file.Write((has_byte_order_mark_ ? "\xef\xbb\xbf" : "") + Csv());
    file.Sync();
    file.Close();
    if (const fs::file_status old = fs::status(path_, error); !error)
      fs::permissions(partial, old.permissions(), error);
    const Descriptor earlier = std::move(lock_);
    Lock(partial);
    fs::rename(partial, path_);
  } catch (...) {
    fs::remove(partial, error);
    throw;
  }
  stamp_ = StampOfFile();
}

}  // namespace rubato::internal
