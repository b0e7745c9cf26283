#ifndef RUBATO_RUNTIME_TOOLKIT_ONE_OBJECT_H_
#define RUBATO_RUNTIME_TOOLKIT_ONE_OBJECT_H_

#include "runtime/input/parameters.h"
#include "runtime/model/internal/schema.h"
#include "runtime/model/world.h"

namespace rubato {

// A model of a single object, which is all that a program of SimPy's is. The object may call Stop,
// and may have a Declare that binds its own fields to parameters. `Message` is any that it sends
// itself.
template <typename Object, typename... Message>
struct OneObject {
  using Objects = Types<Object>;
  using Messages = Types<Message...>;

  Object object{};

  void Declare(Parameters& parameters) {
    if constexpr (requires { &Object::Declare; }) object.Declare(parameters);
  }
  void Build(World& world) const {
    world.Add(object);
    world.AllowStop();
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_TOOLKIT_ONE_OBJECT_H_
