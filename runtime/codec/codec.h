#ifndef RUBATO_RUNTIME_CODEC_CODEC_H_
#define RUBATO_RUNTIME_CODEC_CODEC_H_

// The canonical bytes of states and payloads: equal values have equal bytes on every machine.
//
// Numbers are written so that their bytes sort as they do. Fields follow in order, without
// padding. A container is its 32-bit size and then its elements; a hash table's are sorted.

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "runtime/base/byte_order.h"
#include "runtime/codec/fields.h"

namespace google::protobuf {
class Message;
class MessageLite;
}  // namespace google::protobuf

namespace rubato::internal {

// Codec<T> has Write(value, sink), Read(value, reader) into a default-constructed value, and
// kSize, which is kVaries unless every value has the same size.
template <typename T>
struct Codec {
  static_assert(sizeof(T) == 0,
                "State and messages hold numbers, containers, protobuf messages and structs of "
                "them, but no pointers or C arrays. Name a class's fields with RUBATO_FIELDS.");
};

template <typename T>
using CodecOf = Codec<std::remove_cvref_t<T>>;

inline constexpr size_t kVaries = std::numeric_limits<size_t>::max();

// The two sinks. One measures, and the other writes to a buffer that is known to be large enough.
struct Measure {
  void Put(const void* /*data*/, size_t count) { size += count; }
  size_t size = 0;
};
struct Writer {
  void Put(const void* data, size_t count) {
    if (count != 0) std::memcpy(at, data, count);
    at += count;
  }
  char* at;
};

[[noreturn]] void ThrowUndecodable();

struct Reader {
  std::string_view Take(size_t count) {
    if (count > rest.size()) ThrowUndecodable();
    const std::string_view taken(rest.data(), count);
    rest.remove_prefix(count);
    return taken;
  }
  std::string_view rest;
};

template <typename T, typename Sink>
void Write(const T& value, Sink& sink) {
  if constexpr (std::is_same_v<Sink, Measure> && Codec<T>::kSize != kVaries) {
    sink.size += Codec<T>::kSize;
  } else {
    Codec<T>::Write(value, sink);
  }
}

template <typename T>
T Read(Reader& reader) {
  T value{};
  Codec<T>::Read(value, reader);
  return value;
}

template <typename T>
size_t EncodedSize(const T& value) {
  Measure measure;
  Write(value, measure);
  return measure.size;
}

template <typename T>
std::string Encode(const T& value) {
  std::string bytes(EncodedSize(value), '\0');
  Writer writer{bytes.data()};
  Write(value, writer);
  return bytes;
}

template <typename T>
T Decode(std::string_view bytes) {
  Reader reader{bytes};
  return Read<T>(reader);
}

template <typename T>
concept Number = (std::is_arithmetic_v<T> && sizeof(T) <= 8) || std::is_enum_v<T>;

template <Number T>
struct Codec<T> {
  static constexpr size_t kSize = sizeof(T);
  static constexpr int kUnused = 64 - 8 * sizeof(T);
  static constexpr uint64_t kSign = uint64_t{1} << 63;
  using Plain = typename std::conditional_t<std::is_enum_v<T>, std::underlying_type<T>,
                                            std::type_identity<T>>::type;
  using FloatBits = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;
  // Whether `char` has a sign depends on the processor, so it is never given one.
  static constexpr uint64_t kBias =
      std::is_signed_v<Plain> && !std::is_same_v<Plain, char> ? kSign : 0;

  template <typename Sink>
  static void Write(T value, Sink& sink) {
    uint64_t bits = 0;
    if constexpr (std::is_floating_point_v<T>) {
      if (std::isnan(value)) value = std::numeric_limits<T>::quiet_NaN();
      bits = uint64_t{std::bit_cast<FloatBits>(value)} << kUnused;
      bits = (bits & kSign) != 0 ? ~bits : bits | kSign;
    } else {
      bits = static_cast<uint64_t>(value) << kUnused ^ kBias;
    }
    bits = BigEndian(bits);
    sink.Put(&bits, kSize);
  }

  static void Read(T& value, Reader& reader) {
    uint64_t bits = 0;
    std::memcpy(&bits, reader.Take(kSize).data(), kSize);
    bits = BigEndian(bits);
    if constexpr (std::is_floating_point_v<T>) {
      bits = (bits & kSign) != 0 ? bits ^ kSign : ~bits;
      value = std::bit_cast<T>(static_cast<FloatBits>(bits >> kUnused));
    } else {
      value = static_cast<T>(static_cast<Plain>((bits ^ kBias) >> kUnused));
    }
  }
};

template <typename T>
concept Iterable = requires(const T& range) {
  range.begin() != range.end();
};

template <typename T>
concept TupleLike = requires {
  std::tuple_size<T>::value;
}
&&!Iterable<T>;

template <TupleLike T>
struct Codec<T> {
  static constexpr size_t kSize = []<size_t... I>(std::index_sequence<I...>) {
    const bool varies = ((CodecOf<std::tuple_element_t<I, T>>::kSize == kVaries) || ...);
    return varies ? kVaries : (CodecOf<std::tuple_element_t<I, T>>::kSize + ... + 0);
  }
  (std::make_index_sequence<std::tuple_size_v<T>>());

  template <typename Sink>
  static void Write(const T& value, Sink& sink) {
    std::apply([&](const auto&... field) { (internal::Write(field, sink), ...); }, value);
  }
  static void Read(T& value, Reader& reader) {
    std::apply([&](auto&... field) { (CodecOf<decltype(field)>::Read(field, reader), ...); },
               value);
  }
};

template <HasFields T>
struct Codec<T> {
  using Tied = decltype(Fields(std::declval<T&>()));
  static constexpr size_t kSize = Codec<Tied>::kSize;

  template <typename Sink>
  static void Write(const T& value, Sink& sink) {
    internal::Write(Fields(value), sink);
  }
  static void Read(T& value, Reader& reader) {
    Tied fields = Fields(value);
    Codec<Tied>::Read(fields, reader);
  }
};

template <typename T, size_t N>
struct Codec<std::array<T, N>> {
  static constexpr size_t kSize = Codec<T>::kSize == kVaries ? kVaries : Codec<T>::kSize * N;

  template <typename Sink>
  static void Write(const std::array<T, N>& value, Sink& sink) {
    for (const T& element : value) internal::Write(element, sink);
  }
  static void Read(std::array<T, N>& value, Reader& reader) {
    for (T& element : value) Codec<T>::Read(element, reader);
  }
};

template <typename T>
concept Container = Iterable<T> && !HasFields<T> && requires(T & container) {
  container.clear();
};

template <typename T>
struct ElementOf : std::type_identity<typename T::value_type> {};
template <typename T>
requires requires { typename T::mapped_type; }
struct ElementOf<T> : std::type_identity<std::pair<typename T::key_type, typename T::mapped_type>> {
};

template <Container T>
struct Codec<T> {
  static constexpr size_t kSize = kVaries;
  using Element = typename ElementOf<T>::type;
  static constexpr bool kBytes = requires(T & container) { container.data(); }
  &&(std::is_same_v<Element, char> || std::is_same_v<Element, uint8_t>);
  static constexpr bool kHashed = requires { typename T::hasher; };
  static constexpr bool kSequence = requires(T & container) { container.push_back(Element()); };

  template <typename Sink>
  static void Write(const T& container, Sink& sink) {
    internal::Write(static_cast<uint32_t>(container.size()), sink);
    if constexpr (kBytes) {
      sink.Put(container.data(), container.size());
    } else if constexpr (std::is_same_v<Sink, Measure> && Codec<Element>::kSize != kVaries) {
      sink.size += container.size() * Codec<Element>::kSize;
    } else if constexpr (kHashed && !std::is_same_v<Sink, Measure>) {
      std::vector<std::string> elements;
      elements.reserve(container.size());
      for (const auto& element : container) elements.push_back(Encode(element));
      std::sort(elements.begin(), elements.end());
      for (const std::string& element : elements) sink.Put(element.data(), element.size());
    } else {
      for (const auto& element : container) internal::Write<typename T::value_type>(element, sink);
    }
  }

  static void Read(T& container, Reader& reader) {
    container.clear();
    auto count = internal::Read<uint32_t>(reader);
    if constexpr (kBytes) {
      const std::string_view bytes = reader.Take(count);
      container.assign(bytes.begin(), bytes.end());
    } else if constexpr (kSequence) {
      for (; count > 0; --count) container.push_back(internal::Read<Element>(reader));
    } else {
      for (; count > 0; --count) container.insert(container.end(), internal::Read<Element>(reader));
    }
  }
};

// std::queue, std::stack and std::priority_queue.
template <typename T>
concept Adapter = !Iterable<T> && !HasFields<T> && requires {
  typename T::container_type;
};

template <Adapter T>
struct Codec<T> {
  static constexpr size_t kSize = kVaries;
  struct Opened : T {
    static auto Contents() { return &Opened::c; }
  };

  template <typename Sink>
  static void Write(const T& value, Sink& sink) {
    internal::Write(value.*Opened::Contents(), sink);
  }
  static void Read(T& value, Reader& reader) {
    Codec<typename T::container_type>::Read(value.*Opened::Contents(), reader);
  }
};

template <typename T>
struct Codec<std::optional<T>> {
  static constexpr size_t kSize = kVaries;

  template <typename Sink>
  static void Write(const std::optional<T>& value, Sink& sink) {
    internal::Write(value.has_value(), sink);
    if (value) internal::Write(*value, sink);
  }
  static void Read(std::optional<T>& value, Reader& reader) {
    value.reset();
    if (internal::Read<bool>(reader)) value = internal::Read<T>(reader);
  }
};

template <typename... T>
struct Codec<std::variant<T...>> {
  static constexpr size_t kSize = kVaries;

  template <typename Sink>
  static void Write(const std::variant<T...>& value, Sink& sink) {
    internal::Write(static_cast<uint8_t>(value.index()), sink);
    std::visit([&](const auto& held) { internal::Write(held, sink); }, value);
  }
  static void Read(std::variant<T...>& value, Reader& reader) {
    const size_t index = internal::Read<uint8_t>(reader);
    if (index >= sizeof...(T)) ThrowUndecodable();
    [&]<size_t... I>(std::index_sequence<I...>) {
      ((index == I ? void(value.template emplace<I>(internal::Read<T>(reader))) : void()), ...);
    }
    (std::index_sequence_for<T...>());
  }
};

template <size_t N>
struct Codec<std::bitset<N>> {
  static constexpr size_t kSize = (N + 7) / 8;

  // The highest bit comes first, as in a number.
  template <typename Sink>
  static void Write(const std::bitset<N>& value, Sink& sink) {
    std::array<uint8_t, kSize> bytes{};
    for (size_t i = 0; i < N; ++i) bytes[kSize - 1 - i / 8] |= (value[i] ? 1 : 0) << i % 8;
    sink.Put(bytes.data(), kSize);
  }
  static void Read(std::bitset<N>& value, Reader& reader) {
    const std::string_view bytes = reader.Take(kSize);
    for (size_t i = 0; i < N; ++i) value[i] = (bytes[kSize - 1 - i / 8] >> i % 8 & 1) != 0;
  }
};

template <typename Count, typename Period>
struct Codec<std::chrono::duration<Count, Period>> {
  using Duration = std::chrono::duration<Count, Period>;
  static constexpr size_t kSize = Codec<Count>::kSize;

  template <typename Sink>
  static void Write(Duration value, Sink& sink) {
    internal::Write(value.count(), sink);
  }
  static void Read(Duration& value, Reader& reader) {
    value = Duration(internal::Read<Count>(reader));
  }
};

template <typename Clock, typename Duration>
struct Codec<std::chrono::time_point<Clock, Duration>> {
  using Point = std::chrono::time_point<Clock, Duration>;
  static constexpr size_t kSize = Codec<Duration>::kSize;

  template <typename Sink>
  static void Write(Point value, Sink& sink) {
    internal::Write(value.time_since_epoch(), sink);
  }
  static void Read(Point& value, Reader& reader) {
    value = Point(internal::Read<Duration>(reader));
  }
};

// Protobuf promises equal bytes only within one binary, so its messages are encoded field by field.
std::string EncodeProtobuf(const google::protobuf::Message& message);
void DecodeProtobuf(Reader& reader, google::protobuf::Message& message);

template <typename T>
requires std::is_base_of_v<google::protobuf::MessageLite, T>
struct Codec<T> {
  static_assert(
      requires { T::descriptor(); }, "A protobuf message may not be built for the lite runtime.");
  static constexpr size_t kSize = kVaries;

  template <typename Sink>
  static void Write(const T& message, Sink& sink) {
    const std::string bytes = EncodeProtobuf(message);
    sink.Put(bytes.data(), bytes.size());
  }
  static void Read(T& message, Reader& reader) { DecodeProtobuf(reader, message); }
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CODEC_CODEC_H_
