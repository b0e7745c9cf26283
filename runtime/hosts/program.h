#ifndef RUBATO_RUNTIME_HOSTS_PROGRAM_H_
#define RUBATO_RUNTIME_HOSTS_PROGRAM_H_

#include <string>
#include <vector>

namespace rubato::internal {

// This program with all that it needs to run on another Linux machine of its architecture, whatever
// is installed there: its libraries, and their loader.
struct Program {
  struct File {
    std::string path;
    std::string name;  // Under which the loader looks for it.
    std::string bytes;
    std::string sha256;  // In hex.
  };

  // Throws InputError if a file cannot be read.
  static Program Read();

  std::string system;  // As `uname -sm` prints it.
  std::string loader;  // The name of one of the libraries. A static program has none.
  std::string libraries_sha256;
  std::vector<File> files;  // The program itself comes first.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_PROGRAM_H_
