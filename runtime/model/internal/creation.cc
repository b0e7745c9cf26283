#include "runtime/model/internal/creation.h"

#include <charconv>

#include "runtime/base/hash.h"

namespace rubato::internal {

ObjectId CreatedId(std::string_view name) {
  constexpr size_t kMaxDigits = 12;
  constexpr uint64_t kCreated = uint64_t{1} << (Message::kIdBits - 1);
  size_t stem = name.find_last_not_of("0123456789") + 1;
  // Leading zeros belong to the stem, or "a01" would be "a1".
  while (stem < name.size() && (name[stem] == '0' || name.size() - stem > kMaxDigits)) ++stem;
  uint64_t number = 0;
  std::from_chars(name.data() + stem, name.data() + name.size(), number);
  return ObjectAt(kCreated | (Hash(name.substr(0, stem)) + number) % kCreated);
}

}  // namespace rubato::internal
