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
  for (const Directory::Entry& entry : launch.plan.directory.entries()) {
    header.add_owners(Index(entry.owner));
  }
  header.set_takes_cuts(launch.plan.settings.takes_cuts);
  header.set_traces(launch.plan.settings.traces);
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
  for (const uint32_t owner : header.owners()) assignment.owners.push_back(WorkerAt(owner));
  assignment.takes_cuts = header.takes_cuts();
  assignment.traces = header.traces();
  assignment.from = Checkpoint::Read(in, "the assignment");
  return assignment;
}

}  // namespace rubato::internal
