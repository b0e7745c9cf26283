#include "runtime/checkpoint/job.h"

#include "runtime/base/hash.h"
#include "runtime/checkpoint/checkpoint.pb.h"

namespace rubato::internal {
namespace {

using Entries = google::protobuf::RepeatedPtrField<wire::Job::Entry>;

void Store(const std::map<std::string, std::string>& map, Entries& entries) {
  for (const auto& [name, value] : map) {
    wire::Job::Entry& entry = *entries.Add();
    entry.set_name(name);
    entry.set_value(value);
  }
}

std::map<std::string, std::string> Load(const Entries& entries) {
  std::map<std::string, std::string> map;
  for (const wire::Job::Entry& entry : entries) map[entry.name()] = entry.value();
  return map;
}

}  // namespace

std::string Job::Serialize() const {
  wire::Job job;
  job.set_model(model);
  Store(parameters, *job.mutable_parameters());
  Store(flags, *job.mutable_flags());
  Store(inputs, *job.mutable_inputs());
  job.set_fingerprint(fingerprint);
  job.set_has_exact_end(has_exact_end);
  job.set_may_go_on(may_go_on);
  if (seed_of_build) job.set_seed_of_build(*seed_of_build);
  Store(renamed, *job.mutable_renamed());
  std::string bytes;
  if (!job.SerializeToString(&bytes)) throw InputError("a run's input files may have 2 GiB in all");
  return bytes;
}

std::optional<Job> Job::Parse(const std::string& bytes) {
  wire::Job job;
  if (!job.ParseFromString(bytes)) return std::nullopt;
  return Job{job.model(),
             Load(job.parameters()),
             Load(job.flags()),
             Load(job.inputs()),
             job.fingerprint(),
             job.has_exact_end(),
             job.may_go_on(),
             job.has_seed_of_build() ? std::optional(job.seed_of_build()) : std::nullopt,
             Load(job.renamed())};
}

uint64_t FingerprintOf(const Blueprint& blueprint) {
  const Schema& schema = blueprint.schema;
  uint64_t hash = Hash(Hash(schema.objects.size(), schema.message_names.size()), blueprint.seed);
  hash = Hash(Hash(hash, blueprint.end.count), blueprint.links.DelayThatSuitsAll().count);
  if (blueprint.stop_notice) hash = Hash(hash, blueprint.stop_notice->count);
  for (size_t i = 0; i < blueprint.object_count(); ++i) {
    const std::string state = schema.objects[blueprint.types[i]].encode(blueprint.first_states[i]);
    hash = Hash(Hash(hash, blueprint.types[i]), Hash(state));
  }
  for (const Links::Link& link : blueprint.links.all()) {
    hash = Hash(Hash(Hash(hash, link.from), link.to), link.lookahead.count);
  }
  return hash;
}

}  // namespace rubato::internal
