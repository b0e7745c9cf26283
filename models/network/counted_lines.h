#ifndef RUBATO_MODELS_NETWORK_COUNTED_LINES_H_
#define RUBATO_MODELS_NETWORK_COUNTED_LINES_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "models/common/words.h"
#include "rubato/model.h"

namespace rubato::network {

// The lines that a file has declared.
struct Declared {
  int64_t count;
  std::string_view kind;  // As in "link".
  std::string_view form;  // A word for each of a line's.
};

// Calls `read` at each such line, and adds the place to its InputError. Lines past them get a note.
void ReadCounted(const TextFile& file, words::WordReader& reader, const Declared& declared,
                 std::vector<std::string>& notes, const std::function<void()>& read);

uint32_t ParseNode(std::string_view text, size_t nodes);

}  // namespace rubato::network

#endif  // RUBATO_MODELS_NETWORK_COUNTED_LINES_H_
