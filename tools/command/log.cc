#include <nlohmann/json.hpp>

#include "runtime/records/log_reader.h"
#include "tools/command/command.h"
#include "tools/command/terminal.h"

namespace rubato::internal {
namespace {

using Json = nlohmann::ordered_json;

// Values stay text, since a reader of JSON may round a 64-bit number.
Json JsonOf(const FieldList& fields) {
  Json object = Json::object();
  for (const Field& field : fields) object[field.path] = field.value;
  return object;
}

std::string JsonLine(const LoggedEvent& event, const LogReader& log) {
  Json messages = Json::array();
  for (const LoggedEvent::Received& message : event.messages) {
    messages.push_back({{"sender", Index(message.sender)},
                        {"type", message.type},
                        {"fields", JsonOf(message.fields)}});
  }
  const Json line = {{"time", event.time},
                     {"tick", event.tick},
                     {"step", event.step},
                     {"object", Index(event.object)},
                     {"name", log.NameOf(event.object)},
                     {"messages", messages},
                     {"state", JsonOf(event.state)}};
  return line.dump(-1, ' ', false, Json::error_handler_t::replace);
}

class LogCommand final : public Command {
 public:
  std::string_view Usage() const override { return "FILE [flags]"; }
  void Declare(Parameters& flags) override {
    flags.Add("json", &json_, "print a JSON object on each line");
  }

  absl::Status Run(Arguments arguments) override {
    constexpr size_t kPieceBytes = size_t{1} << 16;
    LogReader log(TakeOperand(arguments, "the log"));
    TerminalObserver observer("log", PrintOut);
    std::string text;
    try {
      while (const std::optional<std::string> record = log.NextRecord()) {
        const LoggedEvent event = log.Parse(*record);
        text += Text(json_ ? JsonLine(event, log) : log.Describe(event), "\n");
        if (text.size() < kPieceBytes) continue;
        observer.Output(std::exchange(text, {}));
        if (!observer.Continue({event.time, {}})) return absl::CancelledError("interrupted");
      }
    } catch (const Damage&) {
      observer.Output(text);  // All before the damage is good.
      throw;
    }
    observer.Output(text);
    return absl::OkStatus();
  }

 private:
  bool json_ = false;
};

RUBATO_COMMAND(
    LogCommand, "log",
    "Print an event log that --log wrote.\n"
    "Each line is an event: its time, its object, its messages, and the state after it.");

}  // namespace
}  // namespace rubato::internal
