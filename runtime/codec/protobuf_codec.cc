// The canonical bytes of a protobuf message. Each field that is set is its number, a count and that
// many values, in the order of the numbers; a map's entries are sorted. Then come a number of 0,
// and the fields that the message's type does not know, as a string in protobuf's own encoding.

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>
#include <google/protobuf/unknown_field_set.h>

#include "runtime/codec/codec.h"

namespace rubato::internal {
namespace {

using google::protobuf::FieldDescriptor;
using Proto = google::protobuf::Message;
using Reflection = google::protobuf::Reflection;

// Ten times what protobuf's own parser allows.
constexpr int kMaxDepth = 1000;

// How reflection reaches the fields of one type.
template <typename T>
struct Accessors {
  T (Reflection::*get)(const Proto&, const FieldDescriptor*) const;
  T (Reflection::*get_at)(const Proto&, const FieldDescriptor*, int) const;
  void (Reflection::*set)(Proto*, const FieldDescriptor*, T) const;
  void (Reflection::*add)(Proto*, const FieldDescriptor*, T) const;
};

// For a field that is no message.
template <typename Visit>
void WithAccessors(const FieldDescriptor& field, Visit visit) {
#define RUBATO_CASE(kind, T, Name)                                                    \
  case FieldDescriptor::kind:                                                         \
    return visit(Accessors<T>{&Reflection::Get##Name, &Reflection::GetRepeated##Name, \
                              &Reflection::Set##Name, &Reflection::Add##Name})
  switch (field.cpp_type()) {
    RUBATO_CASE(CPPTYPE_INT32, int32_t, Int32);
    RUBATO_CASE(CPPTYPE_INT64, int64_t, Int64);
    RUBATO_CASE(CPPTYPE_UINT32, uint32_t, UInt32);
    RUBATO_CASE(CPPTYPE_UINT64, uint64_t, UInt64);
    RUBATO_CASE(CPPTYPE_DOUBLE, double, Double);
    RUBATO_CASE(CPPTYPE_FLOAT, float, Float);
    RUBATO_CASE(CPPTYPE_BOOL, bool, Bool);
    RUBATO_CASE(CPPTYPE_ENUM, int, EnumValue);
    RUBATO_CASE(CPPTYPE_STRING, std::string, String);
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return;
  }
#undef RUBATO_CASE
}

std::string EncodeValue(const Proto& message, const FieldDescriptor& field, int index) {
  const Reflection& reflection = *message.GetReflection();
  if (field.message_type() != nullptr) {
    return EncodeProtobuf(field.is_repeated()
                              ? reflection.GetRepeatedMessage(message, &field, index)
                              : reflection.GetMessage(message, &field));
  }
  std::string bytes;
  WithAccessors(field, [&](auto accessors) {
    bytes = Encode(field.is_repeated() ? (reflection.*accessors.get_at)(message, &field, index)
                                       : (reflection.*accessors.get)(message, &field));
  });
  return bytes;
}

void DecodeInto(Reader& reader, Proto& message, int depth) {
  if (depth > kMaxDepth) ThrowUndecodable();
  const Reflection& reflection = *message.GetReflection();
  while (const auto number = Read<uint32_t>(reader)) {
    const FieldDescriptor* field =
        message.GetDescriptor()->FindFieldByNumber(static_cast<int>(number));
    if (field == nullptr) field = reflection.FindKnownExtensionByNumber(static_cast<int>(number));
    if (field == nullptr) ThrowUndecodable();
    for (auto count = Read<uint32_t>(reader); count > 0; --count) {
      if (field->message_type() != nullptr) {
        DecodeInto(reader,
                   field->is_repeated() ? *reflection.AddMessage(&message, field)
                                        : *reflection.MutableMessage(&message, field),
                   depth + 1);
      }
      WithAccessors(*field, [&]<typename T>(Accessors<T> accessors) {
        (reflection.*(field->is_repeated() ? accessors.add : accessors.set))(&message, field,
                                                                             Read<T>(reader));
      });
    }
  }
  const auto unknown = Read<std::string>(reader);
  if (!unknown.empty() && !reflection.MutableUnknownFields(&message)->ParseFromString(unknown)) {
    ThrowUndecodable();
  }
}

}  // namespace

std::string EncodeProtobuf(const Proto& message) {
  const Reflection& reflection = *message.GetReflection();
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  std::vector<const FieldDescriptor*> fields;
  if (type.map_key() != nullptr) {
    fields = {type.map_key(), type.map_value()};  // Whether these count as set is up to protobuf.
  } else {
    reflection.ListFields(message, &fields);
  }
  std::string bytes;
  for (const FieldDescriptor* field : fields) {
    std::vector<std::string> values(field->is_repeated() ? reflection.FieldSize(message, field)
                                                         : 1);
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = EncodeValue(message, *field, static_cast<int>(i));
    if (field->is_map()) std::ranges::sort(values);
    bytes += Encode(std::pair<uint32_t, uint32_t>(field->number(), values.size()));
    for (const std::string& value : values) bytes += value;
  }
  std::string unknown;
  reflection.GetUnknownFields(message).SerializeToString(&unknown);
  return bytes + Encode(std::pair(uint32_t{0}, unknown));
}

void DecodeProtobuf(Reader& reader, Proto& message) {
  message.Clear();
  DecodeInto(reader, message, 0);
}

}  // namespace rubato::internal
