#ifndef RUBATO_RUNTIME_HOSTS_KEY_FILE_H_
#define RUBATO_RUNTIME_HOSTS_KEY_FILE_H_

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

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_KEY_FILE_H_
