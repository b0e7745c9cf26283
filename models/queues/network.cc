#include "models/queues/network.h"

#include <algorithm>
#include <utility>

#include "models/common/toml_value.h"

namespace queues {
namespace {

using toml_input::Distribution;
using toml_input::kMaxTime;
using toml_input::Names;
using toml_input::Table;
using toml_input::Value;

Table StationKeys(const Value& section) {
  return section.WithKeys({"name", "servers", "capacity", "service", "arrivals", "first_arrival",
                           "customers", "to", "transit", "repeat"});
}

int64_t WholeOrInfinite(const Value& value, int64_t least, int64_t most) {
  return value.is_infinite() ? kUnlimited : value.Whole(least, most);
}

void ReadRoom(const Table& table, Stage& stage) {
  if (const Value* servers = table.Find("servers")) {
    stage.servers = WholeOrInfinite(*servers, 1, kMaxServers);
  }
  if (const Value* capacity = table.Find("capacity")) {
    stage.capacity = WholeOrInfinite(*capacity, 1, kMaxCustomers);
    if (stage.capacity < stage.servers) {
      capacity->Fail("capacity counts customers in service too, so it must be at least servers");
    }
  }
  if (const Value* customers = table.Find("customers")) {
    stage.customers = customers->Whole(0, std::min(stage.capacity, kMaxCustomers));
  }
}

Stage ReadStage(const Table& table, const Names& names) {
  Stage stage;
  stage.prefix = table["name"].String() + ".";
  stage.wait_result = stage.prefix + "wait";
  stage.loss_result = stage.prefix + "loss";
  ReadRoom(table, stage);
  stage.service = Distribution::Read(table["service"]);
  if (const Value* repeat = table.Find("repeat")) stage.stations = repeat->Whole(1, kMaxStations);
  if (const Value* to = table.Find("to")) stage.routes = toml_input::Routes::Read(*to, names);
  if (const Value* transit = table.Find("transit")) stage.transit = Distribution::Read(*transit);
  if (const Value* gap = table.Find("arrivals")) stage.arrivals = Distribution::ReadGap(*gap);
  if (const Value* first = table.Find("first_arrival")) {
    if (!stage.arrivals) first->Fail("first_arrival needs arrivals");
    stage.first_arrival = first->Number(0, kMaxTime);
  }
  return stage;
}

std::vector<Stage> ReadStages(const Value& array) {
  Names names;
  for (const Value& section : array.Tables()) names.Add(StationKeys(section)["name"]);
  std::vector<Stage> stages;
  int64_t stations = 0;
  int64_t customers = 0;
  bool open = false;
  for (const Value& section : array.Tables()) {
    Stage& stage = stages.emplace_back(ReadStage(StationKeys(section), names));
    stage.begin = stations;
    stations += stage.stations;
    customers += stage.stations * stage.customers;
    open |= stage.arrivals.has_value();
    if (stations > kMaxStations)
      section.Fail("a network may have at most ", kMaxStations, " stations");
    if (customers > kMaxCustomers) {
      section.Fail("a network may start with at most ", kMaxCustomers, " customers");
    }
  }
  if (!open && customers == 0) array.Fail("no station has arrivals or customers");
  return stages;
}

}  // namespace

Network ReadNetwork(rubato::TextFile file) {
  const Value root = Value::Parse(std::move(file));
  const Table table = root.WithKeys({"end", "warm_up", "station"});
  Network network;
  if (const Value* end = table.Find("end")) network.end = end->Number(0, kMaxTime);
  if (const Value* warm_up = table.Find("warm_up")) {
    network.warm_up = warm_up->Number(0, network.end);
  }
  network.stages = ReadStages(table["station"]);
  return network;
}

}  // namespace queues
