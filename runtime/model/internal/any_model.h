#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_ANY_MODEL_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_ANY_MODEL_H_

#include <utility>

#include "runtime/input/parameters.h"
#include "runtime/input/registry.h"
#include "runtime/model/internal/schema.h"
#include "runtime/model/world.h"

namespace rubato::internal {

// A model whose type is erased.
class AnyModel {
 public:
  static constexpr const char* kKind = "model";

  virtual ~AnyModel() = default;
  virtual void Declare(Parameters& parameters) = 0;
  virtual Schema MakeSchema() const = 0;
  virtual void Build(World& world) const = 0;
};

template <typename M>
class ModelOf final : public AnyModel {
 public:
  static_assert(
      requires { typename M::Objects; },
      "A model lists its types: using Objects = rubato::Types<...>, and Messages.");
  static_assert(
      requires(const M& model, World& world) { model.Build(world); },
      "A model needs: void Build(rubato::World& world) const.");

  explicit ModelOf(M model = {}) : model_(std::move(model)) {}

  void Declare(Parameters& parameters) override {
    if constexpr (requires { &M::Declare; }) model_.Declare(parameters);
  }
  Schema MakeSchema() const override {
    const auto creates = [] {
      if constexpr (requires { typename M::Creates; }) {
        return typename M::Creates();
      } else {
        return Types<>();
      }
    }();
    if constexpr (requires { typename M::Messages; }) {
      return internal::MakeSchema(typename M::Objects(), creates, typename M::Messages());
    } else {
      Schema schema = internal::MakeSchema(typename M::Objects(), creates, Types<>());
      schema.has_no_mail = !schema.creates();
      return schema;
    }
  }
  void Build(World& world) const override { model_.Build(world); }

 private:
  M model_;
};

using ModelRegistry = Registry<AnyModel>;

}  // namespace rubato::internal

// Makes a model known to the command line. The first line of `help` is its summary.
#define RUBATO_MODEL(Model, name, help)                                                            \
  RUBATO_INTERNAL_REGISTER(::rubato::internal::AnyModel, ::rubato::internal::ModelOf<Model>, name, \
                           help)

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_ANY_MODEL_H_
