#include "runtime/hosts/key_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "runtime/base/errors.h"
#include "runtime/input/text_file.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kPrefix = "rubato key 1 ";

RunKey KeyFrom(std::istream& in, const std::string& name) {
  std::array<char, 128> buffer{};
  in.getline(buffer.data(), buffer.size());
  const std::string_view line = Trim(buffer.data());
  std::optional<RunKey> key;
  if (line.starts_with(kPrefix)) key = RunKey::FromSecret(std::string(line.substr(kPrefix.size())));
  if (!key) throw InputError(name, " holds no Rubato key");
  return *key;
}

}  // namespace

std::string KeyText(const RunKey& key) { return Text(kPrefix, key.secret_key, "\n"); }

RunKey ReadKey(const std::string& path) {
  if (path == "-") return KeyFrom(std::cin, "standard input");
  std::ifstream in(path);
  struct stat status = {};
  if (!in || stat(path.c_str(), &status) != 0) {
    throw InputError("cannot read the key ", path, ": ", std::strerror(errno));
  }
  if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    throw InputError("the key ", path, " is open to other users; run chmod 600 on it");
  }
  return KeyFrom(in, path);
}

RunKey ReadOrMakeKey(const std::string& path) {
  if (path == "-" || access(path.c_str(), F_OK) == 0) return ReadKey(path);
  // It gets its name only once it is whole, for a process that joins may be looking for it.
  std::string partial = path + ".XXXXXX";
  const Descriptor file(mkostemp(partial.data(), O_CLOEXEC));
  if (file.get() < 0) throw InputError("cannot write the key ", path, ": ", std::strerror(errno));
  RunKey key = RunKey::Generate();
  WriteAll(file.get(), KeyText(key), path);
  std::filesystem::rename(partial, path);
  return key;
}

}  // namespace rubato::internal
