// Builds a queueing network, from the parameters of a row or from a file.

#include <cstdint>
#include <optional>
#include <string>

#include "models/queues/network.h"
#include "models/queues/row.h"
#include "models/queues/servers.h"
#include "models/queues/station.h"
#include "rubato/model.h"

namespace queues {
namespace {

constexpr double kLeastRate = 1e-6;
constexpr double kMostRate = 1e6;

void AddStation(rubato::World& world, const Network& network, uint32_t stage, uint32_t customers) {
  if (FewServers::Suits(network.stages[stage])) {
    world.Add(Station<FewServers>{stage, customers});
  } else {
    world.Add(Station<AnyServers>{stage, customers});
  }
}

// A customer is sent on before its service starts, so the least service counts as lookahead too.
void Connect(rubato::World& world, const Network& network) {
  for (const Stage& stage : network.stages) {
    const Ticks least = world.ToTicks(stage.service.least()) + world.ToTicks(stage.transit.least());
    for (int64_t i = stage.begin + 1; i < stage.begin + stage.stations; ++i) {
      world.Link(rubato::ObjectAt(i - 1), rubato::ObjectAt(i), least);
    }
    for (const auto& route : stage.routes.all()) {
      world.Link(stage.last(), network.stages[route.to].first(), least);
    }
  }
}

struct Queues {
  using Objects = rubato::Types<Station<FewServers>, Station<AnyServers>>;
  using Messages = rubato::Types<Customer, Arrival>;

  Row row;
  std::optional<std::string> network_path;

  void Declare(rubato::Parameters& parameters) {
    parameters.Add("stations", &row.stations, "stations in the row")
        .AtLeast(1)
        .AtMost(kMaxStations);
    parameters.Add("servers", &row.servers, "servers in each").AtLeast(1).AtMost(kMaxServers);
    parameters.Add("arrival_rate", &row.arrival_rate, "customers per unit of time, at the first")
        .AtLeast(kLeastRate)
        .AtMost(kMostRate)
        .MayChange();
    parameters.Add("service_rate", &row.service_rate, "customers per unit of time, by one server")
        .AtLeast(kLeastRate)
        .AtMost(kMostRate)
        .MayChange();
    parameters.Add("stationary", &row.stationary, "start in the steady state, rather than empty");
    parameters.Add("network", &network_path, "a TOML file with any network, in place of the row");
  }

  void Build(rubato::World& world) const {
    const Network& network = network_path ? AddFromFile(world) : AddRow(world);
    Connect(world, network);
    world.SetDefaultEnd(network.end);
    world.SetDefaultWarmUp(world.ToUnits(world.ToTicks(network.warm_up)));
  }

  const Network& AddRow(rubato::World& world) const {
    const FirstCustomers customers(row);
    const Network& network = world.Share(NetworkOf(row));
    for (int64_t i = 0; i < row.stations; ++i) AddStation(world, network, 0, customers.Draw(world));
    return network;
  }

  const Network& AddFromFile(rubato::World& world) const {
    if (row != Row{}) {
      throw rubato::InputError("network= replaces the row, so leave out the row's parameters");
    }
    const Network& network =
        world.Share(ReadNetwork(world.ReadFile(*network_path, toml_input::kMaxBytes)));
    for (uint32_t index = 0; index < network.stages.size(); ++index) {
      const Stage& stage = network.stages[index];
      for (int64_t i = 0; i < stage.stations; ++i) {
        AddStation(world, network, index, stage.customers);
      }
    }
    return network;
  }
};

RUBATO_MODEL(Queues, "queues",
             "Queueing networks: M/M/c stations in a row, or any network from a TOML file.\n"
             "Stations serve in order of arrival. The result `wait` is the time in the queue, per\n"
             "visit. By default the row ends after about 6 million visits.");

}  // namespace
}  // namespace queues
