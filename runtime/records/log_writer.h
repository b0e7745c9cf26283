#ifndef RUBATO_RUNTIME_RECORDS_LOG_WRITER_H_
#define RUBATO_RUNTIME_RECORDS_LOG_WRITER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "runtime/model/internal/blueprint.h"

// The event log is one more output file, to which each selected event writes a record. So it is
// committed, ordered and checkpointed as any output is, and has the same bytes under every
// protocol.
namespace rubato::internal {

inline constexpr std::string_view kEventLogKind = "event log";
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

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_LOG_WRITER_H_
