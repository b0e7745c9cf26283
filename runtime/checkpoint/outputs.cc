#include "runtime/checkpoint/outputs.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "runtime/records/record_file.h"

namespace rubato::internal {

Outputs::Outputs(const std::vector<std::string>& paths, Sink standard, const Checkpoint* resumed)
    : standard_(std::move(standard)), outputs_(paths.size()) {
  if (resumed != nullptr) Rewind(resumed->marks);
  for (size_t i = 0; i < paths.size(); ++i) {
    Output& output = outputs_[i];
    output.written = output.position.size;
    if (paths[i].empty()) continue;
    // What went to a terminal or a pipe before is not in the file.
    if (resumed == nullptr || (i == 0 && resumed->output.empty())) {
      output.file.emplace(paths[i]);
      continue;
    }
    const std::filesystem::path original = std::filesystem::path(resumed->folder) / paths[i];
    std::error_code error;
    const bool stayed =
        !std::filesystem::exists(paths[i], error) && std::filesystem::exists(original, error);
    output.file.emplace(stayed ? original.string() : paths[i])
        .Continue(output.position.size, output.position.crc);
  }
}

std::vector<Sink> Outputs::Sinks() {
  std::vector<Sink> sinks;
  for (Output& output : outputs_) {
    sinks.emplace_back([this, &output](std::string_view text) { Write(output, text); });
  }
  return sinks;
}

void Outputs::Write(Output& output, std::string_view text) {
  const uint64_t repeated = std::min<uint64_t>(text.size(), output.written - output.position.size);
  if (tracks_) output.position.crc = Crc32(text, output.position.crc);
  output.position.size += text.size();
  text.remove_prefix(repeated);
  output.written += text.size();
  output.file ? output.file->Write(text) : standard_(text);
}

std::vector<Mark> Outputs::SyncAndMark() {
  std::vector<Mark> marks;
  for (const Output& output : outputs_) {
    if (output.file) output.file->Sync();
    marks.push_back(output.position);
  }
  return marks;
}

void Outputs::Rewind(const std::vector<Mark>& marks) {
  if (marks.size() != outputs_.size()) throw InputError("the checkpoint is of another model");
  for (size_t i = 0; i < marks.size(); ++i) outputs_[i].position = marks[i];
}

void Outputs::Close() {
  for (Output& output : outputs_) output.file ? output.file->Finish("") : standard_("");
}

}  // namespace rubato::internal
