#include "runtime/errands/errand.h"

#include <mutex>
#include <sstream>
#include <tuple>
#include <utility>

#include "runtime/base/hash.h"
#include "runtime/codec/codec.h"
#include "runtime/drivers/status.h"
#include "runtime/records/output_file.h"
#include "runtime/records/record_file.h"
#include "runtime/records/statistics.h"
#include "runtime/run/descent.h"

namespace rubato::internal {
namespace {

constexpr size_t kMostReturnedBytes = size_t{1} << 30;

template <typename Result>
auto PartsOf(Result& result) {
  return std::tie(result.digest, result.stop_reason, result.results, result.details, result.sync,
                  result.wall_seconds, result.peak_memory_bytes, result.predicted_speedup,
                  result.simulated_seconds, result.counts, result.per_worker);
}

template <typename Whole>
auto RestOf(Whole& receipt) {
  return std::tie(receipt.quantiles, receipt.notices, receipt.paths, receipt.texts, receipt.inputs,
                  receipt.lacks_input);
}

// Keeps for the receipt what a run has to say.
class Secretary final : public Observer {
 public:
  Secretary(Receipt& receipt, Observer& user) : receipt_(receipt), user_(user) {}

  void Output(std::string_view /*text*/) override {}
  bool Continue(const Progress& progress) override { return user_.Continue(progress); }
  void Stopping(const absl::Status& reason) override { user_.Stopping(reason); }
  void Notice(std::string_view text) override {
    const std::lock_guard lock(mutex_);
    receipt_.notices.emplace_back(text);
  }

  void Keep(size_t file, std::string_view text) {
    if ((bytes_ += text.size()) > kMostReturnedBytes) {
      throw InputError(
          "a run of an experiment may send back 1 GiB of output; give --output, and no --hosts");
    }
    receipt_.texts[file] += text;
  }

 private:
  Receipt& receipt_;
  Observer& user_;
  std::mutex mutex_;
  size_t bytes_ = 0;
};

}  // namespace

std::string Brief::Serialize() const {
  std::string bytes = Encode(Encode(ancestry));
  start.Write([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

Brief Brief::Parse(const std::string& bytes) {
  Reader reader{bytes};
  const auto ancestry = Decode<std::optional<Ancestry>>(Read<std::string>(reader));
  std::istringstream in{std::string(reader.rest)};
  return {Checkpoint::Read(in, "the brief"), ancestry};
}

std::string Receipt::Serialize() const {
  const absl::Status& status = result.status();
  std::string bytes =
      Encode(std::pair(status.code(), std::string{status.message()})) + Encode(RestOf(*this));
  return result.ok() ? bytes + Encode(PartsOf(*result)) : bytes;
}

Receipt Receipt::Parse(std::string_view bytes) {
  Reader reader{bytes};
  const auto [code, message] = Read<std::pair<absl::StatusCode, std::string>>(reader);
  Receipt receipt;
  auto rest = RestOf(receipt);
  Codec<decltype(rest)>::Read(rest, reader);
  if (code != absl::StatusCode::kOk) {
    receipt.result = absl::Status(code, message);
    return receipt;
  }
  auto parts = PartsOf(receipt.result.emplace());
  Codec<decltype(parts)>::Read(parts, reader);
  return receipt;
}

std::unique_ptr<Simulation> SimulationFor(const Brief& brief,
                                          const std::vector<std::string>& settings) {
  const Job& job = brief.start.job;
  auto simulation = brief.ancestry
                        ? Reopen(job, true)
                        : std::make_unique<Simulation>(ModelRegistry::Make(job.model), job.model);
  simulation->Apply(settings);
  if (brief.ancestry) CheckChanges(*simulation, job, true);
  simulation->parameters().CheckComplete();
  return simulation;
}

Receipt Perform(const Brief& brief, const Errand& errand, bool away, Observer& observer) {
  try {
    return Perform(*SimulationFor(brief, errand.settings), brief, errand, away, observer);
  } catch (...) {
    return {StatusOfException()};
  }
}

Receipt Perform(Simulation& simulation, const Brief& brief, const Errand& errand, bool away,
                Observer& observer) {
  Receipt receipt;
  Secretary secretary(receipt, observer);
  if (away) simulation.Offer(brief.start.job.inputs, /*complete=*/true);
  const bool has_output = !errand.output.empty();
  Storage storage{.output = away ? "" : errand.output,
                  .discards_files = away,
                  .ancestry = brief.ancestry,
                  .labels = errand.labels};
  if (brief.ancestry) storage.resumed = brief.start;
  storage.see_paths = [&](const std::vector<std::string>& paths) {
    (receipt.paths = paths).front() = errand.output;
  };
  storage.tap = [&](size_t file, std::string_view text) {
    if (file != 0 || has_output ? away : errand.returns_output) secretary.Keep(file, text);
  };
  receipt.result = simulation.Run(secretary, std::move(storage));
  // Nothing but a bad input ends a run before its paths are known.
  receipt.lacks_input = away && receipt.paths.empty() && !receipt.result.ok();
  if (!receipt.result.ok()) return receipt;
  for (const auto& [path, text] : simulation.inputs()) receipt.inputs[path] = Hash(text);
  for (const auto& [name, detail] : receipt.result->details) {
    for (const double share : kReportedShares)
      receipt.quantiles[name].push_back(detail.Quantile(share));
  }
  if (!errand.returns_details) receipt.result->details.clear();
  return receipt;
}

void WriteFiles(const Brief& brief, Receipt& receipt) {
  FileUse files{{}, receipt.paths};
  for (const auto& [path, text] : brief.start.job.inputs) files.reads.push_back(path);
  if (brief.ancestry)
    files.reads.insert(files.reads.end(), brief.ancestry->files.begin(),
                       brief.ancestry->files.end());
  files.CheckDistinct();
  for (size_t i = 0; i < receipt.paths.size(); ++i) {
    if (receipt.paths[i].empty()) continue;
    Mark mark;
    if (brief.ancestry)
      StartBranchFile(brief.ancestry->files.at(i), mark = brief.start.marks.at(i),
                      receipt.paths[i]);
    OutputFile file(receipt.paths[i]);
    file.Continue(mark.size, mark.crc);
    file.Finish(receipt.texts[i]);
    receipt.texts.erase(i);
  }
}

}  // namespace rubato::internal
