#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_SPELLED_NUMBER_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_SPELLED_NUMBER_H_

#include <optional>
#include <string_view>

namespace rubato::internal {

// What a cell says as a number, if `mark` is its decimal mark. The other of '.' and ',', a space or
// an apostrophe may stand between thousands.
std::optional<double> ReadSpelled(std::string_view cell, char mark);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_SPELLED_NUMBER_H_
