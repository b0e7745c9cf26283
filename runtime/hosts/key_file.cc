#include "runtime/hosts/key_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <thread>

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
  RunKey key = RunKey::Generate();
  WritePrivateFile(path, KeyText(key));
  return key;
}

void WritePrivateFile(const std::string& path, const std::string& text) {
  std::string partial = path + ".XXXXXX";
  {
    const Descriptor file(mkostemp(partial.data(), O_CLOEXEC));
    if (file.get() < 0) throw InputError("cannot write the key ", path, ": ", std::strerror(errno));
    WriteAll(file.get(), text, path);
  }
  std::filesystem::rename(partial, path);
}

bool AwaitFile(const std::string& path, std::chrono::nanoseconds wait) {
  const auto deadline = std::chrono::steady_clock::now() + wait;
  while (path != "-" && access(path.c_str(), F_OK) != 0) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    // NFS remembers that a name is missing, until its folder is opened again.
    const Descriptor folder(
        open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  }
  return true;
}

}  // namespace rubato::internal
