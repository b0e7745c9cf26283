#include "tools/conformance/flags.h"

#include <memory>
#include <random>

#include "runtime/run/simulation.h"

namespace rubato::conformance {

std::vector<std::string> FlagsOfProtocol(const std::string& name, uint64_t seed) {
  std::vector<std::string> flags = {"--sync=" + name};
  std::mt19937_64 dice(~seed);
  const std::unique_ptr<Protocol> protocol = internal::ProtocolRegistry::Make(name);
  internal::ParameterSet declared;
  protocol->Declare(declared);
  for (const internal::DeclaredParameter& flag : declared.list()) {
    if (!internal::OnlyTunes(name, flag.name())) continue;
    std::vector<std::string> values = flag.words();
    for (const char* value : {"0", "1", "3", "20", "1000"}) values.emplace_back(value);
    std::erase_if(values, [&](const std::string& value) {
      try {
        declared.Set(flag.name(), value);
        return false;
      } catch (const InputError&) {
        return true;
      }
    });
    const size_t choice = dice() % (values.size() + 1);
    if (choice < values.size()) flags.push_back(Text("--", flag.name(), "=", values[choice]));
  }
  return flags;
}

}  // namespace rubato::conformance
