#ifndef RUBATO_TOOLS_COMMAND_SUMMARY_H_
#define RUBATO_TOOLS_COMMAND_SUMMARY_H_

#include <string>
#include <vector>

#include "runtime/records/statistics.h"
#include "runtime/run/simulation.h"
#include "tools/experiment/csv.h"
#include "tools/report/report.h"

namespace rubato::internal {

// What the command says of one run.

// What was typed to start it.
Invocation InvocationOf(Simulation& simulation);
// As in "phold under hybrid on 2 workers".
std::string TitleOf(const std::string& model, const RunResult& result);
// To standard error.
void PrintSummary(const std::string& title, const RunResult& result);
// Puts the model's results at the head of a report.
void AddResults(const RunResult& result, Report& report);
Report ReportOf(const std::string& title, const RunResult& result);
std::string ObjectCsv(const Trace& trace);

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_COMMAND_SUMMARY_H_
