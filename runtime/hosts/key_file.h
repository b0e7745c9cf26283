#ifndef RUBATO_RUNTIME_HOSTS_KEY_FILE_H_
#define RUBATO_RUNTIME_HOSTS_KEY_FILE_H_

#include <chrono>
#include <string>

#include "transport/curve.h"

// A key is stored as one line: "rubato key 1", a space and the secret half.
namespace rubato::internal {

std::string KeyText(const RunKey& key);

// Both throw InputError. The path "-" is standard input, and a file that others may read is
// refused.
RunKey ReadKey(const std::string& path);
// Makes the file if there is none.
RunKey ReadOrMakeKey(const std::string& path);

// Writes a file that only its owner may read. It gets its name only once it is whole, for another
// process may be looking for it. Throws InputError.
void WritePrivateFile(const std::string& path, const std::string& text);

// Waits for another process to write it, perhaps on another machine. Returns whether it has.
bool AwaitFile(const std::string& path, std::chrono::nanoseconds wait);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_KEY_FILE_H_
