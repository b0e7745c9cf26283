#include "runtime/hosts/assignment.h"

#include <sstream>
#include <utility>

#include "runtime/hosts/hosts.pb.h"
#include "runtime/records/record_file.h"
#include "transport/frame.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kKind = "assignment";

std::string Serialize(const wire::AssignmentHeader& header, const Checkpoint& from) {
  std::string bytes = FileHeading(kKind, kWireVersion) + Framed(Serialized(header));
  from.Write([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

std::vector<WorkerId> WorkersIn(const google::protobuf::RepeatedField<uint32_t>& numbers) {
  std::vector<WorkerId> workers;
  for (const uint32_t number : numbers) workers.push_back(WorkerAt(number));
  return workers;
}

}  // namespace

std::string Assignment::Audition(const Job& job) {
  Checkpoint from;
  from.job = job;
  return Serialize({}, from);
}

std::string Assignment::Of(const Launch& launch, const Checkpoint& from) {
  wire::AssignmentHeader header;
  header.mutable_threads()->Add(launch.layout.threads.begin(), launch.layout.threads.end());
  header.mutable_weights()->Add(launch.layout.weights.begin(), launch.layout.weights.end());
  const PlacedPlan& first = *launch.plans.first();
  for (const WorkerId worker : first.workers) header.add_workers(Index(worker));
  for (const WorkerId owner : first.directory.created_owners())
    header.add_created_owners(Index(owner));
  header.set_replans(launch.plans.replans());
  for (const Directory::Entry& entry : first.directory.entries()) {
    header.add_owners(Index(entry.owner));
  }
  header.set_takes_cuts(first.plan.settings.takes_cuts);
  header.set_traces(first.plan.settings.traces);
  return Serialize(header, from);
}

Assignment Assignment::Parse(std::string bytes) {
  std::istringstream in(std::move(bytes));
  RecordReader reader(in, "the assignment", kKind, kWireVersion);
  wire::AssignmentHeader header;
  if (!header.ParseFromString(reader.Next().value_or(""))) reader.Damaged("is no header");
  Assignment assignment;
  assignment.layout.driver = Layout::Driver::kHosts;
  assignment.layout.threads.assign(header.threads().begin(), header.threads().end());
  assignment.layout.weights.assign(header.weights().begin(), header.weights().end());
  assignment.setup = {
      {WorkersIn(header.workers()), WorkersIn(header.owners()), WorkersIn(header.created_owners())},
      header.takes_cuts(),
      header.replans()};
  assignment.traces = header.traces();
  assignment.from = Checkpoint::Read(in, "the assignment");
  return assignment;
}

}  // namespace rubato::internal
