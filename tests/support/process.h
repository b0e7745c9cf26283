#ifndef RUBATO_TESTS_SUPPORT_PROCESS_H_
#define RUBATO_TESTS_SUPPORT_PROCESS_H_

#include <sys/types.h>

#include <string>
#include <vector>

#include "tests/support/run.h"

namespace rubato::test {

struct Exit {
  int status;  // 128 + the signal, if one ended it.
  std::string out;
  std::string err;
};

// A program in a process group of its own, with its output in files.
class Process {
 public:
  // `terminal`, if given, takes standard error.
  explicit Process(const Arguments& command, int terminal = -1);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t pid() const { return pid_; }

  // Waits until it has written to standard output, and returns its children.
  std::vector<pid_t> AwaitOutput() const;

  // Waits until its standard error holds `text`, and returns all of that.
  std::string AwaitError(const std::string& text) const;
  // Waits until it and all that it started have ended. An orphan makes the test time out.
  Exit Wait();

 private:
  std::string out_path_;
  std::string err_path_;
  pid_t pid_ = 0;
};

// The command line that runs the built command.
Arguments Rubato(const Arguments& arguments);
inline Exit RunRubato(const Arguments& arguments) { return Process(Rubato(arguments)).Wait(); }

// From the summary of a run. Throws with standard error if there is none.
std::string DigestOf(const Exit& exit);

}  // namespace rubato::test

#endif  // RUBATO_TESTS_SUPPORT_PROCESS_H_
