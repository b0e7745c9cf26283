#ifndef RUBATO_RUNTIME_INPUT_REGISTRY_H_
#define RUBATO_RUNTIME_INPUT_REGISTRY_H_

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/base/errors.h"
#include "runtime/input/parameters.h"

namespace rubato::internal {

// The models, or the protocols, that were linked into this program.
template <typename Product>
class Registry {
 public:
  struct Entry {
    std::string help;  // Its first line is a summary.
    std::function<std::unique_ptr<Product>()> make;
  };
  using Entries = std::map<std::string, Entry, std::less<>>;

  // Called before main starts, so an error has to wait for the name's first use.
  static bool Add(const char* name, Entry entry) {
    const auto [place, is_new] = Mutable().emplace(name, std::move(entry));
    if (!is_new) {
      place->second.make = [name = std::string(name)]() -> std::unique_ptr<Product> {
        throw InputError("this program has two of the ", Product::kKind, " ", Quoted(name),
                         "; rename one");
      };
    }
    return true;
  }

  static const Entries& All() { return Mutable(); }

  static std::vector<std::string> Names() {
    std::vector<std::string> names;
    for (const auto& [name, entry] : All()) names.push_back(name);
    return names;
  }

  // Throws InputError for an unknown name.
  static std::unique_ptr<Product> Make(std::string_view name) {
    const auto found = All().find(name);
    if (All().empty()) {
      throw InputError("unknown ", Product::kKind, " ", Quoted(name),
                       "; this program has none, since no object file that it links registers one");
    }
    if (found == All().end()) {
      throw InputError("unknown ", Product::kKind, " ", Quoted(name), Suggest(name, Names()));
    }
    return found->second.make();
  }

 private:
  static Entries& Mutable() {
    // g++ and clang++ would give a bare map different symbols, and so a program two registries.
    struct Holder {
      Entries entries;
    };
    static Holder holder;
    return holder.entries;
  }
};

}  // namespace rubato::internal

#define RUBATO_INTERNAL_JOIN_EXPANDED(a, b) a##b
#define RUBATO_INTERNAL_JOIN(a, b) RUBATO_INTERNAL_JOIN_EXPANDED(a, b)
#define RUBATO_INTERNAL_REGISTER(Product, Concrete, name, help)                    \
  [[maybe_unused]] static const bool RUBATO_INTERNAL_JOIN(kRegistered, __LINE__) = \
      ::rubato::internal::Registry<Product>::Add(                                  \
          name, {help, []() -> std::unique_ptr<Product> { return std::make_unique<Concrete>(); }})

#endif  // RUBATO_RUNTIME_INPUT_REGISTRY_H_
