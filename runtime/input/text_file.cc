#include "runtime/input/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <memory>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "runtime/base/descriptor.h"

namespace rubato {
namespace {

constexpr size_t kPieceBytes = size_t{1} << 16;
constexpr std::string_view kUtf8 = "UTF-8";
constexpr std::string_view kOtherEncoding =
    "; this line's encoding is not UTF-8, so it was read as Latin-1. If it is in another, such as "
    "cp1251, GBK or cp932, save the file as UTF-8";
constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

// Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
std::string_view GuessEncoding(std::string_view bytes) {
  if (bytes.size() < 2) return kUtf8;
  if (bytes.starts_with("\xff\xfe") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return kUtf8;
}

// The size of the character that `bytes` start with, or 0 if they do not start as UTF-8 does.
size_t CharacterBytes(std::string_view bytes) {
  const auto at = [&](size_t i) { return i < bytes.size() ? static_cast<uint8_t>(bytes[i]) : 0; };
  const int size = std::countl_one(static_cast<uint8_t>(at(0)));
  if (size == 0) return 1;
  if (size < 2 || size > 4) return 0;
  int code = at(0) & (0x7f >> size);
  for (int i = 1; i < size; ++i) {
    if (at(i) >> 6 != 2) return 0;
    code = code << 6 | (at(i) & 0x3f);
  }
  constexpr std::array kLeast = {0x80, 0x800, 0x10000};
  return code >= kLeast[size - 2] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? size
                                                                                          : 0;
}

// Each byte that is not UTF-8 counts as Latin-1, since one comment may have come from another
// editor than the rest. iconv could not tell: it lets numbers through that are no character.
void AppendUtf8(std::string_view bytes, std::string& text) {
  size_t copied = 0;
  for (size_t at = 0; at < bytes.size();) {
    const size_t size = CharacterBytes(bytes.substr(at));
    at += size;
    if (size > 0) continue;
    text += bytes.substr(copied, at - copied);
    const auto byte = static_cast<uint8_t>(bytes[at]);
    text += {static_cast<char>(0xc0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3f))};
    copied = ++at;
  }
  text += bytes.substr(copied);
}

// Appends `bytes` as UTF-8, and returns false if it stops at broken UTF-16.
bool Convert(std::string& bytes, std::string& text) {
  const std::string_view encoding = GuessEncoding(bytes);
  if (encoding == kUtf8) {
    AppendUtf8(bytes, text);
    return true;
  }
  iconv_t converter = iconv_open(kUtf8.data(), encoding.data());
  internal::OrThrow(reinterpret_cast<intptr_t>(converter), "cannot convert text");
  const absl::Cleanup close = [converter] { iconv_close(converter); };
  char* in = bytes.data();
  bool whole = true;
  for (size_t in_left = bytes.size(); whole && in_left > 0;) {
    std::array<char, kPieceBytes> piece;
    char* out = piece.data();
    size_t out_left = piece.size();
    whole = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    text.append(piece.data(), out);
  }
  return whole;
}

// The numbers of the lines that have a byte which is not UTF-8 before any '#'.
std::vector<size_t> GuessedLines(std::string_view bytes) {
  std::vector<size_t> lines;
  if (GuessEncoding(bytes) != kUtf8) return lines;
  size_t line = 1;
  bool skips = false;
  while (!bytes.empty()) {
    const size_t size = CharacterBytes(bytes);
    if (size == 0 && !std::exchange(skips, true)) lines.push_back(line);
    skips = skips || bytes.front() == '#';
    if (bytes.front() == '\n' || (bytes.front() == '\r' && !bytes.starts_with("\r\n"))) {
      ++line;
      skips = false;
    }
    bytes.remove_prefix(std::max<size_t>(size, 1));
  }
  return lines;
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

TextFile internal::ReadTextFile(const std::string& path, size_t most_bytes) {
  most_bytes = std::min(most_bytes, kMaxFileBytes);
  const auto unreadable = [&] { return InputError(path, ": ", std::strerror(errno)); };
  const auto too_large = [&] {
    return InputError(
        path, ": this file may have at most ",
        most_bytes % (1 << 20) == 0 ? Text(most_bytes >> 20, " MiB") : Text(most_bytes, " bytes"));
  };
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status = {};
  if (file.get() < 0 || fstat(file.get(), &status) < 0) throw unreadable();
  if (static_cast<size_t>(status.st_size) > most_bytes) throw too_large();
  // zlib passes on a file that is not packed.
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> stream(
      gzdopen(fcntl(file.get(), F_DUPFD_CLOEXEC, 0), "rb"), &gzclose);
  if (stream == nullptr) throw unreadable();

  std::string bytes;
  std::array<char, kPieceBytes> buffer;
  size_t in_line = 0;
  while (true) {
    const int count = gzread(stream.get(), buffer.data(), buffer.size());
    int error = Z_OK;
    gzerror(stream.get(), &error);
    if (error == Z_ERRNO) throw unreadable();
    if (error != Z_OK) throw InputError(path, ": this gzip file is damaged or cut short");
    if (count == 0) break;
    if (bytes.size() + count > most_bytes) throw too_large();
    const std::string_view piece(buffer.data(), count);
    bytes += piece;
    in_line = piece.find_first_of("\r\n") == std::string_view::npos ? in_line + count : 0;
    // The constructor refuses both, in any encoding.
    if (in_line > 2 * kMaxLineBytes + kPieceBytes ||
        piece.find(std::string_view("\0\0\0\0", 4)) != std::string_view::npos) {
      break;
    }
  }
  return {path, std::move(bytes)};
}

TextFile::TextFile(std::string path, std::string bytes) : path_(std::move(path)) {
  text_.reserve(bytes.size());
  const bool whole = Convert(bytes, text_);
  if (text_.size() != bytes.size()) guessed_lines_ = GuessedLines(bytes);
  size_t start = 0;
  while (text_.compare(start, kByteOrderMark.size(), kByteOrderMark) == 0) {
    start += kByteOrderMark.size();
  }
  text_.erase(0, start);
  text_.resize(text_.find_last_not_of('\x1a') + 1);  // DOS ends a file with these.
  UnifyLineEnds(text_);

  const auto line_at = [&](const char* place) {
    return 1 + std::count(std::as_const(text_).data(), place, '\n');
  };
  if (const size_t zero = text_.find('\0'); zero != std::string::npos) {
    Fail(line_at(&text_[zero]), "this is binary data, not text; unpack it if it is compressed");
  }
  for (size_t at = 0; at < text_.size(); ++at) {
    const size_t end = std::min(text_.find('\n', at), text_.size());
    if (end - std::exchange(at, end) > kMaxLineBytes) {
      Fail(line_at(&text_[end]), "a line may have at most ", kMaxLineBytes >> 20, " MiB");
    }
  }
  if (!whole) Fail(line_at(&text_[text_.size()]), "this is binary data, or UTF-16 that is damaged");
  const std::string_view body = Trim(text_);
  for (const char* opening : {"<!doctype html", "<html"}) {
    if (absl::StartsWithIgnoreCase({body.data(), body.size()}, opening)) {
      Fail(line_at(body.data()), "this is a saved HTML page; download the raw file instead");
    }
  }
}

std::string_view TextFile::RemarkOn(size_t line) const {
  return std::ranges::binary_search(guessed_lines_, line) ? kOtherEncoding : "";
}

std::string internal::DoubtAbout(const TextFile& file) {
  if (file.guessed_lines_.empty()) return "";
  return Text(file.path(), ":", file.guessed_lines_.front(), ": the text may be garbled",
              kOtherEncoding);
}

TextFile::LineRange& TextFile::LineRange::operator++() {
  for (line_.text = {}; line_.text.empty() && !rest_.empty(); ++line_.number) {
    const std::string_view whole = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(whole.size() + 1, rest_.size()));
    line_.text = Trim(whole.substr(0, whole.find(comment_)));
  }
  return *this;
}

std::string_view Trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\n\r\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

}  // namespace rubato
