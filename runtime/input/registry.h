#ifndef RUBATO_RUNTIME_INPUT_REGISTRY_H_
#define RUBATO_RUNTIME_INPUT_REGISTRY_H_

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/base/errors.h"
#include "runtime/input/parameters.h"

namespace rubato::internal {

// The name of a shipped one that Rubato cannot do without. If a user's takes that name, the shipped
// one stays, with the prefix before its name.
template <typename Product>
inline constexpr std::string_view kIndispensable{};
inline constexpr std::string_view kRenamedPrefix = "rubato-";

// The models, or the protocols, that were linked into this program. A user's replaces a shipped one
// of the same name, whichever is added first.
template <typename Product>
class Registry {
 public:
  struct Entry {
    std::string help;  // Its first line is a summary.
    std::function<std::unique_ptr<Product>()> make;
    Origin origin;
  };
  using Entries = std::map<std::string, Entry, std::less<>>;

  // Called before main starts, so an error has to wait for the name's first use.
  static bool Add(const std::string& name, Entry entry) {
    const auto [place, is_new] = Mutable().emplace(name, entry);
    if (is_new) return true;
    Entry& kept = place->second;
    if (kept.origin == entry.origin) {
      kept.make = [name]() -> std::unique_ptr<Product> {
        throw InputError("this program has two of the ", Product::kKind, " ", Quoted(name),
                         "; rename one");
      };
      return true;
    }
    if (entry.origin == Origin::kUser) std::swap(kept, entry);
    if (name == kIndispensable<Product>) Mutable().emplace(Text(kRenamedPrefix, name), entry);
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

// Rubato's own builds define RUBATO_INTERNAL_SHIPPED for the files in models/ and sync/.
#ifdef RUBATO_INTERNAL_SHIPPED
#define RUBATO_INTERNAL_ORIGIN ::rubato::internal::Origin::kShipped
#else
#define RUBATO_INTERNAL_ORIGIN ::rubato::internal::Origin::kUser
#endif

#define RUBATO_INTERNAL_JOIN_EXPANDED(a, b) a##b
#define RUBATO_INTERNAL_JOIN(a, b) RUBATO_INTERNAL_JOIN_EXPANDED(a, b)
#define RUBATO_INTERNAL_REGISTER(Product, Concrete, name, help)                                   \
  [[maybe_unused]] static const bool RUBATO_INTERNAL_JOIN(kRegistered, __LINE__) =                \
      ::rubato::internal::Registry<Product>::Add(                                                 \
          name, {help, []() -> std::unique_ptr<Product> { return std::make_unique<Concrete>(); }, \
                 RUBATO_INTERNAL_ORIGIN})

#endif  // RUBATO_RUNTIME_INPUT_REGISTRY_H_
