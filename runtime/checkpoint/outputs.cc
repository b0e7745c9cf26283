#include "runtime/checkpoint/outputs.h"

#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <future>
#include <map>
#include <utility>

#include "runtime/records/record_file.h"

namespace rubato::internal {
namespace {

// Most descriptors are left to sockets, and to other runs in this process.
size_t MostOpenFiles() {
  rlimit limit = {};
  getrlimit(RLIMIT_NOFILE, &limit);
  return std::clamp<rlim_t>(limit.rlim_cur / 8, 1, 512);
}

// Syncs each file, and leaves it open or closed as it was. A disk serves many requests at once in
// about the time of one, so many files are shared among threads, each with one more descriptor.
void SyncAll(const std::vector<OutputFile*>& files, size_t most_threads) {
  constexpr size_t kMostThreads = 16;
  constexpr size_t kLeastFilesPerThread = 8;
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    for (size_t i = next++; i < files.size(); i = next++) {
      const bool was_open = files[i]->is_open();
      files[i]->Sync();
      if (!was_open) files[i]->Close();
    }
  };
  const size_t threads =
      std::min({files.size() / kLeastFilesPerThread, most_threads, kMostThreads});
  std::vector<std::future<void>> helpers;
  for (size_t i = 1; i < threads; ++i) helpers.push_back(std::async(work));
  work();
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace

std::string PathToContinue(const std::string& path, const std::string& folder) {
  std::error_code error;
  if (std::filesystem::exists(path, error)) return path;
  const std::filesystem::path original = std::filesystem::path(folder) / path;
  // A file that had no text yet was removed when the run stopped.
  const bool only_fits_there =
      !std::filesystem::exists(std::filesystem::absolute(path, error).parent_path(), error) &&
      std::filesystem::exists(original.parent_path(), error);
  return std::filesystem::exists(original, error) || only_fits_there ? original.string() : path;
}

Outputs::Outputs(const std::vector<std::string>& paths, Sink standard, const Checkpoint* resumed)
    : standard_(std::move(standard)), outputs_(paths.size()), most_open_(MostOpenFiles()) {
  if (resumed != nullptr) Rewind(resumed->marks);
  std::map<std::string_view, OutputFile*> devices;
  for (size_t i = 0; i < paths.size(); ++i) {
    Output& output = outputs_[i];
    output.written = output.position.size;
    if (paths[i].empty()) continue;
    if (const auto device = devices.find(paths[i]); device != devices.end()) {
      output.file = device->second;
      continue;
    }
    // What went to a terminal or a pipe before is not in the file.
    const bool continues = resumed != nullptr && !(i == 0 && resumed->output.empty());
    MakeRoom();
    OutputFile& file =
        files_.emplace_back(continues ? PathToContinue(paths[i], resumed->folder) : paths[i]);
    output.file = &file;
    if (continues) file.Continue(output.position.size, output.position.crc);
    if (file.is_new())
      unsynced_folders_.insert(std::filesystem::path(file.absolute_path()).parent_path());
    if (file.is_regular()) {
      open_.push_back(&file);
    } else {
      devices[paths[i]] = &file;
    }
  }
}

void Outputs::MakeRoom() {
  if (open_.size() < most_open_) return;
  OutputFile* const oldest = open_.front();
  open_.pop_front();
  oldest->Close();
}

void Outputs::MakeRoomFor(OutputFile& file) {
  if (file.is_open()) return;
  MakeRoom();
  open_.push_back(&file);
}

template <typename Action>
void Outputs::UnlessFailed(Action action) {
  if (failure_) std::rethrow_exception(failure_);
  try {
    action();
  } catch (...) {
    failure_ = std::current_exception();
    throw;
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
  if (text.empty()) return;
  UnlessFailed([&] {
    if (output.file == nullptr) return standard_(text);
    MakeRoomFor(*output.file);
    output.file->Write(text);
  });
}

std::vector<Mark> Outputs::SyncAndMark() {
  UnlessFailed([&] {
    std::vector<OutputFile*> written;
    for (OutputFile& file : files_) {
      if (file.needs_sync()) written.push_back(&file);
    }
    SyncAll(written, most_open_);
    for (const std::string& folder : std::exchange(unsynced_folders_, {})) {
      if (tracks_) SyncFolder(folder);
    }
  });
  std::vector<Mark> marks;
  for (const Output& output : outputs_) marks.push_back(output.position);
  return marks;
}

void Outputs::Rewind(const std::vector<Mark>& marks) {
  if (marks.size() != outputs_.size()) throw InputError("the checkpoint is of another model");
  for (size_t i = 0; i < marks.size(); ++i) outputs_[i].position = marks[i];
}

void Outputs::Close() {
  UnlessFailed([&] {
    if (outputs_.front().file == nullptr) standard_("");
    MakeRoom();  // For each closed file in turn.
    for (OutputFile& file : files_) file.Finish("");
  });
}

}  // namespace rubato::internal
