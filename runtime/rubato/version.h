#ifndef RUBATO_RUNTIME_RUBATO_VERSION_H_
#define RUBATO_RUNTIME_RUBATO_VERSION_H_

// PUBLIC. A program that is written against one release works with every later one.

#define RUBATO_VERSION_MAJOR 1
#define RUBATO_VERSION_MINOR 1
#define RUBATO_VERSION_PATCH 0

#endif  // RUBATO_RUNTIME_RUBATO_VERSION_H_
