#include "runtime/checkpoint/checkpoint.h"

#include <algorithm>
#include <utility>

#include "runtime/checkpoint/checkpoint.pb.h"
#include "runtime/records/record_file.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kKind = "checkpoint";

}  // namespace

void Checkpoint::Write(const Sink& sink) const {
  wire::CheckpointHeader header;
  header.set_job(job.Serialize());
  header.set_folder(folder);
  header.set_output(output);
  header.set_period_nanoseconds(period.count());
  for (const Mark& mark : marks) {
    wire::CheckpointHeader::Mark& stored = *header.add_marks();
    stored.set_size(mark.size);
    stored.set_crc(mark.crc);
  }
  for (const auto& [flag, path] : wanted) {
    wire::Job::Entry& entry = *header.add_wanted();
    entry.set_name(flag);
    entry.set_value(path);
  }
  if (cut) {
    header.set_has_cut(true);
    header.set_tick(cut->time.tick.count);
    header.set_step(cut->time.step);
    header.set_totals(cut->totals);
    header.set_parts(cut->parts.size());
    header.set_backlog(cut->backlog.size());
    if (cut->end != Instant::Never()) header.set_end_tick(cut->end.tick.count);
    header.set_lead_bytes(cut->lead_bytes);
    header.set_end_step(cut->end.step);
    if (cut->stop != Instant::Never()) header.set_stop_tick(cut->stop.tick.count);
    header.set_stop_step(cut->stop.step);
  }
  const auto write = [&](const std::string& record) {
    sink(RecordHeading(record));
    sink(record);
  };
  sink(FileHeading(kKind, kCheckpointVersion));
  write(Serialized(header));
  for (size_t i = 0; i < header.parts(); ++i) write(cut->parts[i]);
  for (size_t i = 0; i < header.backlog(); ++i) write(cut->backlog[i]);
}

Checkpoint Checkpoint::Read(std::istream& in, const std::string& path) {
  RecordReader reader(in, path, kKind, kCheckpointVersion);
  const auto next = [&] {
    std::optional<std::string> record = reader.Next();
    if (!record) reader.Damaged("is missing");
    return std::move(*record);
  };
  wire::CheckpointHeader header;
  std::optional<Job> job;
  if (header.ParseFromString(next())) job = Job::Parse(header.job());
  if (!job || header.tick() < 0 || header.step() > Message::kMaxStep || header.end_tick() < 0 ||
      header.stop_tick() < 0) {
    reader.Damaged("is no checkpoint's header");
  }
  Checkpoint checkpoint{std::move(*job),
                        header.folder(),
                        header.output(),
                        std::chrono::nanoseconds(header.period_nanoseconds()),
                        {},
                        {}};
  for (const auto& mark : header.marks()) checkpoint.marks.push_back({mark.size(), mark.crc()});
  for (const auto& entry : header.wanted()) checkpoint.wanted[entry.name()] = entry.value();
  if (!header.has_cut()) return checkpoint;
  Cut& cut =
      checkpoint.cut.emplace(Cut{{Ticks{header.tick()}, header.step()}, header.totals(), {}});
  while (cut.parts.size() < header.parts()) cut.parts.push_back(next());
  while (cut.backlog.size() < header.backlog()) cut.backlog.push_back(next());
  cut.lead_bytes = std::clamp<int64_t>(header.lead_bytes(), 0, int64_t{1} << 44);
  if (header.has_end_tick()) cut.end = {Ticks{header.end_tick()}, header.end_step()};
  if (header.has_stop_tick()) cut.stop = {Ticks{header.stop_tick()}, header.stop_step()};
  return checkpoint;
}

}  // namespace rubato::internal
