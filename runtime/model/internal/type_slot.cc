#include "runtime/model/internal/type_slot.h"

#include <cxxabi.h>

#include <cstdlib>
#include <memory>

#include "runtime/base/errors.h"

namespace rubato::internal {

size_t& TypeSlotCount() {
  static size_t count = 0;
  return count;
}

std::vector<const size_t*>& TimerSlots() {
  static std::vector<const size_t*> slots;
  return slots;
}

void RefuseUnlisted(const std::type_info& type) {
  throw ModelError("asks for each ", TypeName(type), ", which the model's Messages do not list");
}

std::string TypeName(const std::type_info& type) {
  const std::unique_ptr<char, decltype(&std::free)> demangled(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), &std::free);
  const std::string name = demangled ? demangled.get() : type.name();
  const size_t scope = name.rfind("::", name.find('<'));
  return scope == std::string::npos ? name : name.substr(scope + 2);
}

}  // namespace rubato::internal
