#ifndef RUBATO_RUNTIME_HOSTS_ADDRESS_H_
#define RUBATO_RUNTIME_HOSTS_ADDRESS_H_

#include <string>
#include <string_view>
#include <vector>

#include "transport/curve.h"

namespace rubato::internal {

// A host and a port. A *number* below is an IPv4 or IPv6 address, as text. Functions throw
// InputError.
struct Address {
  // Reads HOST, HOST:PORT or :PORT. Before a port, an IPv6 number stands in brackets.
  static Address Parse(std::string_view text);
  std::string ToString() const;

  std::string host;
  int port = 0;
};

// Reads PORT or FIRST-LAST. The host is left empty.
Interface ParsePorts(std::string_view text);

std::string NameOfThisMachine();
bool IsThisMachine(const std::string& host);
bool IsNumber(const std::string& host);
bool IsLoopback(const std::string& number);

// The host's number, for IPv4 if it has one that this machine can reach.
std::string Resolve(const std::string& host);

// Where to listen, so as to be reached as `host`. A machine's own name often resolves to loopback
// there, so only a number or "localhost" narrows it.
std::string InterfaceFor(const std::string& host);

// The number from which this machine reaches `number`. It sends nothing.
std::string OwnAddressToward(const std::string& number);

// Only the coordinator's machine listens on all interfaces, so such an address stands for it.
std::vector<std::string> SeenFromHere(std::vector<std::string> addresses,
                                      const std::string& coordinator);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ADDRESS_H_
