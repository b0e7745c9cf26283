// PUBLIC. rubato/model.h, and with it timers, processes, resources, levels and tables. These have a
// header of their own so that their common names cannot clash with those of an older model.

#ifndef RUBATO_RUNTIME_RUBATO_TOOLKIT_H_
#define RUBATO_RUNTIME_RUBATO_TOOLKIT_H_

#include "rubato/model.h"
#include "runtime/toolkit/container.h"  // Container
#include "runtime/toolkit/csv_table.h"  // CsvTable
#include "runtime/toolkit/empirical.h"  // Empirical
#include "runtime/toolkit/internal/companion.h"
#include "runtime/toolkit/level.h"       // Level
#include "runtime/toolkit/one_object.h"  // OneObject
#include "runtime/toolkit/process.h"     // RUBATO_PROCESS, RUBATO_WAIT, Process, ProcessId
#include "runtime/toolkit/processes.h"   // Processes
#include "runtime/toolkit/queue.h"       // Queue
#include "runtime/toolkit/resource.h"    // Resource, Signal
#include "runtime/toolkit/store.h"       // Store, Mailbox
#include "runtime/toolkit/timer.h"       // Timer

#endif  // RUBATO_RUNTIME_RUBATO_TOOLKIT_H_
