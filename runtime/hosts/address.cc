#include "runtime/hosts/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <memory>

#include "absl/strings/match.h"
#include "runtime/base/descriptor.h"
#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

std::string NumberOf(const sockaddr_in& address) {
  std::array<char, INET_ADDRSTRLEN> text{};
  return inet_ntop(AF_INET, &address.sin_addr, text.data(), text.size());
}

}  // namespace

Address Address::Parse(std::string_view text) {
  const size_t colon = text.find(':');
  Address address{std::string(text.substr(0, colon))};
  if (colon == std::string_view::npos) return address;
  const std::optional<uint16_t> port = ParseAll<uint16_t>(text.substr(colon + 1));
  if (!port) throw InputError(Quoted(text), " must be HOST:PORT, with a name or an IPv4 address");
  address.port = *port;
  return address;
}

std::string NameOfThisMachine() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

bool IsThisMachine(const std::string& host) {
  const std::string own = NameOfThisMachine();
  return host == "127.0.0.1" || absl::EqualsIgnoreCase(host, "localhost") ||
         absl::EqualsIgnoreCase(host, own) ||
         absl::EqualsIgnoreCase(host, own.substr(0, own.find('.')));
}

bool IsLoopback(const std::string& number) { return number.starts_with("127."); }

std::string Resolve(const std::string& host) {
  addrinfo wanted = {};
  wanted.ai_family = AF_INET;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found)) {
    throw InputError("cannot find the host ", Quoted(host), ": ", gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owned(found, &freeaddrinfo);
  return NumberOf(*reinterpret_cast<sockaddr_in*>(found->ai_addr));
}

std::string InterfaceFor(const std::string& host) {
  in_addr number = {};
  if (host == "localhost") return "127.0.0.1";
  return inet_pton(AF_INET, host.c_str(), &number) == 1 ? host : kAllInterfaces;
}

std::string OwnAddressToward(const std::string& number) {
  const Descriptor probe(
      OrThrow(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "cannot open a socket"));
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_port = htons(1);
  inet_pton(AF_INET, number.c_str(), &address.sin_addr);
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (connect(probe.get(), generic, size) != 0 || getsockname(probe.get(), generic, &size) != 0) {
    throw InputError("cannot reach ", number, ": ", std::strerror(errno));
  }
  return NumberOf(address);
}

std::vector<std::string> SeenFromHere(std::vector<std::string> addresses,
                                      const std::string& coordinator) {
  for (std::string& address : addresses) {
    const Address parsed = Address::Parse(address);
    if (parsed.host == kAllInterfaces) address = Text(coordinator, ":", parsed.port);
  }
  return addresses;
}

}  // namespace rubato::internal
