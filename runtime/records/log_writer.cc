#include "runtime/records/log_writer.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "runtime/base/hash.h"
#include "runtime/model/internal/creation.h"
#include "runtime/records/event_log.pb.h"
#include "runtime/records/record_file.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

constexpr size_t kLargestLoggedState = 1024;

std::pair<uint64_t, uint64_t> RangeOf(const std::string& word, const Blueprint& blueprint) {
  if (const std::optional<ObjectId> id = blueprint.Find(word)) return {Index(*id), Index(*id)};
  const std::pair<std::string, std::string> ends = absl::StrSplit(word, absl::MaxSplits('-', 1));
  uint64_t first = 0;
  uint64_t last = 0;
  if (absl::SimpleAtoi(ends.first, &first) &&
      absl::SimpleAtoi(ends.second.empty() ? ends.first : ends.second, &last)) {
    if (first <= last && blueprint.MayExist(ObjectAt(first))) return {first, last};
  } else if (blueprint.schema.creates()) {
    return {Index(CreatedId(word)), Index(CreatedId(word))};
  }
  throw InputError("--log-objects: the model has no object ", Quoted(word));
}

}  // namespace

LogWriter::LogWriter(LogSelection selection, const Blueprint& blueprint)
    : selection_(std::move(selection)),
      blueprint_(blueprint),
      from_(FirstTickFrom(selection_.from, blueprint.scale)),
      to_(selection_.to ? FirstTickFrom(*selection_.to, blueprint.scale) : Ticks::Never()) {
  for (const absl::string_view word : absl::StrSplit(selection_.objects, ',', absl::SkipEmpty())) {
    ranges_.push_back(RangeOf(Text(word), blueprint));
  }
}

bool LogWriter::Selects(ObjectId id) const {
  return ranges_.empty() || std::ranges::any_of(ranges_, [id](const auto& range) {
           return Index(id) >= range.first && Index(id) <= range.second;
         });
}

std::string LogWriter::Heading(const std::string& model) const {
  wire::LogHeader header;
  header.set_model(model);
  header.set_ticks_per_unit(static_cast<double>(blueprint_.scale.ToTicks(1).count));
  for (const std::string& name : blueprint_.schema.message_names) header.add_message_types(name);
  for (const auto& [id, name] : blueprint_.names.ById()) {
    wire::LogHeader::Name& entry = *header.add_names();
    entry.set_object(Index(id));
    entry.set_name(name);
  }
  header.set_objects(selection_.objects);
  header.set_from(selection_.from);
  if (selection_.to) header.set_to(*selection_.to);
  return FileHeading(kEventLogKind, kEventLogVersion) + Framed(Serialized(header));
}

std::string LogWriter::Record(std::span<const Message> bundle, uint32_t kind, std::string state) {
  wire::LoggedEvent event;
  event.set_tick(bundle.front().tick);
  event.set_step(bundle.front().step());
  event.set_object(Index(bundle.front().receiver()));
  for (const Message& message : bundle) {
    wire::LoggedEvent::Received& received = *event.add_messages();
    received.set_sender(Index(message.sender()));
    received.set_type(message.type());
    received.set_payload(message.bytes().data(), message.bytes().size());
  }
  event.set_kind(kind);
  if (state.size() > kLargestLoggedState) {
    event.set_state_hash(Hash(state));
  } else {
    event.set_state(std::move(state));
  }
  return Framed(Serialized(event));
}

}  // namespace rubato::internal
