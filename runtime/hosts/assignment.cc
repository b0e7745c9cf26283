#include "runtime/hosts/assignment.h"

#include <sstream>
#include <utility>

#include "runtime/hosts/hosts.pb.h"
#include "runtime/kernel/transfer/snapshot.h"
#include "runtime/records/record_file.h"
#include "runtime/system/modules.h"
#include "transport/frame.h"
#include "transport/serialized.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kKind = "assignment";

std::shared_ptr<const std::string> Shared(std::string bytes) {
  return std::make_shared<const std::string>(std::move(bytes));
}

// A checkpoint with no cut follows the header, and then one that has only the cut.
std::string Serialize(wire::AssignmentHeader header, const Job& job) {
  header.set_build(BuildId());
  Checkpoint start;
  start.job = job;
  std::string bytes = FileHeading(kKind, kWireVersion) + Framed(Serialized(header));
  start.Write([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

std::string Serialize(std::optional<Cut> cut) {
  Checkpoint own;
  own.cut = std::move(cut);
  std::string bytes;
  own.Write([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

std::vector<WorkerId> WorkersIn(const google::protobuf::RepeatedField<uint32_t>& numbers) {
  std::vector<WorkerId> workers;
  for (const uint32_t number : numbers) workers.push_back(WorkerAt(number));
  return workers;
}

}  // namespace

size_t Posting::size() const {
  size_t size = 0;
  for (const auto& piece : pieces) size += piece->size();
  return size;
}

void Posting::Post(uint64_t number, const wire::Status& status, wire::Order& order) const {
  order.set_assignment(number);
  order.set_size(size());
  if (status.assignment() != number) return;
  size_t offset = status.fetched_bytes();
  order.set_offset(offset);
  for (const auto& piece : pieces) {
    if (offset < piece->size()) return order.set_piece(piece->substr(offset, kPostedBytes));
    offset -= piece->size();
  }
}

Posting Assignment::Audition(const Job& job) {
  return {{Shared(Serialize({}, job)), Shared(Serialize(std::nullopt))}};
}

std::vector<Posting> Assignment::Of(const Launch& launch, const Checkpoint& from) {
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
  for (const Layout::Site& site : launch.layout.sites) {
    header.add_cores(site.cores);
    header.add_memories(site.memory);
  }
  const std::shared_ptr<const std::string> common = Shared(Serialize(std::move(header), from.job));

  const HostMap hosts = launch.layout.hosts();
  const auto process_of = [&](ObjectId id) {
    return hosts.Of(first.workers[Index(first.directory.OwnerOf(id))]);
  };
  std::vector<std::vector<std::string>> parts;
  if (from.cut) parts = DivideParts(from.cut->parts, hosts.count(), process_of);
  std::vector<Posting> postings;
  for (size_t process = 1; process < hosts.count(); ++process) {
    std::optional<Cut> cut;
    if (from.cut)
      cut = {from.cut->time, "", std::move(parts[process]), {}, from.cut->end, from.cut->lead_bytes,
             from.cut->stop};
    postings.push_back({{common, Shared(Serialize(std::move(cut)))}});
  }
  return postings;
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
  for (int i = 0; i < header.threads_size(); ++i)
    assignment.layout.sites.push_back({header.cores(i), header.memories(i)});
  assignment.traces = header.traces();
  assignment.build = header.build();
  assignment.from = Checkpoint::Read(in, "the assignment");
  assignment.from.cut = Checkpoint::Read(in, "the assignment").cut;
  return assignment;
}

}  // namespace rubato::internal
