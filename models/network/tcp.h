#ifndef RUBATO_MODELS_NETWORK_TCP_H_
#define RUBATO_MODELS_NETWORK_TCP_H_

#include <cstdint>
#include <map>

#include "models/network/ports.h"

namespace rubato::network {

// The sending end of a connection, which counts in packets. It has fast retransmit and recovery
// (RFC 5681 and 6582), limited transmit (RFC 3042), the timer of RFC 6298, and ECN (RFC 3168).
class Sender {
 public:
  // What its calls work on.
  struct Site {
    Context& sim;
    const Scenario& scenario;
    Ports& ports;
    uint32_t flow;
  };

  void Start(const Site& site);
  void Take(const Site& site, const Packet& ack);
  void Take(const Site& site, const Timeout& timeout);
  // All has been acknowledged, or it has given up.
  bool done() const { return acknowledged_ == packets_; }

  RUBATO_FIELDS(packets_, acknowledged_, next_, highest_, round_end_, reacting_until_,
                recovering_until_, phase_, duplicates_, inflation_, timeouts_, timed_, timed_since_,
                rtt_, smooth_rtt_, rtt_variation_, rto_, timer_, window_, control_);

 private:
  enum class Phase : uint8_t { kOpen, kFirstRecovery, kLaterRecovery, kAfterTimeout };
  using Reaction = void (*)(internal::CongestionControl::State&, Window&);
  static constexpr uint32_t kNone = UINT32_MAX;

  void TakeDuplicate(const Site& site);
  void TakeNew(const Site& site, const Packet& ack);
  void React(const Site& site, Reaction reaction);
  void Measure(const Site& site, Ticks rtt);
  void Send(const Site& site, uint32_t number);
  void SendWhatFits(const Site& site);
  void RestartTimer(const Site& site) { timer_.Start(site.sim, rto_, Timeout{site.flow}); }

  uint32_t packets_ = 0;
  // Each of these is the number of the first packet that is not so.
  uint32_t acknowledged_ = 0;
  uint32_t next_ = 0;     // Sent, since the last timeout.
  uint32_t highest_ = 0;  // Ever sent.
  uint32_t round_end_ = 0;
  uint32_t reacting_until_ = 0;    // Sent before the window last shrank.
  uint32_t recovering_until_ = 0;  // Sent before the last loss was found.

  Phase phase_ = Phase::kOpen;  // A recovery is *later* once it has had a partial acknowledgement.
  uint32_t duplicates_ = 0;
  int32_t inflation_ = 0;  // Packets that duplicates have shown to be out of the network.
  uint32_t timeouts_ = 0;  // In a row.

  uint32_t timed_ = kNone;  // The packet whose round trip is being measured.
  Ticks timed_since_;
  Ticks rtt_;
  Ticks smooth_rtt_;
  Ticks rtt_variation_;
  Ticks rto_;
  Timer timer_;

  Window window_;
  internal::CongestionControl::State control_{};
};

// The receiving end of a flow.
struct Receiver {
  // Returns false if it had that packet already.
  bool Add(uint32_t number);

  uint32_t missing = 0;  // The first packet that has not arrived.
  int64_t bytes = 0;     // Of the payloads that have.
  std::map<uint32_t, uint32_t>
      later;  // The first of each stretch beyond it, and the first after that stretch.
};

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_TCP_H_
