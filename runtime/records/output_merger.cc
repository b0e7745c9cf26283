#include "runtime/records/output_merger.h"

#include <algorithm>
#include <span>

#include "runtime/records/ledger.h"
#include "runtime/records/report.pb.h"
#include "transport/serialized.h"

namespace rubato::internal {

struct OutputMerger::Run {
  struct Piece {
    EventKey key;
    uint64_t size;
    uint32_t file;
  };

  bool done() const { return next == pieces.size(); }
  EventKey key() const { return pieces[next].key; }

  size_t source = 0;
  std::vector<Piece> pieces;
  std::string text;
  size_t next = 0;
  size_t offset = 0;  // Of the next piece's text.
};

namespace {

constexpr size_t kBufferBytes = size_t{1} << 20;
constexpr auto kLater = [](const auto& a, const auto& b) { return a->key() > b->key(); };

}  // namespace

OutputMerger::OutputMerger(std::vector<Sink> files) : files_(std::move(files)) {}
OutputMerger::~OutputMerger() = default;

bool OutputMerger::Add(size_t source, wire::Report& report) {
  const int pieces = report.output_sizes_size();
  if (report.output_key_highs_size() != pieces || report.output_key_lows_size() != pieces ||
      report.output_files_size() != pieces) {
    return false;
  }
  if (pieces == 0) return true;
  auto run = std::make_unique<Run>();
  run->source = source;
  run->text = std::move(*report.mutable_output_text());
  run->pieces.reserve(pieces);
  size_t unclaimed = run->text.size();
  for (int i = 0; i < pieces; ++i) {
    if (report.output_sizes(i) > unclaimed || report.output_files(i) >= files_.size()) return false;
    unclaimed -= report.output_sizes(i);
    run->pieces.push_back({EventKey{report.output_key_highs(i)} << 64 | report.output_key_lows(i),
                           report.output_sizes(i), report.output_files(i)});
  }
  runs_.push_back(std::move(run));
  std::ranges::push_heap(runs_, kLater);
  return true;
}

void OutputMerger::WriteBefore(EventKey bound) {
  std::map<uint32_t, std::string> texts;
  size_t buffered = 0;
  const auto flush = [&] {
    for (const auto& [file, text] : std::exchange(texts, {})) {
      if (!text.empty()) files_[file](text);
    }
    buffered = 0;
  };
  while (!runs_.empty() && runs_.front()->key() < bound) {
    std::ranges::pop_heap(runs_, kLater);
    Run& run = *runs_.back();
    // All pieces of one event are in one run, so no two runs have a key in common.
    const EventKey end = runs_.size() == 1 ? bound : std::min(bound, runs_.front()->key());
    int64_t& released = released_[run.source];
    do {
      const Run::Piece& piece = run.pieces[run.next++];
      texts[piece.file].append(run.text, run.offset, piece.size);
      run.offset += piece.size;
      released += ChargeForPiece(piece.size);
      if ((buffered += piece.size) > kBufferBytes) flush();
    } while (!run.done() && run.key() < end);
    if (run.done()) {
      runs_.pop_back();
    } else {
      std::ranges::push_heap(runs_, kLater);
    }
  }
  flush();
}

void OutputMerger::DropAfter(EventKey key) {
  for (const std::unique_ptr<Run>& run : runs_) {
    for (; !run->done() && run->pieces.back().key > key; run->pieces.pop_back()) {
      released_[run->source] += ChargeForPiece(run->pieces.back().size);
    }
  }
  std::erase_if(runs_, [](const std::unique_ptr<Run>& run) { return run->done(); });
  std::ranges::make_heap(runs_, kLater);
}

void OutputMerger::ChargeAllTo(size_t source) {
  for (const std::unique_ptr<Run>& run : runs_) run->source = source;
  released_.clear();
}

std::vector<std::string> OutputMerger::Backlog() const {
  std::vector<std::string> reports;
  for (const std::unique_ptr<Run>& run : runs_) {
    wire::Report report;
    for (const Run::Piece& piece : std::span(run->pieces).subspan(run->next)) {
      report.add_output_key_highs(static_cast<uint64_t>(piece.key >> 64));
      report.add_output_key_lows(static_cast<uint64_t>(piece.key));
      report.add_output_files(piece.file);
      report.add_output_sizes(piece.size);
    }
    report.set_output_text(run->text.substr(run->offset));
    reports.push_back(Serialized(report));
  }
  return reports;
}

}  // namespace rubato::internal
