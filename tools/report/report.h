#ifndef RUBATO_TOOLS_REPORT_REPORT_H_
#define RUBATO_TOOLS_REPORT_REPORT_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runtime/records/run_result.h"

namespace rubato::internal {

// What one HTML page shows. Its size is bounded, however much is put in.
struct Report {
  struct Run {
    std::string label;
    RunResult result;  // It is charted if it has a trace.
  };
  // A figure for each of some choices, side by side.
  struct Bars {
    std::string title;
    std::vector<std::pair<std::string, double>> values;
  };

  // Figures against a setting, each with half the width of its interval.
  struct Chart {
    struct Point {
      std::string x;
      double y;
      double margin;
    };
    struct Line {
      std::string label;
      std::vector<Point> points;
    };

    std::string title;
    std::string x_title;
    std::vector<Line> lines;
  };

  static constexpr size_t kMostRows = 1000;

  // The page needs no other file, and no network.
  std::string Html() const;

  std::string title;
  std::vector<std::string> remarks;
  std::vector<std::vector<std::string>> table;  // The first row is its heading.
  std::vector<Bars> bars;
  std::vector<Run> runs;
  std::string table_title{};

  // These are of the model, and come first on the page.
  std::vector<std::vector<std::string>> results{};  // A table too.
  std::vector<Chart> charts{};
  const std::map<std::string, RunResult::Detail>* details = nullptr;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_REPORT_REPORT_H_
