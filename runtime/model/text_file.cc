#include "runtime/model/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "transport/descriptor.h"

namespace rubato {
namespace {

std::optional<std::string> ToUtf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  std::string text;
  char* in = bytes.data();
  size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    std::array<char, 1 << 16> piece;
    char* out = piece.data();
    size_t out_left = piece.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    text.append(piece.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

// Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
const char* GuessEncoding(std::string_view bytes) {
  if (bytes.size() < 2) return "UTF-8";
  if (bytes.starts_with("\xff\xfe") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return "UTF-8";
}

void UnifyLineEnds(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

TextFile TextFile::Read(const std::string& path) {
  const auto unreadable = [&] { return InputError(path, ": ", std::strerror(errno)); };
  const auto too_large = [&] {
    return InputError(path, ": an input file may have ", kMaxFileBytes >> 20, " MiB");
  };
  const internal::Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status = {};
  if (file.get() < 0 || fstat(file.get(), &status) < 0) throw unreadable();
  if (static_cast<size_t>(status.st_size) > kMaxFileBytes) throw too_large();
  std::string bytes;
  std::array<char, 1 << 16> piece;
  while (const ssize_t count = read(file.get(), piece.data(), piece.size())) {
    if (count < 0) throw unreadable();
    if (bytes.size() + count > kMaxFileBytes) throw too_large();
    bytes.append(piece.data(), count);
  }
  return {path, std::move(bytes)};
}

TextFile::TextFile(std::string path, std::string bytes) : path_(std::move(path)) {
  std::optional<std::string> text = ToUtf8(bytes, GuessEncoding(bytes));
  if (!text) text = ToUtf8(bytes, "ISO-8859-1");
  text_ = std::move(text).value_or("");
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  if (text_.starts_with(kMark)) text_.erase(0, kMark.size());
  UnifyLineEnds(text_);

  const auto line_at = [&](const char* place) {
    return 1 + std::count(std::as_const(text_).data(), place, '\n');
  };
  if (const size_t zero = text_.find('\0'); zero != std::string::npos) {
    Fail(line_at(&text_[zero]), "this is binary data, not text; unpack it if it is compressed");
  }
  const std::string_view body = Trim(text_);
  for (const char* opening : {"<!doctype html", "<html"}) {
    if (absl::StartsWithIgnoreCase({body.data(), body.size()}, opening)) {
      Fail(line_at(body.data()), "this is a saved HTML page; download the raw file instead");
    }
  }
}

std::vector<TextFile::Line> TextFile::Lines(char comment) const& {
  std::vector<Line> lines;
  std::string_view rest = text_;
  for (size_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const std::string_view text = Trim(line.substr(0, line.find(comment)));
    if (!text.empty()) lines.push_back({number, text});
  }
  return lines;
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\n\r\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

}  // namespace rubato
