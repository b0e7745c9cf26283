#include "runtime/drivers/status.h"

#include <new>

#include "runtime/base/errors.h"

namespace rubato::internal {

std::string DescribeException() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "the machine is out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception that is not a std::exception";
  }
}

absl::Status StatusOfException() {
  try {
    throw;
  } catch (const InputError& error) {
    return absl::InvalidArgumentError(error.what());
  } catch (const ModelError& error) {
    // One that an event throws does not get here: it is committed, as output is.
    return absl::AbortedError(Text("the model's Build: ", error.what()));
  } catch (const Interrupted& error) {
    return absl::CancelledError(error.what());
  } catch (...) {
    return absl::InternalError(DescribeException());
  }
}

}  // namespace rubato::internal
