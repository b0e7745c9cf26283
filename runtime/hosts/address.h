#ifndef RUBATO_RUNTIME_HOSTS_ADDRESS_H_
#define RUBATO_RUNTIME_HOSTS_ADDRESS_H_

#include <string>
#include <string_view>
#include <vector>

// Addresses are IPv4. Functions throw InputError.
namespace rubato::internal {

inline constexpr const char* kAllInterfaces = "0.0.0.0";

struct Address {
  // Reads HOST, HOST:PORT or :PORT.
  static Address Parse(std::string_view text);

  std::string host;
  int port = 0;
};

std::string NameOfThisMachine();
bool IsThisMachine(const std::string& host);
bool IsLoopback(const std::string& number);

// The host's address, as numbers.
std::string Resolve(const std::string& host);
// Where to listen, so as to be reached as `host`. A machine's own name often resolves to loopback
// there, so only an address or "localhost" narrows it.
std::string InterfaceFor(const std::string& host);
// The address from which this machine reaches `number`. It sends nothing.
std::string OwnAddressToward(const std::string& number);

// Only the coordinator's machine listens on all interfaces, so that address stands for it.
std::vector<std::string> SeenFromHere(std::vector<std::string> addresses,
                                      const std::string& coordinator);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_ADDRESS_H_
