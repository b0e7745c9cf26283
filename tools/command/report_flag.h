#ifndef RUBATO_TOOLS_COMMAND_REPORT_FLAG_H_
#define RUBATO_TOOLS_COMMAND_REPORT_FLAG_H_

#include <optional>
#include <string>

#include "runtime/input/parameters.h"
#include "runtime/records/output_file.h"
#include "tools/report/report.h"

namespace rubato::internal {

// --report, for any command that has it.
class ReportFlag {
 public:
  void Declare(Parameters& flags) {
    flags.Add("report", &path_, "write a page of charts to this HTML file");
  }
  // Call it before the work, so that a bad path shows at once. Returns whether one is wanted.
  bool Open() {
    if (path_) file_.emplace(*path_);
    return path_.has_value();
  }
  std::string path() const { return path_.value_or(""); }

  void Write(const Report& report) {
    if (file_) file_->Finish(report.Html());
  }

 private:
  std::optional<std::string> path_;
  std::optional<OutputFile> file_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_REPORT_FLAG_H_
