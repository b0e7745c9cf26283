// PUBLIC. All that a model includes. Names in rubato::internal, and the paths of the headers
// below, may change between releases.
//
//   struct Ball { int32_t hits; };
//
//   struct Player {
//     rubato::ObjectId partner;
//     void Start(rubato::Context& sim);                 // Optional: the first messages.
//     void On(rubato::Context& sim, const Ball& ball);  // One for each type that it receives.
//     void Finish(rubato::Context& sim) const;          // Optional: after the last event.
//   };
//
//   struct Match {
//     using Objects = rubato::Types<Player>;
//     using Messages = rubato::Types<Ball>;
//     void Declare(rubato::Parameters& parameters);     // Optional.
//     void Build(rubato::World& world) const;
//   };
//
//   RUBATO_MODEL(Match, "match", "Two players and a ball.");

#ifndef RUBATO_RUNTIME_RUBATO_MODEL_H_
#define RUBATO_RUNTIME_RUBATO_MODEL_H_

#if __cplusplus < 202002L
#error "Rubato needs -std=c++20 or later."
#elif defined(__FAST_MATH__)
#error "With -ffast-math, a model's results would differ between machines."
#else
#include "runtime/base/errors.h"               // InputError, ModelError
#include "runtime/base/ids.h"                  // ObjectId, ObjectAt, Index
#include "runtime/base/instant.h"              // Ticks
#include "runtime/base/text.h"                 // Text, Fixed, Quoted
#include "runtime/codec/fields.h"              // RUBATO_FIELDS
#include "runtime/input/parameters.h"          // Parameters
#include "runtime/input/text_file.h"           // TextFile, Trim
#include "runtime/model/bundle.h"              // Bundle, Received
#include "runtime/model/context.h"             // Context, FileId
#include "runtime/model/cow.h"                 // Cow
#include "runtime/model/cow_map.h"             // CowMap
#include "runtime/model/cow_vector.h"          // CowVector
#include "runtime/model/internal/any_model.h"  // RUBATO_MODEL
#include "runtime/model/internal/schema.h"     // Types
#include "runtime/model/world.h"               // World
#include "runtime/random/portable_math.h"      // Log, Exp, Sin, Cos, Atan2, Pow
#include "runtime/random/random.h"             // Random
#endif

#endif  // RUBATO_RUNTIME_RUBATO_MODEL_H_
