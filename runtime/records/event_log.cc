#include "runtime/records/event_log.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "runtime/model/any_model.h"
#include "runtime/model/creation.h"
#include "runtime/model/describe.h"
#include "runtime/model/hash.h"
#include "runtime/records/event_log.pb.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kKind = "event log";
constexpr size_t kLargestLoggedState = 1024;

std::string Framed(const google::protobuf::MessageLite& message) {
  const std::string record = message.SerializeAsString();
  return RecordHeading(record) + record;
}

std::pair<uint64_t, uint64_t> RangeOf(const std::string& word, const Blueprint& blueprint) {
  // A name comes first, since netlists have names that are numbers.
  if (const std::optional<ObjectId> id = blueprint.names.Find(word))
    return {Index(*id), Index(*id)};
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

std::ifstream Open(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(path, ": ", std::strerror(errno));
  return file;
}

}  // namespace

LogWriter::LogWriter(LogSelection selection, const Blueprint& blueprint)
    : selection_(std::move(selection)),
      blueprint_(blueprint),
      from_(blueprint.scale.ToTicks(selection_.from)),
      to_(selection_.to ? blueprint.scale.ToTicks(*selection_.to) : Ticks::Never()) {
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
  return FileHeading(kKind, kEventLogVersion) + Framed(header);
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
  return Framed(event);
}

LogReader::LogReader(const std::string& path)
    : file_(Open(path)), records_(file_, path, kKind, kEventLogVersion) {
  wire::LogHeader header;
  if (!header.ParseFromString(records_.Next().value_or("")) || !(header.ticks_per_unit() >= 1)) {
    records_.Damaged("is no log's header");
  }
  selection_ = {header.objects(), header.from(), {}};
  if (header.has_to()) selection_.to = header.to();
  ticks_per_unit_ = header.ticks_per_unit();
  message_types_.assign(header.message_types().begin(), header.message_types().end());
  for (const auto& entry : header.names()) names_[ObjectAt(entry.object())] = entry.name();
  if (!ModelRegistry::All().contains(header.model())) return;
  schema_ = ModelRegistry::Make(header.model())->MakeSchema();
  if (schema_->message_names != message_types_) schema_.reset();
}

LoggedEvent LogReader::Parse(const std::string& record) const {
  wire::LoggedEvent stored;
  if (!stored.ParseFromString(record)) records_.Damaged("is no event");
  const Schema* schema = schema_ ? &*schema_ : nullptr;
  LoggedEvent event{static_cast<int64_t>(stored.tick()),
                    static_cast<double>(stored.tick()) / ticks_per_unit_,
                    stored.step(),
                    ObjectAt(stored.object()),
                    {},
                    {}};
  for (const auto& message : stored.messages()) {
    if (message.type() >= message_types_.size()) records_.Damaged("has a message of no type");
    event.messages.push_back({ObjectAt(message.sender()), message_types_[message.type()],
                              FieldsOfMessage(schema, message.type(), message.payload())});
  }
  event.state = stored.has_state() ? FieldsOfState(schema, stored.kind(), stored.state())
                                   : FieldList{{"hash", Text(stored.state_hash())}};
  return event;
}

std::string LogReader::Describe(const LoggedEvent& event) const {
  const auto who = [this](ObjectId id) {
    return Text(id, names_.contains(id) ? Text(" (", NameOf(id), ")") : "");
  };
  std::string line =
      Text(event.time, event.step == 0 ? "" : Text("+", event.step), " object ", who(event.object));
  const char* joint = " gets ";
  for (const LoggedEvent::Received& message : event.messages) {
    line += Text(std::exchange(joint, ", "), message.type, ShowFields(message.fields), " from ",
                 who(message.sender));
  }
  return Text(line, "; state ", ShowFields(event.state));
}

void LogChecker::Check(std::string_view records) {
  const size_t heading = RecordHeading("").size();
  while (!records.empty()) {
    const auto size = Decode<uint32_t>(records);
    Compare(std::string(records.substr(heading, size)));
    records.remove_prefix(heading + size);
    ++checked_;
  }
}

void LogChecker::Compare(const std::optional<std::string>& record) {
  const std::optional<std::string> logged = log_.NextRecord();
  if (record == logged) return;
  const auto show = [this](const std::optional<std::string>& side) {
    return side ? log_.Describe(log_.Parse(*side)) : "has no more events";
  };
  throw std::runtime_error(Text("after ", checked_, " events, the run departs from ", path_,
                                "\n  log: ", show(logged), "\n  run: ", show(record)));
}

}  // namespace rubato::internal
