#ifndef RUBATO_TOOLS_COMMAND_PRESENTATION_H_
#define RUBATO_TOOLS_COMMAND_PRESENTATION_H_

#include <string>
#include <vector>

#include "tools/experiment/findings.h"
#include "tools/report/report.h"

namespace rubato::internal {

// An experiment's findings, for people and for programs.

// For each result and case, its mean and 99% quantile, and with several cases, how it differs from
// the first.
std::vector<Row> IntervalTable(const Findings& findings);
// The same and more, with a column for each figure and all their digits.
std::string IntervalCsv(const Findings& findings);
// The member "replications" of the statistics, for findings that have one case.
std::string IntervalJson(const Findings& findings);

// Each result against a swept setting, and then how fast the runs were.
std::vector<Report::Chart> ChartsOf(const Findings& findings);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_PRESENTATION_H_
