#ifndef RUBATO_RUNTIME_MODEL_COW_MAP_H_
#define RUBATO_RUNTIME_MODEL_COW_MAP_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "runtime/base/hash.h"
#include "runtime/model/cow.h"

namespace rubato {

// An ordered map for large state. A copy takes constant time, and a change after it copies only the
// O(log n) entries on the way to its key. It is a treap.
template <typename K, typename V>
class CowMap {
  struct Node;

 public:
  using key_type = K;
  using mapped_type = V;
  using value_type = std::pair<K, V>;

  class Iterator {
   public:
    Iterator() = default;
    explicit Iterator(const Cow<Node>& root) { Descend(root); }
    const value_type& operator*() const { return path_.back()->entry; }
    Iterator& operator++() {
      const Node* node = path_.back();
      path_.pop_back();
      Descend(node->children[1]);
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    void Descend(const Cow<Node>& tree) {
      for (const Cow<Node>* at = &tree; Exists(*at); at = (*at)->children.data()) {
        path_.push_back(&**at);
      }
    }

    std::vector<const Node*> path_;
  };

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Iterator begin() const { return Iterator(root_); }
  Iterator end() const { return {}; }
  void clear() { *this = {}; }

  // Null if the key is absent.
  const V* Find(const K& key) const {
    const Cow<Node>* at = &root_;
    while (Exists(*at) && !Holds(**at, key)) at = &(*at)->children[SideOf(**at, key)];
    return Exists(*at) ? &(*at)->entry.second : nullptr;
  }

  // Adds a default value if the key is absent.
  V& Mutable(const K& key) { return Insert(root_, key); }

  void erase(const K& key) {
    if (Find(key) == nullptr) return;
    Cow<Node>* at = &root_;
    while (!Holds(**at, key)) at = &at->Mutable().children[SideOf(**at, key)];
    // The entry sinks until it has one child to leave in its place.
    while (Exists((*at)->children[0]) && Exists((*at)->children[1])) {
      const size_t side = (*at)->children[0]->priority < (*at)->children[1]->priority ? 1 : 0;
      Lift(*at, side);
      at = &at->Mutable().children[1 - side];
    }
    *at = (*at)->children[Exists((*at)->children[0]) ? 0 : 1];
    --size_;
  }

 private:
  friend struct internal::Codec<CowMap>;

  struct Node {
    value_type entry;
    uint64_t priority = 0;
    std::array<Cow<Node>, 2> children;
  };

  // For --memory: a copy comes to own the few paths that are changed after it.
  static constexpr size_t kCopyBytes = 32 * sizeof(Node);

  static bool Exists(const Cow<Node>& tree) { return tree.block_ != nullptr; }
  static size_t SideOf(const Node& node, const K& key) { return node.entry.first < key ? 1 : 0; }
  static bool Holds(const Node& node, const K& key) {
    return !(key < node.entry.first) && !(node.entry.first < key);
  }

  // Rotates a child into its parent's place.
  static void Lift(Cow<Node>& tree, size_t side) {
    Cow<Node> child = std::move(tree.Mutable().children[side]);
    tree.Mutable().children[side] = std::move(child.Mutable().children[1 - side]);
    child.Mutable().children[1 - side] = std::move(tree);
    tree = std::move(child);
  }

  V& Insert(Cow<Node>& tree, const K& key) {
    if (!Exists(tree)) {
      ++size_;
      tree = Cow<Node>(Node{{key, V()}, internal::Hash(internal::Hash(++inserted_, 0), 0), {}});
    }
    Node& node = tree.Mutable();
    if (Holds(node, key)) return node.entry.second;
    const size_t side = SideOf(node, key);
    V& value = Insert(node.children[side], key);
    if (node.children[side]->priority > node.priority) Lift(tree, side);
    return value;
  }

  // As the standard maps have it, for decoding.
  void insert(const Iterator& /*hint*/, value_type entry) {
    Mutable(entry.first) = std::move(entry.second);
  }

  Cow<Node> root_;
  size_t size_ = 0;
  uint64_t inserted_ = 0;
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_MAP_H_
