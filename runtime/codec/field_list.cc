#include "runtime/codec/field_list.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "runtime/base/hash.h"
#include "runtime/input/text_file.h"

namespace rubato::internal {
namespace {

std::string Joined(const std::string& path, std::string_view name) {
  return Text(path, path.empty() ? "" : ".", name);
}

}  // namespace

std::string ShowBytes(std::string_view bytes) {
  constexpr size_t kMostShown = 32;
  if (bytes.size() <= kMostShown) return "x" + absl::BytesToHexString({bytes.data(), bytes.size()});
  return absl::StrFormat("(%d bytes, hash %016x)", bytes.size(), Hash(bytes));
}

std::string PathToLast(const std::string& path, std::string_view text) {
  const auto in_name = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const auto last = std::find_if(text.rbegin(), text.rend(), in_name);
  return Joined(path, {std::find_if_not(last, text.rend(), in_name).base(), last.base()});
}

std::string PathToListed(const std::string& path, std::string_view list, size_t index) {
  for (; index > 0; --index) list.remove_prefix(list.find(',') + 1);
  return Joined(path, Trim(list.substr(0, list.find(','))));
}

}  // namespace rubato::internal
