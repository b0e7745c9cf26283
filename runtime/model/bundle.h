#ifndef RUBATO_RUNTIME_MODEL_BUNDLE_H_
#define RUBATO_RUNTIME_MODEL_BUNDLE_H_

#include <cstdint>
#include <span>

#include "runtime/codec/codec.h"
#include "runtime/model/internal/type_slot.h"
#include "transport/message.h"

namespace rubato {
namespace internal {

template <typename M>
M PayloadOf(const Message& message) {
  if constexpr (Codec<M>::kSize <= Message::kInlineBytes) {
    return Decode<M>({message.payload.data(), Codec<M>::kSize});
  } else {
    return Decode<M>(message.bytes());
  }
}

}  // namespace internal

// The messages of one type in a bundle, ordered by their fields and then by sender. A string or a
// container is ordered by its size first.
template <typename M>
class Received {
 public:
  class Iterator {
   public:
    explicit Iterator(const internal::Message* at) : at_(at) {}
    M operator*() const { return internal::PayloadOf<M>(*at_); }
    Iterator& operator++() {
      ++at_;
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    const internal::Message* at_;
  };

  explicit Received(std::span<const internal::Message> messages) : messages_(messages) {}

  Iterator begin() const { return Iterator(messages_.data()); }
  Iterator end() const { return Iterator(messages_.data() + messages_.size()); }
  size_t size() const { return messages_.size(); }
  bool empty() const { return messages_.empty(); }
  M operator[](size_t index) const { return internal::PayloadOf<M>(messages_[index]); }
  ObjectId Sender(size_t index) const { return messages_[index].sender(); }

 private:
  std::span<const internal::Message> messages_;
};

// All messages for one object at one instant. It is valid until the handler returns.
class Bundle {
 public:
  Bundle(std::span<const internal::Message> messages, const uint32_t* type_by_slot)
      : messages_(messages), type_by_slot_(type_by_slot) {}

  size_t size() const { return messages_.size(); }

  template <typename M>
  Received<M> Of() const {
    const uint32_t type = type_by_slot_[internal::kTypeSlot<M>];
    if (type == internal::kUnlisted) internal::RefuseUnlisted(typeid(M));
    size_t first = 0;
    while (first < size() && messages_[first].type() != type) ++first;
    size_t last = first;
    while (last < size() && messages_[last].type() == type) ++last;
    return Received<M>(messages_.subspan(first, last - first));
  }

 private:
  std::span<const internal::Message> messages_;
  const uint32_t* type_by_slot_;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_BUNDLE_H_
