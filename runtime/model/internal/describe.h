#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_DESCRIBE_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_DESCRIBE_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/model/internal/schema.h"

// The fields in canonical bytes. With no schema, or with bytes that do not fit it, there is one
// field that shows the bytes.
namespace rubato::internal {

FieldList FieldsOfMessage(const Schema* schema, uint32_t type, std::string_view bytes);
// `kind` is one past the schema's types for a created object.
FieldList FieldsOfState(const Schema* schema, uint32_t kind, std::string_view bytes);

// As in {hits=3 name=x}, on one line.
std::string ShowFields(const FieldList& fields);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_DESCRIBE_H_
