#ifndef RUBATO_RUNTIME_RECORDS_EVENT_LOG_H_
#define RUBATO_RUNTIME_RECORDS_EVENT_LOG_H_

#include <cstdint>
#include <fstream>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runtime/model/blueprint.h"
#include "runtime/records/record_file.h"

// The event log is one more output file, to which each selected event writes a record. So it is
// committed, ordered and checkpointed as any output is, and has the same bytes under every
// protocol.
namespace rubato::internal {

inline constexpr int kEventLogVersion = 1;

// Which events a log holds.
struct LogSelection {
  std::string objects;  // Names, numbers and ranges, as in "G17,4,10-19". Empty for all.
  double from = 0;
  std::optional<double> to;
};

class LogWriter {
 public:
  // Throws InputError for an object that the model cannot have.
  LogWriter(LogSelection selection, const Blueprint& blueprint);

  // The bytes that start the file.
  std::string Heading(const std::string& model) const;
  bool Selects(const Message& message) const {
    const Ticks tick = message.instant().tick;
    return tick >= from_ && tick < to_ && Selects(message.receiver());
  }
  // An event's record. `state` is the canonical bytes after it.
  static std::string Record(std::span<const Message> bundle, uint32_t kind, std::string state);

 private:
  bool Selects(ObjectId id) const;

  LogSelection selection_;
  const Blueprint& blueprint_;
  Ticks from_;
  Ticks to_;
  std::vector<std::pair<uint64_t, uint64_t>> ranges_;  // Inclusive.
};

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

#endif  // RUBATO_RUNTIME_RECORDS_EVENT_LOG_H_
