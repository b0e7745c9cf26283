#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_TYPE_SLOT_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_TYPE_SLOT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <typeinfo>
#include <vector>

namespace rubato::internal {

size_t& TypeSlotCount();

// A small number for T, given before main starts, by which tables are indexed by type. It differs
// between builds, so it never leaves the process.
template <typename T>
inline const size_t kTypeSlot = TypeSlotCount()++;

// The types of message that timers send, each by the address of its slot. To name kIsForTimers
// anywhere in a program puts M on that list.
std::vector<const size_t*>& TimerSlots();
template <typename M>
inline const bool kIsForTimers = (TimerSlots().push_back(&kTypeSlot<M>), true);

// The number of a type that the model does not list.
inline constexpr uint32_t kUnlisted = ~uint32_t{0};
// Throws ModelError, for a message type that has that number.
[[noreturn]] void RefuseUnlisted(const std::type_info& type);

// The type's name, without its namespaces.
std::string TypeName(const std::type_info& type);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_TYPE_SLOT_H_
