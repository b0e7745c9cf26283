#include "runtime/records/log_reader.h"

#include <cstring>
#include <tuple>

#include "runtime/model/internal/any_model.h"
#include "runtime/model/internal/describe.h"
#include "runtime/records/event_log.pb.h"

namespace rubato::internal {
namespace {

std::ifstream Open(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(path, ": ", std::strerror(errno));
  return file;
}

// What version 1 says of an event. Another release may write other bytes for it, or more fields.
auto ContentOf(const std::string& record) {
  wire::LoggedEvent event;
  const bool parses = event.ParseFromString(record);
  std::vector<std::tuple<uint64_t, uint32_t, std::string>> messages;
  for (const auto& message : event.messages()) {
    messages.emplace_back(message.sender(), message.type(), message.payload());
  }
  return std::tuple(parses, event.tick(), event.step(), event.object(), messages, event.kind(),
                    event.state(), event.state_hash());
}

}  // namespace

LogReader::LogReader(const std::string& path)
    : file_(Open(path)), records_(file_, path, kEventLogKind, kEventLogVersion) {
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
  if (record == logged || (record && logged && ContentOf(*record) == ContentOf(*logged))) return;
  const auto show = [this](const std::optional<std::string>& side) {
    return side ? log_.Describe(log_.Parse(*side)) : "has no more events";
  };
  throw std::runtime_error(Text("after ", checked_, " events, the run departs from ", path_,
                                "\n  log: ", show(logged), "\n  run: ", show(record)));
}

}  // namespace rubato::internal
