#include "runtime/hosts/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>

#include "absl/strings/match.h"
#include "runtime/base/descriptor.h"
#include "runtime/base/errors.h"

namespace rubato::internal {
namespace {

constexpr const char* kAllOfIpv4 = "0.0.0.0";
constexpr const char* kAllOfBoth = "::";

using Found = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

// With AI_NUMERICHOST it is null for a name.
Found LookUp(const std::string& host, int flags) {
  addrinfo wanted = {};
  wanted.ai_socktype = SOCK_DGRAM;
  wanted.ai_flags = flags;
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), "1", &wanted, &found);
  if (error != 0 && flags == 0)
    throw InputError("cannot find the host ", Quoted(host), ": ", gai_strerror(error));
  return {found, &freeaddrinfo};
}

std::string NumberOf(const sockaddr* address, socklen_t size) {
  std::array<char, NI_MAXHOST> text{};
  getnameinfo(address, size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  return text.data();
}

// The number from which this machine reaches `other`. If there is none, errno says why.
std::optional<std::string> SourceToward(const addrinfo& other) {
  const Descriptor probe(socket(other.ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  sockaddr_storage own = {};
  socklen_t size = sizeof own;
  auto* generic = reinterpret_cast<sockaddr*>(&own);
  if (probe.get() < 0 || connect(probe.get(), other.ai_addr, other.ai_addrlen) != 0 ||
      getsockname(probe.get(), generic, &size) != 0) {
    return std::nullopt;
  }
  return NumberOf(generic, size);
}

}  // namespace

Address Address::Parse(std::string_view text) {
  if (IsNumber(std::string(text))) return {std::string(text)};
  const bool has_brackets = text.starts_with('[') && text.find(']') != std::string_view::npos;
  const size_t end = has_brackets ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  Address address{std::string(has_brackets ? text.substr(1, end - 2) : text.substr(0, end))};
  if (end == text.size()) return address;
  const std::optional<uint16_t> port = ParseAll<uint16_t>(text.substr(end + 1));
  if (text[end] != ':' || !port)
    throw InputError(Quoted(text), " must be HOST:PORT, or for IPv6, [ADDRESS]:PORT");
  address.port = *port;
  return address;
}

std::string Address::ToString() const {
  return host.find(':') == std::string::npos ? Text(host, ":", port) : Text("[", host, "]:", port);
}

Interface ParsePorts(std::string_view text) {
  const size_t dash = text.find('-');
  const std::optional<uint16_t> first = ParseAll<uint16_t>(text.substr(0, dash));
  const std::optional<uint16_t> last =
      dash == std::string_view::npos ? first : ParseAll<uint16_t>(text.substr(dash + 1));
  if (!first || !last || *first == 0 || *last < *first) {
    throw InputError("--ports: ", Quoted(text),
                     " must be a rising range from 1 to 65535, as in 7000-7009");
  }
  return {"", *first, *last};
}

std::string NameOfThisMachine() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

bool IsThisMachine(const std::string& host) {
  const std::string own = NameOfThisMachine();
  return host == "127.0.0.1" || host == "::1" || absl::EqualsIgnoreCase(host, "localhost") ||
         absl::EqualsIgnoreCase(host, own) ||
         absl::EqualsIgnoreCase(host, own.substr(0, own.find('.')));
}

bool IsNumber(const std::string& host) {
  in_addr unused = {};
  return host.find(':') == std::string::npos ? inet_pton(AF_INET, host.c_str(), &unused) == 1
                                             : LookUp(host, AI_NUMERICHOST) != nullptr;
}

bool IsLoopback(const std::string& number) { return number.starts_with("127.") || number == "::1"; }

std::string Resolve(const std::string& host) {
  const Found found = LookUp(host, 0);
  const addrinfo* best = found.get();  // Those that it can reach come first.
  for (const addrinfo* one = best; one != nullptr && best->ai_family != AF_INET;
       one = one->ai_next) {
    if (one->ai_family == AF_INET && SourceToward(*one)) best = one;
  }
  return NumberOf(best->ai_addr, best->ai_addrlen);
}

std::string InterfaceFor(const std::string& host) {
  if (host == "localhost") return "127.0.0.1";
  if (IsNumber(host)) return host;
  return Descriptor(socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0)).get() >= 0 ? kAllOfBoth
                                                                                : kAllOfIpv4;
}

std::string OwnAddressToward(const std::string& number) {
  const std::optional<std::string> own = SourceToward(*LookUp(number, 0));
  if (!own) throw InputError("cannot reach ", number, ": ", std::strerror(errno));
  return *own;
}

std::vector<std::string> SeenFromHere(std::vector<std::string> addresses,
                                      const std::string& coordinator) {
  for (std::string& address : addresses) {
    const Address parsed = Address::Parse(address);
    if (parsed.host == kAllOfIpv4 || parsed.host == kAllOfBoth)
      address = Address{coordinator, parsed.port}.ToString();
  }
  return addresses;
}

}  // namespace rubato::internal
