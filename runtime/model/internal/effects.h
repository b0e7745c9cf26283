#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_EFFECTS_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_EFFECTS_H_

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "runtime/base/instant.h"

namespace rubato::internal {

// It ends the name of a level, so that samples of the same name are kept apart.
inline constexpr std::string_view kLevelMark{"\0level", 6};

// Something that an event does to the outside world, which waits until the event commits. An
// event's effects are packed into one string, so that history can hold them as plain bytes.
struct Effect {
  enum class Kind : uint32_t { kText, kSample, kFailure, kComputation, kStretch, kStop, kDoubt };

  // The data of a kStretch: a level had `value` from one tick until another, or until the last
  // event of the run if that is Never.
  struct Stretch {
    double value;
    Ticks from;
    Ticks until;
  };

  Kind kind;
  uint32_t channel;       // The file of a text, the name of a result, or the Topic of a doubt.
  std::string_view data;  // The text, the reason for a failure, or the bytes of a number.

  template <typename Number>
  static void Append(Kind kind, uint32_t channel, const Number& number, std::string& packed) {
    const struct {
      Header header;
      Number number;
    } both{{kind, channel, sizeof number}, number};
    static_assert(sizeof both == sizeof(Header) + sizeof number);
    packed.append(reinterpret_cast<const char*>(&both), sizeof both);
  }
  template <typename Number>
  Number As() const {
    Number number{};
    std::memcpy(&number, data.data(), sizeof number);
    return number;
  }

  void AppendTo(std::string& packed) const {
    const Header header{kind, channel, data.size()};
    packed.append(reinterpret_cast<const char*>(&header), sizeof header).append(data);
  }

  static Effect TakeFrom(std::string_view& packed) {
    Header header{};
    std::memcpy(&header, packed.data(), sizeof header);
    const Effect effect{header.kind, header.channel, packed.substr(sizeof header, header.size)};
    packed.remove_prefix(sizeof header + header.size);
    return effect;
  }

 private:
  struct Header {
    Kind kind;
    uint32_t channel;
    uint64_t size;
  };
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_EFFECTS_H_
