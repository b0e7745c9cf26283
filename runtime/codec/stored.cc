#include "runtime/codec/stored.h"

#include <cxxabi.h>

#include <cstdlib>

#include "runtime/base/errors.h"
#include "runtime/base/hash.h"

namespace rubato::internal {
namespace {

// Canonical bytes end in a valid one only by a chance of 2^-64.
struct Footer {
  static Footer For(uint64_t hidden_bytes) {
    constexpr uint64_t kMark = 0x6869'6464'656e'2e31;  // "hidden.1"
    return {hidden_bytes, Hash(hidden_bytes, kMark)};
  }

  uint64_t hidden_bytes;
  uint64_t check;
};
constexpr size_t kFooterBytes = Codec<Footer>::kSize;

}  // namespace

std::string Storer::Finish(std::string canonical) const {
  if (!hidden.empty()) canonical.append(hidden).append(Encode(Footer::For(hidden.size())));
  return canonical;
}

Loader::Loader(std::string_view stored, const std::type_info& state)
    : canonical{stored}, state(state) {
  if (stored.size() < kFooterBytes) return;
  const size_t end = stored.size() - kFooterBytes;
  const auto footer = Decode<Footer>(stored.substr(end));
  if (footer.hidden_bytes > end || footer.check != Footer::For(footer.hidden_bytes).check) return;
  canonical.rest = stored.substr(0, end - footer.hidden_bytes);
  hidden = Reader{stored.substr(canonical.rest.size(), footer.hidden_bytes)};
}

void Loader::Refuse() const {
  const std::unique_ptr<char, decltype(&std::free)> name(
      abi::__cxa_demangle(state.name(), nullptr, nullptr, nullptr), &std::free);
  throw ModelError("cannot restore a ", name ? name.get() : state.name(),
                   ": a comparator or hasher in it was not stored, and is not known to be the one "
                   "that Build gives it; make that a struct of numbers, or name its fields with "
                   "RUBATO_FIELDS, and run again from the start");
}

}  // namespace rubato::internal
