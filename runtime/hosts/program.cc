#include "runtime/hosts/program.h"

#include <sodium.h>
#include <sys/utsname.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/escaping.h"
#include "runtime/base/errors.h"
#include "runtime/system/modules.h"

namespace rubato::internal {
namespace {

std::string Sha256(const std::string& bytes) {
  std::array<unsigned char, crypto_hash_sha256_BYTES> hash{};
  crypto_hash_sha256(hash.data(), reinterpret_cast<const unsigned char*>(bytes.data()),
                     bytes.size());
  return absl::BytesToHexString({reinterpret_cast<const char*>(hash.data()), hash.size()});
}

Program::File ReadFile(const std::string& path, const std::string& source) {
  std::ostringstream bytes;
  if (!(bytes << std::ifstream(source, std::ios::binary).rdbuf())) {
    throw InputError("cannot read ", path, " to send it to the hosts: ", std::strerror(errno));
  }
  Program::File file{path, std::filesystem::path(path).filename(), std::move(bytes).str(), ""};
  file.sha256 = Sha256(file.bytes);
  return file;
}

}  // namespace

Program Program::Read() {
  utsname names = {};
  uname(&names);
  Program program{Text(names.sysname, " ", names.machine),
                  std::filesystem::path(LoaderOfProgram()).filename(),
                  "",
                  {ReadFile(PathOfProgram(), PathOfRunningProgram())}};
  std::string all;
  for (const std::string& path : LoadedLibraries()) {
    const File& file = program.files.emplace_back(ReadFile(path, path));
    all += file.name + file.sha256;
  }
  program.libraries_sha256 = Sha256(all);
  return program;
}

}  // namespace rubato::internal
