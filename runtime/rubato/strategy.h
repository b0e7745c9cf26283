// PUBLIC. All that a protocol includes. Names in rubato::internal, and the paths of the headers
// below, may change between releases.
//
// There is one event loop. A protocol gives each worker two bounds, `safe` and `limit`, and
// exchanges control messages to move them. The kernel does the rest: state saving, rollback,
// antimessages, commitment and, on request, GVT.

#ifndef RUBATO_RUNTIME_RUBATO_STRATEGY_H_
#define RUBATO_RUNTIME_RUBATO_STRATEGY_H_

#if __cplusplus < 202002L
#error "Rubato needs -std=c++20 or later."
#else
#include "runtime/base/ids.h"           // WorkerId, WorkerAt, Index
#include "runtime/base/instant.h"       // Ticks, Instant
#include "runtime/base/text.h"          // Text
#include "runtime/input/parameters.h"   // Parameters
#include "runtime/strategy/strategy.h"  // Bounds, Strategy, Protocol, RUBATO_PROTOCOL
#include "runtime/strategy/topology.h"  // Topology, Channel
#include "runtime/strategy/worker.h"    // Worker, Gvt, Activity
#include "transport/control.h"          // Control
#endif

#endif  // RUBATO_RUNTIME_RUBATO_STRATEGY_H_
