#include "runtime/model/codec.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/message_lite.h>

#include "runtime/model/errors.h"

namespace rubato::internal {

void ThrowUndecodable() { throw ModelError("stored bytes do not fit the type that reads them"); }

std::string SerializeInOrder(const google::protobuf::MessageLite& message) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream stream(&bytes);
    google::protobuf::io::CodedOutputStream coded(&stream);
    coded.SetSerializationDeterministic(true);  // Sorts map fields.
    message.SerializePartialToCodedStream(&coded);
  }
  return bytes;
}

}  // namespace rubato::internal
