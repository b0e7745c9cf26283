#ifndef RUBATO_RUNTIME_KERNEL_QUERIES_PARCELS_H_
#define RUBATO_RUNTIME_KERNEL_QUERIES_PARCELS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "transport/message.h"

namespace rubato::internal {

// What the owner of an object and its helpers tell each other. It travels as a batch's reports do.

// A message that has its own payload. They sort by their keys first.
struct Letter {
  static Letter Of(const Message& message) {
    return {message.tick, message.target, message.origin, std::string(message.bytes())};
  }
  Message head() const { return {tick, target, origin, {}}; }
  bool operator<(const Letter& other) const {
    if (tick != other.tick) return tick < other.tick;
    return std::tie(target, origin, payload) < std::tie(other.target, other.origin, other.payload);
  }

  uint64_t tick = 0;
  uint64_t target = 0;
  uint64_t origin = 0;
  std::string payload;
};

// What a handler did with one query, at the start of an event.
struct Answer {
  // An Effect that any machine can read. A result goes by its name.
  struct Act {
    uint32_t kind = 0;
    uint32_t file = 0;
    std::string text;
    double value = 0;
    int64_t first = 0;
    int64_t second = 0;
  };

  // If not, it failed, stopped the run or did too much, and has to run in its turn.
  bool is_usable = false;
  bool drew = false;  // Random numbers.
  std::vector<Letter> sent{};
  std::vector<Act> acts{};
};

// A *version* stands for one state of one of the owner's objects.
struct QueryRequest {
  uint64_t version = 0;
  uint32_t kind = 0;
  std::optional<std::string> state;  // Its stored bytes, the first time.
  std::vector<Letter> queries;
};

struct QueryReply {
  uint64_t version = 0;
  std::vector<std::pair<Letter, Answer>> answers;
};

using QueryParcel = std::variant<QueryRequest, QueryReply>;

// No protobuf message starts so.
inline constexpr char kQueryParcelMark = '\0';
inline bool IsQueryParcel(std::string_view report) { return report.starts_with(kQueryParcelMark); }

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_QUERIES_PARCELS_H_
