#ifndef RUBATO_MODELS_NETWORK_PACKET_H_
#define RUBATO_MODELS_NETWORK_PACKET_H_

#include <cstdint>

namespace rubato::network {

// The model's messages. Within an instant, they are handled in this order.

// It is 8 bytes, so that it needs no memory of its own.
struct Packet {
  static constexpr uint32_t kAck = 1U << 29;
  static constexpr uint32_t kLast = 1U << 30;    // Of its flow's data, and so perhaps short.
  static constexpr uint32_t kMarked = 1U << 31;  // By a queue. An acknowledgement echoes it.

  bool Is(uint32_t flag) const { return (bits & flag) != 0; }
  // Its number in the flow, from 0. An acknowledgement has the first number that is still missing,
  // and the last packet has the size of its payload.
  uint32_t value() const { return bits & (kAck - 1); }

  uint32_t bits;
  uint32_t step;  // See Routes.
};

// A host's next flows begin.
struct Opening {};

// A host sends some more of a flow of datagrams, from this one on.
struct Burst {
  uint32_t flow;
  uint32_t number;
};

struct Timeout {
  uint32_t flow;
};

// A watched port begins to send a packet that has waited.
struct Departure {
  uint32_t port;
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_PACKET_H_
