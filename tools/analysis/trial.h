#ifndef RUBATO_TOOLS_ANALYSIS_TRIAL_H_
#define RUBATO_TOOLS_ANALYSIS_TRIAL_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/kernel/objects/event_context.h"
#include "runtime/kernel/objects/probe.h"

namespace rubato::internal {

// The first field in which two values differ, as in "the field hits is 3, and then 4". `of` follows
// its name.
std::string FirstChange(const FieldList& first, const FieldList& second, std::string_view of);

// What fills the memory that is next taken on this thread's stack.
enum class Litter : uint8_t { kUsual = 0x5a, kOther = 0xc3 };
void Strew(Litter litter);

// An event or a Start, kept so that it can be run again on the side, any number of times.
class Trial {
 public:
  // All that a run of it did.
  struct Outcome {
    struct Sent {
      EventKey key;
      uint32_t type;
      std::string payload;
      friend bool operator==(const Sent&, const Sent&) = default;
    };
    friend bool operator==(const Outcome&, const Outcome&) = default;

    std::string state;
    std::vector<Sent> sent;
    std::string effects;
  };

  // What trials run in.
  struct Bench {
    explicit Bench(const Blueprint& model) : blueprint(model), context(model, payloads) {}

    const Blueprint& blueprint;
    MemoryAccount account;
    PayloadPool payloads{account};
    EventContext context;
  };

  // With an empty bundle, it is the Start of `object`.
  Trial(Bench& bench, ObjectId object, const Probe::Event& event);
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;
  ~Trial();

  // With `reloaded`, the state is first stored and loaded, as for a checkpoint, which may throw.
  // Memory that the handlers leave unset starts as `litter`.
  Outcome Run(bool reloaded = false, Litter litter = Litter::kUsual);
  // What it should leave, if it is a query.
  std::optional<std::string> StateIfQuery() const;
  size_t bytes() const;

  // As in "object 3 (G17) at time 2.5".
  std::string Place() const;
  // The first thing in which two outcomes differ, as in "the field hits is 3, and then 4".
  std::string Difference(const Outcome& first, const Outcome& second) const;

 private:
  Bench& bench_;
  ObjectId object_;
  uint32_t kind_number_;
  const ObjectKind& kind_;
  Condition condition_;
  std::vector<Message> bundle_;
  std::unique_ptr<char[]> state_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TOOLS_ANALYSIS_TRIAL_H_
