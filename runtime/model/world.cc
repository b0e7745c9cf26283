#include "runtime/model/world.h"

#include "runtime/base/errors.h"
#include "runtime/model/internal/blueprint.h"

namespace rubato {
namespace {

void CheckLookahead(Ticks lookahead) {
  if (lookahead < Ticks{} || lookahead == Ticks::Never()) {
    throw ModelError("a lookahead must be at least 0, and within the range of time");
  }
}

}  // namespace

World::World(internal::Blueprint& blueprint) : Random(blueprint.seed), blueprint_(blueprint) {
  WarnWith([](Random& self, double probability) {
    static_cast<World&>(self).Doubt(internal::Topic::kProbability, probability);
  });
}

void World::Doubt(internal::Topic topic, double value) const {
  blueprint_.notes.Weigh(topic, value, *this, conversions_, [] { return "in Build"; });
}

Ticks World::ToTicks(double units) const {
  ++conversions_;
  const Ticks ticks = TimeScale::ToTicks(units);
  if (ticks.count < internal::Notes::kCoarseTicks && internal::Notes::RoundsBadly(units, *this)) {
    Doubt(internal::Topic::kRounding, units);
  }
  return ticks;
}

size_t World::size() const { return blueprint_.object_count(); }

ObjectId World::AddErased(size_t slot, const std::type_info& type, void* state,
                          std::string_view name) {
  const uint32_t number = blueprint_.schema.object_by_slot[slot];
  if (number == internal::kUnlisted) {
    throw ModelError("adds a ", internal::TypeName(type),
                     ", which the model's Objects do not list");
  }
  if (size() == kMaxObjects) throw InputError("a model may have ", kMaxObjects, " objects");
  const ObjectId id = ObjectAt(size());
  if (!name.empty() && !blueprint_.names.Add(name, id)) {
    throw ModelError("adds two objects named ", Quoted(name));
  }
  const internal::ObjectType& erased = blueprint_.schema.objects[number];
  void* place = blueprint_.first_state_memory.allocate(erased.size, internal::kStateAlignment);
  erased.move(place, state);
  blueprint_.types.push_back(number);
  blueprint_.first_states.push_back(place);
  return id;
}

void* World::GetErased(size_t slot, const std::type_info& type, ObjectId id) {
  if (Index(id) >= size() ||
      blueprint_.types[Index(id)] != blueprint_.schema.object_by_slot[slot]) {
    throw ModelError("object ", id, " is not a ", internal::TypeName(type));
  }
  return blueprint_.first_states[Index(id)];
}

void World::ShareErased(size_t slot, const std::type_info& type,
                        std::shared_ptr<const void> value) {
  if (blueprint_.shared_by_slot[slot] != nullptr) {
    throw ModelError("shares a ", internal::TypeName(type), " twice");
  }
  blueprint_.shared_by_slot[slot] = value.get();
  blueprint_.shared.push_back(std::move(value));
}

void World::SetLookahead(Ticks lookahead) {
  CheckLookahead(lookahead);
  blueprint_.links.SetGeneral(lookahead);
}

void World::Link(ObjectId from, ObjectId to, Ticks lookahead) {
  CheckLookahead(lookahead);
  if (Index(from) >= size() || Index(to) >= size()) {
    throw ModelError("links object ", from, " to object ", to, " before adding both");
  }
  if (from == to) return;
  blueprint_.links.Add({static_cast<uint32_t>(from), static_cast<uint32_t>(to), lookahead});
}

void World::Group(ObjectId id, uint32_t group) {
  if (Index(id) >= size() || group >= kMaxObjects) {
    throw ModelError("puts object ", id, " in group ", group, ", but one of them is out of range");
  }
  if (blueprint_.groups.size() <= Index(id)) blueprint_.groups.resize(Index(id) + 1);
  blueprint_.groups[Index(id)] = group + 1;
}

void World::SetDefaultEnd(Ticks end) {
  if (end < Ticks{}) throw ModelError("the end must be at least 0");
  blueprint_.end = end;
  blueprint_.runs_at_end = false;
}

void World::SetDefaultEnd(double end) {
  if (end < 0) throw ModelError("the end must be at least 0");
  ++conversions_;
  blueprint_.SetEnd(end);
}

void World::SetDefaultWarmUp(double time) {
  if (!(time >= 0)) throw ModelError("the warm-up must be at least 0");
  ++conversions_;
  blueprint_.warm_up = internal::FirstTickFrom(time, *this);
}

void World::AllowStop(Ticks notice) {
  if (notice < Ticks{} || notice == Ticks::Never()) {
    throw ModelError("the notice of a stop must be at least 0, and within the range of time");
  }
  blueprint_.stop_notice = notice;
}

void World::SetTicksPerUnit(int64_t ticks) {
  if (ticks < 1) throw ModelError("a unit needs at least one tick");
  if (conversions_ != 0) throw ModelError("calls SetTicksPerUnit after giving a time in units");
  static_cast<TimeScale&>(*this) = blueprint_.scale = TimeScale(ticks);
}

TextFile World::ReadFile(const std::string& path, size_t most_bytes) {
  internal::InputFiles& inputs = *blueprint_.inputs;
  if (const auto found = inputs.texts.find(path); found != inputs.texts.end()) {
    return {path, found->second};
  }
  if (inputs.complete) throw InputError("the model reads ", path, ", which it did not at first");
  TextFile file = internal::ReadTextFile(path, most_bytes);
  inputs.texts[path] = file.text();
  if (inputs.doubt.empty()) inputs.doubt = internal::DoubtAbout(file);
  return file;
}

void World::AddNote(std::string text) {
  constexpr size_t kMostNotes = 20;
  if (blueprint_.remarks.size() < kMostNotes) blueprint_.remarks.push_back(std::move(text));
}

FileId World::CreateFile(const std::string& path) {
  if (path.empty()) throw InputError("the path of an output file is empty");
  blueprint_.files.push_back(path);
  return static_cast<FileId>(blueprint_.files.size());
}

void World::WriteText(FileId file, std::string_view text) {
  const auto channel = static_cast<size_t>(file);
  if (channel > blueprint_.files.size()) throw ModelError("writes to a file that was not created");
  blueprint_.headings[channel] += text;
}

}  // namespace rubato
