#include "runtime/codec/codec.h"

#include "runtime/base/errors.h"

namespace rubato::internal {

void ThrowUndecodable() { throw ModelError("stored bytes do not fit the type that reads them"); }

}  // namespace rubato::internal
