#ifndef RUBATO_TRANSPORT_SERIALIZED_H_
#define RUBATO_TRANSPORT_SERIALIZED_H_

#include <stdexcept>
#include <string>

namespace rubato::internal {

// Past 2 GiB, protobuf only logs an error and writes nothing, which would parse as an empty
// message.
template <typename Proto>
void SerializeInto(const Proto& message, std::string& bytes) {
  if (!message.SerializeToString(&bytes)) {
    throw std::runtime_error("a " + message.GetTypeName() + " takes over 2 GiB");
  }
}

template <typename Proto>
std::string Serialized(const Proto& message) {
  std::string bytes;
  SerializeInto(message, bytes);
  return bytes;
}

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_SERIALIZED_H_
