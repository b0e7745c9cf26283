#ifndef RUBATO_RUNTIME_BASE_IDS_H_
#define RUBATO_RUNTIME_BASE_IDS_H_

#include <cstddef>
#include <cstdint>

namespace rubato {

// Names an object. The objects that a model adds are numbered from 0, in order.
enum class ObjectId : uint64_t {};

// Names a worker. The workers of a run are numbered from 0.
enum class WorkerId : uint32_t {};

constexpr size_t Index(ObjectId id) { return static_cast<size_t>(id); }
constexpr size_t Index(WorkerId id) { return static_cast<size_t>(id); }

constexpr ObjectId ObjectAt(size_t index) { return static_cast<ObjectId>(index); }
constexpr WorkerId WorkerAt(size_t index) { return static_cast<WorkerId>(index); }

}  // namespace rubato

#endif  // RUBATO_RUNTIME_BASE_IDS_H_
