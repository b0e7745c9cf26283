// PUBLIC. The whole command line, for a program that links its own models or protocols:
//
//   int main(int argc, char** argv) { return rubato::Main(argc, argv); }

#ifndef RUBATO_TOOLS_COMMAND_MAIN_H_
#define RUBATO_TOOLS_COMMAND_MAIN_H_

namespace rubato {

// Returns the exit status. It installs handlers for SIGINT, SIGTERM and SIGALRM, and ignores
// SIGPIPE and SIGXFSZ. Unless --catch-faults=false is given, a run also handles SIGVTALRM and the
// signals of a crash.
int Main(int argc, char** argv);

}  // namespace rubato

#endif  // RUBATO_TOOLS_COMMAND_MAIN_H_
