#ifndef RUBATO_RUNTIME_MODEL_COW_MAP_H_
#define RUBATO_RUNTIME_MODEL_COW_MAP_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "runtime/base/hash.h"
#include "runtime/model/cow.h"

namespace rubato {

// An ordered map for large state. A copy takes constant time, and a change after it copies only the
// O(log n) entries on the way to its key. It is a treap. References behave as those of Cow do,
// entry by entry.
template <typename K, typename V>
class CowMap {
  struct Node;
  using Tree = internal::CowPointer<Node>;

 public:
  using key_type = K;
  using mapped_type = V;
  using value_type = std::pair<K, V>;

  class Iterator {
   public:
    Iterator() = default;
    explicit Iterator(const Tree& root) { Descend(root); }
    const value_type& operator*() const { return path_.back()->entry; }
    Iterator& operator++() {
      const Node* node = path_.back();
      path_.pop_back();
      Descend(node->children[1]);
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    void Descend(const Tree& tree) {
      for (const Tree* at = &tree; Exists(*at); at = (*at)->children.data()) {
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
    const Tree* at = &root_;
    while (Exists(*at) && !Holds(**at, key)) at = &(*at)->children[SideOf(**at, key)];
    return Exists(*at) ? &(*at)->entry.second : nullptr;
  }

  // Adds a default value if the key is absent.
  V& Mutable(const K& key) { return Insert(root_, key, std::nullopt); }

  void erase(const K& key) {
    if (Find(key) == nullptr) return;
    Tree* at = &root_;
    while (!Holds(**at, key)) at = &at->Mutable().children[SideOf(**at, key)];
    // The entry sinks until it has one child to leave in its place.
    while (Exists((*at)->children[0]) && Exists((*at)->children[1])) {
      const size_t side = (*at)->children[0]->priority < (*at)->children[1]->priority ? 1 : 0;
      Lift(*at, side);
      at = &at->Mutable().children[1 - side];
    }
    auto& children = at->Mutable().children;
    *at = std::move(children[Exists(children[0]) ? 0 : 1]);
    --size_;
  }

 private:
  friend struct internal::Codec<CowMap>;
  friend struct internal::CopyOnWrite<CowMap>;

  struct Node {
    value_type entry;
    uint64_t priority = 0;
    std::array<Tree, 2> children;

    void RubatoUnlink() { children = {}; }
  };

  static bool Exists(const Tree& tree) { return static_cast<bool>(tree); }
  static size_t SideOf(const Node& node, const K& key) { return node.entry.first < key ? 1 : 0; }
  static bool Holds(const Node& node, const K& key) {
    return !(key < node.entry.first) && !(node.entry.first < key);
  }

  // Rotates a child into its parent's place.
  static void Lift(Tree& tree, size_t side) {
    Tree child = std::move(tree.Mutable().children[side]);
    tree.Mutable().children[side] = std::move(child.Mutable().children[1 - side]);
    child.Mutable().children[1 - side] = std::move(tree);
    tree = std::move(child);
  }

  V& Insert(Tree& tree, const K& key, std::optional<uint64_t> priority) {
    if (!Exists(tree)) {
      if (!priority) priority = internal::Hash(internal::Hash(++inserted_, 0), 0);
      tree = Tree(Node{{key, V()}, *priority, {}});
      ++size_;
    }
    Node& node = tree.Mutable();
    if (Holds(node, key)) return node.entry.second;
    const size_t side = SideOf(node, key);
    V& value = Insert(node.children[side], key, priority);
    if (node.children[side]->priority > node.priority) Lift(tree, side);
    return value;
  }

  // As the standard maps have it, for decoding.
  void insert(const Iterator& /*hint*/, value_type entry) {
    Mutable(entry.first) = std::move(entry.second);
  }

  Tree root_;
  size_t size_ = 0;
  uint64_t inserted_ = 0;
};

// Its hidden state is which entries are frozen, and the shape of the tree, since that decides which
// of them a change copies.
template <typename K, typename V>
struct internal::CopyOnWrite<CowMap<K, V>> {
  using Held = std::pair<K, V>;
  using Map = CowMap<K, V>;

  static size_t HeapBytes(const Map& map, Blocks blocks) {
    return internal::HeapBytes(map.root_, blocks);
  }

  static void StoreHidden(const Map& map, Storer& storer) {
    storer.Put(map.inserted_);
    StoreTree(map.root_, storer);
  }

  static void Load(Map& map, const Map* old, Loader& loader) {
    map.clear();
    if (loader.hidden) map.inserted_ = Read<uint64_t>(*loader.hidden);
    std::vector<bool> frozen;
    for (auto count = Read<uint32_t>(loader.canonical); count > 0; --count) {
      std::optional<uint64_t> priority;
      if (loader.hidden) priority = Read<uint64_t>(*loader.hidden);
      frozen.push_back(loader.hidden && Read<bool>(*loader.hidden));
      Held entry{};
      LoadInto<K>(entry.first, nullptr, loader);
      LoadInto(entry.second, old != nullptr ? old->Find(entry.first) : nullptr, loader);
      map.Insert(map.root_, entry.first, priority) = std::move(entry.second);
    }
    size_t next = 0;
    FreezeTree(map.root_, frozen, next);
  }

 private:
  static void StoreTree(const typename Map::Tree& tree, Storer& storer) {
    if (!tree) return;
    const bool above = std::exchange(storer.frozen, storer.frozen || tree.frozen());
    StoreTree(tree->children[0], storer);
    storer.Put(std::pair(tree->priority, storer.frozen));
    internal::StoreHidden(tree->entry, storer);
    StoreTree(tree->children[1], storer);
    storer.frozen = above;
  }

  static void FreezeTree(typename Map::Tree& tree, const std::vector<bool>& frozen, size_t& next) {
    if (!tree) return;
    auto& children = tree.Mutable().children;
    FreezeTree(children[0], frozen, next);
    if (frozen[next++]) tree.Freeze();
    FreezeTree(children[1], frozen, next);
  }
};

}  // namespace rubato

#endif  // RUBATO_RUNTIME_MODEL_COW_MAP_H_
