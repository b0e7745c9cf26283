#include "runtime/codec/functors.h"

#include "runtime/base/hash.h"

// The linker's bounds of the program's code. A shared library has none.
extern "C" [[gnu::weak]] const char __executable_start, etext;

namespace rubato::internal {
namespace {

uintptr_t CodeStart() { return reinterpret_cast<uintptr_t>(&__executable_start); }
uintptr_t CodeBytes() { return reinterpret_cast<uintptr_t>(&etext) - CodeStart(); }

}  // namespace

Signature Signature::OfCode(const void* function) {
  if (function == nullptr) return {kUnset};
  // An address differs from run to run, but its place within the program does not.
  const uint64_t offset = reinterpret_cast<uintptr_t>(function) - CodeStart();
  return CodeStart() != 0 && offset < CodeBytes() ? OfBytes(Encode(offset)) : Signature();
}

Signature Signature::OfBytes(std::string_view bytes) { return {Hash(bytes), Hash(CodeBytes(), 0)}; }

Signature::Match Signature::Matches(const Signature& other) const {
  if ((value == kUnset) != (other.value == kUnset)) return Match::kNo;
  if (program != 0 && other.program != 0 && program != other.program) return Match::kPerhaps;
  if (value != other.value) return Match::kNo;
  return value == kUnknown ? Match::kPerhaps : Match::kYes;
}

}  // namespace rubato::internal
