#include "runtime/strategy/protocols.h"

namespace rubato::internal {

Protocols DeclareProtocols(ParameterSet& flags) {
  Protocols protocols;
  for (const auto& [name, entry] : ProtocolRegistry::All()) {
    Protocol& protocol = *(protocols[name] = entry.make());
    flags.AddForProtocol(name, entry.origin, [&](Parameters& own) { protocol.Declare(own); });
  }
  return protocols;
}

std::string ReferenceProtocol() {
  const std::string renamed = Text(kRenamedPrefix, kIndispensable<Protocol>);
  return ProtocolRegistry::All().contains(renamed) ? renamed : Text(kIndispensable<Protocol>);
}

}  // namespace rubato::internal
