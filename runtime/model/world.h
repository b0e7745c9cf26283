#ifndef RUBATO_RUNTIME_MODEL_WORLD_H_
#define RUBATO_RUNTIME_MODEL_WORLD_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "runtime/base/time_scale.h"
#include "runtime/input/text_file.h"
#include "runtime/model/context.h"
#include "runtime/model/internal/type_slot.h"
#include "runtime/random/random.h"

namespace rubato {

inline constexpr int64_t kMaxObjects = 1'000'000'000;

// What a model's Build fills in. Its random numbers depend on the seed alone.
class World : public Random, public TimeScale {
 public:
  explicit World(internal::Blueprint& blueprint);
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  // Adds an object with this first state. A name is optional, and must be unique.
  template <typename T>
  ObjectId Add(T state, std::string_view name = {}) {
    return AddErased(internal::kTypeSlot<T>, typeid(T), &state, name);
  }

  // The first state of an object, for wiring objects that refer to each other.
  template <typename T>
  T& Get(ObjectId id) {
    return *static_cast<T*>(GetErased(internal::kTypeSlot<T>, typeid(T), id));
  }

  // The number of objects so far, which is also the index of the next one.
  size_t size() const;

  // Gives every object read access to `value`, through Context::Shared. It is not part of any
  // state, so it is never saved or sent.
  template <typename T>
  const T& Share(T value) {
    auto shared = std::make_shared<const T>(std::move(value));
    ShareErased(internal::kTypeSlot<T>, typeid(T), shared);
    return *shared;
  }

  // Promises a least delay for messages between different objects.
  void SetLookahead(Ticks lookahead);
  void SetLookahead(double lookahead) { SetLookahead(ToTicks(lookahead)); }

  // Promises a least delay from one object to another, in place of the whole model's. A model
  // that has links and does not call SetLookahead may send only along them.
  void Link(ObjectId from, ObjectId to, Ticks lookahead);
  void Link(ObjectId from, ObjectId to, double lookahead) { Link(from, to, ToTicks(lookahead)); }

  // Keeps the object on one worker with the others of its group. Placement then deals out the
  // groups, in the order of their numbers, and after them the objects that have none.
  void Group(ObjectId id, uint32_t group);

  // When the run ends if --end is not given. The default is when no events are left.
  void SetDefaultEnd(Ticks end);
  void SetDefaultEnd(double end);

  // When results begin if --warm-up is not given. The default is 0.
  void SetDefaultWarmUp(double time);

  // Lets events call Context::Stop, which ends the run `notice` later. No worker can be sure of an
  // event that is more than that ahead of the others, so a longer notice makes for a faster run.
  void AllowStop(Ticks notice = {});
  void AllowStop(double notice) { AllowStop(ToTicks(notice)); }

  // The default is 10^9. Call it before anything that takes a time.
  void SetTicksPerUnit(int64_t ticks);
  Ticks ToTicks(double units) const;

  // Reads an input file, or throws InputError. Other hosts and checkpoints get a copy.
  TextFile ReadFile(const std::string& path, size_t most_bytes = kMaxFileBytes);

  // Tells the user of something that does not stop the run, in one line on standard error.
  template <typename... Pieces>
  void Note(const Pieces&... pieces) {
    AddNote(Text(pieces...));
  }

  // An output file for Context::Write.
  FileId CreateFile(const std::string& path);
  // Writes a line of CSV, such as a header, before all that objects write to the file.
  template <typename... Cells>
  void WriteRow(FileId file, const Cells&... cells) {
    WriteText(file, internal::CsvRow(cells...));
  }

 private:
  ObjectId AddErased(size_t slot, const std::type_info& type, void* state, std::string_view name);
  void* GetErased(size_t slot, const std::type_info& type, ObjectId id);
  void ShareErased(size_t slot, const std::type_info& type, std::shared_ptr<const void> value);
  void AddNote(std::string text);
  void WriteText(FileId file, std::string_view text);
  void Doubt(internal::Topic topic, double value) const;

  internal::Blueprint& blueprint_;
  mutable int64_t conversions_ = 0;  // Of units to ticks.
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_WORLD_H_
