#ifndef RUBATO_RUNTIME_RECORDS_LOG_READER_H_
#define RUBATO_RUNTIME_RECORDS_LOG_READER_H_

#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/records/log_writer.h"
#include "runtime/records/record_file.h"

namespace rubato::internal {

// An event, as people read it.
struct LoggedEvent {
  struct Received {
    ObjectId sender;
    std::string type;
    FieldList fields;
  };

  int64_t tick;
  double time;
  uint32_t step;
  ObjectId object;
  std::vector<Received> messages;
  FieldList state;
};

// Its functions throw InputError. Fields have names if this program has the log's model.
class LogReader {
 public:
  explicit LogReader(const std::string& path);

  const LogSelection& selection() const { return selection_; }
  std::optional<std::string> NextRecord() { return records_.Next(); }
  LoggedEvent Parse(const std::string& record) const;
  // Empty if it has none.
  std::string NameOf(ObjectId id) const { return names_.contains(id) ? names_.at(id) : ""; }
  // On one line.
  std::string Describe(const LoggedEvent& event) const;

 private:
  std::ifstream file_;
  RecordReader records_;
  LogSelection selection_;
  double ticks_per_unit_ = 1;
  std::vector<std::string> message_types_;
  std::map<ObjectId, std::string> names_;
  std::optional<Schema> schema_;
};

// Compares a run's records with a log's. It throws at the first that differs, and shows both.
class LogChecker {
 public:
  explicit LogChecker(const std::string& path) : path_(path), log_(path) {}

  const LogSelection& selection() const { return log_.selection(); }
  void Check(std::string_view records);
  void End() { Compare(std::nullopt); }
  int64_t checked() const { return checked_; }

 private:
  void Compare(const std::optional<std::string>& record);

  std::string path_;
  LogReader log_;
  int64_t checked_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_LOG_READER_H_
