#include "models/network/counted_lines.h"

#include <optional>

#include "models/common/words.h"

namespace rubato::network {

void ReadCounted(const TextFile& file, words::WordReader& reader, const Declared& declared,
                 std::vector<std::string>& notes, const std::function<void()>& read) {
  const size_t width = words::WordsOf(declared.form).size();
  for (int64_t done = 0; done < declared.count; ++done) {
    if (!(done == 0 ? reader.SkipHeader() : reader.Next()))
      reader.Fail("the file ends after ", done, " of the ", declared.count, " ", declared.kind,
                  "s that it declares");
    if (!reader.has_number()) {
      reader.Fail(Quoted(reader.words().front()), " stands where ", declared.kind, " ", done + 1,
                  " of the ", declared.count, " that the file declares should begin");
    }
    if (reader.words().size() != width) {
      reader.Fail("a ", declared.kind, " is ", declared.form, ", but this line has ",
                  reader.words().size(), " values");
    }
    reader.Within(read);
  }
  if (!reader.Next()) return;
  notes.push_back(Text(file.path(), ":", reader.line(), ": the file declares ", declared.count, " ",
                       declared.kind, declared.count == 1 ? "" : "s",
                       ", so the lines from here on are ignored"));
}

uint32_t ParseNode(std::string_view text, size_t nodes) {
  const std::optional<double> number = words::As<double>(text);
  if (number && *number >= 0 && *number < static_cast<double>(nodes) &&
      *number == static_cast<uint32_t>(*number))
    return static_cast<uint32_t>(*number);
  throw InputError("unknown node ", Quoted(text), "; the nodes are 0 to ", nodes - 1);
}

}  // namespace rubato::network
