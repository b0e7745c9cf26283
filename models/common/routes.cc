#include "models/common/routes.h"

namespace toml_input {

void Names::Add(const Value& name) {
  const std::string& text = name.String();
  if (text.empty() || text.size() > kMaxKeyBytes) {
    name.Fail("a name must have from 1 to ", kMaxKeyBytes, " bytes");
  }
  if (!numbers_.emplace(text, numbers_.size()).second) {
    name.Fail("the name ", rubato::Quoted(text), " is already taken");
  }
}

uint32_t Names::Find(std::string_view name, const Value& where) const {
  const auto found = numbers_.find(name);
  if (found == numbers_.end()) where.Fail("nothing is named ", rubato::Quoted(name));
  return found->second;
}

Routes Routes::Read(const Value& value, const Names& names) {
  Routes routes;
  if (value.is_string()) {
    routes.routes_.push_back({names.Find(value.String(), value), 1});
    return routes;
  }
  if (!value.is_table()) {
    value.Fail(value.key(), " must be a name in quotes, or shares as in { a = 0.7, b = 0.3 }");
  }
  double sum = 0;
  for (const Value& entry : value.Entries()) {
    const uint32_t to = names.Find(entry.key(), entry);
    const double share = entry.Number(0, 1);
    sum += share;
    if (share > 0) routes.routes_.push_back({to, std::min(sum, 1.0)});
  }
  if (sum > 1 + kShareTolerance) {
    value.Fail("the shares of ", value.key(), " sum to ", rubato::Fixed{sum, 5}, ", more than 1");
  }
  if (sum >= 1 - kShareTolerance) routes.routes_.back().below = 1;
  return routes;
}

}  // namespace toml_input
