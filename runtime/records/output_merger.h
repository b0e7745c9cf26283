#ifndef RUBATO_RUNTIME_RECORDS_OUTPUT_MERGER_H_
#define RUBATO_RUNTIME_RECORDS_OUTPUT_MERGER_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "transport/message.h"

namespace rubato::wire {
class Report;
}  // namespace rubato::wire

namespace rubato::internal {

// Takes text, and throws if it cannot be written.
using Sink = std::function<void(std::string_view)>;

// Holds the output that workers have reported, and writes it in the order of its events.
class OutputMerger {
 public:
  // `files` is indexed by FileId.
  explicit OutputMerger(std::vector<Sink> files);
  ~OutputMerger();

  // Takes the output of a report from `source`, which is any number. Returns false if that is
  // damaged.
  bool Add(size_t source, wire::Report& report);
  // Writes what is before `bound`.
  void WriteBefore(EventKey bound);
  // Forgets what is after `key`.
  void DropAfter(EventKey key);

  // Charges all that it holds to `source`, and forgets what it has let go of.
  void ChargeAllTo(size_t source);

  // By source, the charge for what it has let go of since the last call.
  std::map<size_t, int64_t> TakeReleased() { return std::exchange(released_, {}); }
  // Each a wire::Report with some of what it holds.
  std::vector<std::string> Backlog() const;

 private:
  struct Run;  // What is left of one report's output.

  std::vector<Sink> files_;
  std::vector<std::unique_ptr<Run>> runs_;  // A heap, with the earliest piece on top.
  std::map<size_t, int64_t> released_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_OUTPUT_MERGER_H_
