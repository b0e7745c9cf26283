#include "models/traffic/profile.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/common/toml_value.h"

namespace traffic {
namespace {

using toml_input::Distribution;
using toml_input::kMaxTime;
using toml_input::Names;
using toml_input::Table;
using toml_input::Value;

constexpr int64_t kMaxMessages = 1'000'000'000'000;
constexpr double kDefaultEnd = 10'000;

Table ProcessKeys(const Value& section) {
  return section.WithKeys({"name", "count", "state_bytes", "period", "messages", "start", "stagger",
                           "to", "pick", "delay", "shares", "reply", "forward", "send_compute",
                           "receive_compute", "reply_compute"});
}

double NumberOrZero(const Table& table, std::string_view key, double most) {
  const Value* value = table.Find(key);
  return value != nullptr ? value->Number(0, most) : 0;
}

Distribution TimeOrZero(const Table& table, std::string_view key) {
  const Value* value = table.Find(key);
  return value != nullptr ? Distribution::Read(*value) : Distribution();
}

// A key that could have no effect is more likely a mistake than a wish.
void Need(const Table& table, toml_input::Words keys, bool met, std::string_view need) {
  for (const std::string_view key : keys) {
    const Value* value = table.Find(key);
    if (value != nullptr && !met) value->Fail(key, " needs ", need);
  }
}

Shares ReadShares(const Value& value) {
  const Table table = value.WithKeys({"free", "local", "global"});
  const Shares shares{NumberOrZero(table, "local", 1), NumberOrZero(table, "global", 1)};
  const double sum = NumberOrZero(table, "free", 1) + shares.local + shares.global;
  if (std::abs(sum - 1) > toml_input::kShareTolerance) {
    value.Fail("the shares sum to ", rubato::Fixed{sum, 5}, ", not to 1");
  }
  return shares;
}

void ReadWaking(const Table& table, Group& group) {
  if (const Value* period = table.Find("period")) group.period = Distribution::ReadGap(*period);
  Need(table, {"messages", "start", "stagger", "reply", "send_compute"}, group.period.has_value(),
       "a period");
  if (const Value* messages = table.Find("messages")) {
    group.messages = messages->Whole(0, kMaxMessages);
  }
  group.start = NumberOrZero(table, "start", kMaxTime);
  group.stagger = NumberOrZero(table, "stagger", kMaxTime / static_cast<double>(group.count));
}

void ReadSending(const Table& table, const Names& names, Group& group) {
  group.delay = TimeOrZero(table, "delay");
  group.forward = NumberOrZero(table, "forward", 1);
  const bool sends = group.period || table.Find("forward") != nullptr;
  Need(table, {"to", "pick", "shares"}, sends, "a period or forward");
  if (!sends) return;
  group.to = toml_input::Routes::Read(table["to"], names);
  if (!group.to.complete()) table["to"].Fail("the shares of to must sum to 1");
  if (const Value* pick = table.Find("pick")) {
    group.pick = static_cast<Pick>(pick->OneOf({"random", "next"}));
  }
  if (const Value* shares = table.Find("shares")) group.shares = ReadShares(*shares);
  if (const Value* reply = table.Find("reply")) {
    group.reply = static_cast<Reply>(reply->OneOf({"none", "background", "awaited"}));
  }
}

void ReadComputation(const Table& table, Group& group) {
  const Value* send = table.Find("send_compute");
  if (send != nullptr && send->is_string()) {
    send->OneOf({"period"});
    group.computes_for_period = true;
  } else {
    group.send_compute = TimeOrZero(table, "send_compute");
  }
  group.receive_compute = TimeOrZero(table, "receive_compute");
  Need(table, {"reply_compute"}, group.reply != Reply::kNone, "a reply");
  group.reply_compute = TimeOrZero(table, "reply_compute");
}

Group ReadGroup(const Table& table, const Names& names, int64_t scale) {
  Group group;
  if (const Value* count = table.Find("count")) group.count = count->Whole(1, kMaxProcesses);
  group.count *= scale;
  if (const Value* bytes = table.Find("state_bytes")) {
    group.state_bytes = bytes->Whole(0, kMaxStateBytes);
  }
  ReadWaking(table, group);
  ReadSending(table, names, group);
  ReadComputation(table, group);
  return group;
}

std::vector<Group> ReadGroups(const Value& array, int64_t scale) {
  Names names;
  for (const Value& section : array.Tables()) names.Add(ProcessKeys(section)["name"]);
  std::vector<Group> groups;
  int64_t processes = 0;
  int64_t bytes = 0;
  for (const Value& section : array.Tables()) {
    Group& group = groups.emplace_back(ReadGroup(ProcessKeys(section), names, scale));
    group.begin = processes;
    processes += group.count;
    if (processes > kMaxProcesses) {
      section.Fail("a profile may have at most ", kMaxProcesses,
                   " processes, counting scale=", scale);
    }
    bytes += group.count * group.state_bytes;
    if (bytes > kMaxStateBytes) {
      section.Fail("all states together may have at most ", kMaxStateBytes >> 20, " MiB");
    }
  }
  if (std::ranges::none_of(groups, [](const Group& group) { return group.period.has_value(); })) {
    array.Fail("no process has a period, so nothing would be sent");
  }
  return groups;
}

bool MayNeverStop(const Group& group) {
  return (group.period && group.messages == kUnlimited) || group.forward == 1;
}

}  // namespace

Profile ReadProfile(rubato::TextFile file, int64_t scale) {
  const Value root = Value::Parse(std::move(file));
  const Table table = root.WithKeys({"end", "compute_unit", "queries", "process"});
  Profile profile;
  profile.groups = ReadGroups(table["process"], scale);
  if (std::ranges::any_of(profile.groups, MayNeverStop)) profile.end = kDefaultEnd;
  if (const Value* end = table.Find("end")) profile.end = end->Number(0, kMaxTime);
  if (const Value* unit = table.Find("compute_unit")) {
    profile.compute_unit = unit->Number(0, kMaxComputeUnit);
  }
  if (const Value* queries = table.Find("queries")) profile.queries = queries->Boolean();
  return profile;
}

}  // namespace traffic
