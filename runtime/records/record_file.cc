#include "runtime/records/record_file.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "runtime/base/errors.h"
#include "runtime/codec/codec.h"

namespace rubato::internal {
namespace {

using SizeAndCrc = std::pair<uint32_t, uint32_t>;

// A damaged size must not cost more memory than the file has bytes.
std::string ReadUpTo(std::istream& in, size_t size) {
  constexpr size_t kPiece = size_t{1} << 16;
  std::string bytes;
  while (bytes.size() < size && in) {
    const size_t before = bytes.size();
    bytes.resize(std::min(size, before + kPiece));
    in.read(&bytes[before], static_cast<std::streamsize>(bytes.size() - before));
    bytes.resize(before + in.gcount());
  }
  return bytes;
}

}  // namespace

uint32_t Crc32(std::string_view bytes, uint32_t so_far) {
  // zlib takes a null pointer as the request for a first value.
  if (bytes.empty()) return so_far;
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string FileHeading(std::string_view kind, int version) {
  return Text("rubato ", kind, " ", version, "\n");
}

std::string RecordHeading(std::string_view record) {
  if (record.size() > kMaxRecordBytes) {
    throw std::runtime_error(
        Text("a record takes ", record.size(), " bytes; the limit is ", kMaxRecordBytes));
  }
  return Encode(SizeAndCrc(record.size(), Crc32(record)));
}

RecordReader::RecordReader(std::istream& in, std::string path, std::string_view kind, int newest)
    : in_(in), path_(std::move(path)) {
  std::array<char, 64> buffer{};
  in.getline(buffer.data(), buffer.size());
  const std::string_view line = buffer.data();
  const std::string_view number = line.substr(line.rfind(' ') + 1);
  int version = 0;
  std::from_chars(number.data(), number.data() + number.size(), version);
  if (version < 1 || Text(line, "\n") != FileHeading(kind, version)) {
    throw Damage(path_, " is damaged, or is no Rubato ", kind);
  }
  if (version > newest) {
    throw InputError(path_, " has format version ", version, ", and this release reads up to ",
                     newest, "; use a later one");
  }
}

std::optional<std::string> RecordReader::Next() {
  ++records_;
  const std::string heading = ReadUpTo(in_, Codec<SizeAndCrc>::kSize);
  if (in_.bad()) Damaged("cannot be read");
  if (heading.empty()) return std::nullopt;
  if (heading.size() < Codec<SizeAndCrc>::kSize) Damaged("is cut short");
  const auto [size, crc] = Decode<SizeAndCrc>(heading);
  std::string record = ReadUpTo(in_, std::min<size_t>(size, kMaxRecordBytes));
  if (record.size() < size) Damaged("is cut short");
  if (Crc32(record) != crc) Damaged("fails its checksum");
  return record;
}

void RecordReader::Damaged(std::string_view cause) const {
  throw Damage(path_, " is damaged: record ", records_, " ", cause);
}

}  // namespace rubato::internal
