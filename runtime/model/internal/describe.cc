#include "runtime/model/internal/describe.h"

#include <exception>

#include "absl/strings/escaping.h"
#include "runtime/model/internal/creation.h"

namespace rubato::internal {
namespace {

template <typename Decoder>
FieldList OrBytes(const Schema* schema, std::string_view bytes, Decoder decode) {
  try {
    if (schema != nullptr) return decode();
  } catch (const std::exception&) {
  }
  return {{"bytes", ShowBytes(bytes)}};
}

FieldList FieldsOfCreation(const Schema& schema, std::string_view bytes) {
  if (bytes.empty()) return {};
  const auto creation = Decode<Creation>(bytes);
  FieldList fields = schema.objects.at(creation.type).fields(creation.state);
  fields.insert(fields.begin(), {"(name)", creation.name});
  return fields;
}

}  // namespace

FieldList FieldsOfMessage(const Schema* schema, uint32_t type, std::string_view bytes) {
  return OrBytes(schema, bytes, [&] {
    const auto fields = schema->message_fields.at(type);
    return fields != nullptr ? fields(bytes) : FieldsOfCreation(*schema, bytes);
  });
}

FieldList FieldsOfState(const Schema* schema, uint32_t kind, std::string_view bytes) {
  return OrBytes(schema, bytes, [&] {
    return kind < schema->objects.size() ? schema->objects[kind].fields(bytes)
                                         : FieldsOfCreation(*schema, bytes);
  });
}

std::string ShowFields(const FieldList& fields) {
  std::string text;
  for (const Field& field : fields) {
    text += Text(text.empty() ? "" : " ", field.path, "=", absl::Utf8SafeCEscape(field.value));
  }
  return Text("{", text, "}");
}

}  // namespace rubato::internal
