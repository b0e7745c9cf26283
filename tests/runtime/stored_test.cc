#include "runtime/codec/stored.h"

#include <gtest/gtest.h>
#include <malloc.h>

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "runtime/base/errors.h"
#include "runtime/codec/heap_bytes.h"

namespace rubato::internal {
namespace {

struct Direction {
  bool down = false;
  bool operator()(int a, int b) const { return down ? a > b : a < b; }
};
using Sorted = std::set<int, Direction>;

Sorted Falling() { return Sorted({1, 2, 3}, Direction{true}); }

// What comes first once 0 and 9 have been added.
template <typename Set>
int First(Set set) {
  set.insert({0, 9});
  return *set.begin();
}

struct Modulo {
  int by = 1000;
  size_t operator()(int a) const { return a % by; }
  bool operator()(int a, int b) const { return a % by == b % by; }
};

struct Tree {
  Sorted keys;
  std::vector<Tree> branches;
};

struct Nest {
  Sorted plain;
  Sorted empty;
  std::vector<Sorted> vector;
  std::map<int, Sorted, Direction> map;
  std::unordered_map<int, Sorted> hashed;
  std::array<Sorted, 2> array;
  std::optional<Sorted> optional;
  std::variant<int, Sorted> variant;
  std::tuple<int, Sorted> tuple;
  std::queue<Sorted> queue;
  std::priority_queue<int, std::vector<int>, Direction> heap;
  std::unordered_set<int, Modulo, Modulo> residues;
  Tree tree;
};

Nest FullNest() {
  Nest nest{Falling(),
            Sorted(Direction{true}),
            {Sorted(), Falling()},
            decltype(Nest::map)({{1, Falling()}, {2, Sorted()}}, Direction{true}),
            {},
            {Sorted(), Falling()},
            Falling(),
            Falling(),
            {1, Falling()},
            {},
            decltype(Nest::heap)(Direction{true}),
            decltype(Nest::residues)({1, 2}, 0, Modulo{5}, Modulo{5}),
            {{}, {{Falling(), {}}}}};
  for (int key = 0; key < 20; ++key) nest.hashed.emplace(key, Sorted(Direction{key % 3 == 0}));
  nest.queue.push(Falling());
  for (const int value : {5, 3, 8}) nest.heap.push(value);
  return nest;
}

void ExpectFull(Nest nest) {
  EXPECT_EQ(Encode(nest), Encode(FullNest()));
  for (const Sorted& falling : {nest.plain, nest.empty, nest.vector[1], nest.map[1], nest.array[1],
                                *nest.optional, std::get<1>(nest.variant), std::get<1>(nest.tuple),
                                nest.queue.front(), nest.tree.branches[0].keys}) {
    EXPECT_EQ(First(falling), 9);
  }
  for (const Sorted& rising : {nest.vector[0], nest.map[2], nest.array[0]})
    EXPECT_EQ(First(rising), 0);
  for (const auto& [key, set] : nest.hashed) EXPECT_EQ(First(set), key % 3 == 0 ? 9 : 0);
  nest.heap.push(1);
  EXPECT_EQ(nest.heap.top(), 1);
  EXPECT_TRUE(nest.residues.contains(6));
}

TEST(Stored, KeepsComparatorsAndHashersWhereverTheyAre) {
  static_assert(kPortable<Nest>);
  ExpectFull(Load(Nest(), Store(FullNest())));
}

TEST(Stored, TakesComparatorsFromTheOldStateGivenCanonicalBytesAlone) {
  ExpectFull(Load(FullNest(), Encode(FullNest())));
  EXPECT_THROW(Load(Nest(), Encode(FullNest())), ModelError);
}

TEST(Stored, AddsNothingToTheCanonicalBytesUnlessSomethingIsHidden) {
  const std::map<int, std::set<int, std::greater<>>> plain = {{1, {2, 3}}};
  EXPECT_EQ(Store(plain), Encode(plain));
  EXPECT_EQ(Store(std::vector<Sorted>()), Encode(std::vector<Sorted>()));
  EXPECT_EQ(Encode(Falling()), Encode(std::vector{3, 2, 1}));
  EXPECT_TRUE(Store(Falling()).starts_with(Encode(Falling())));
}

struct Ranked {
  ~Ranked() = default;  // It is never moved: clang-tidy would blame std::set for copying it.

  std::vector<int> ranks;
  Direction direction;
  bool operator()(int a, int b) const { return direction(ranks.at(a), ranks.at(b)); }
};
struct Bits {
  bool down : 1;
  bool operator()(int a, int b) const { return down ? a > b : a < b; }
};
class Private {
 public:
  explicit Private(bool down = false) : down_(down) {}
  bool operator()(int a, int b) const { return down_ ? a > b : a < b; }

 protected:
  bool down_;
};
struct Named : Private {
  using Private::Private;
  RUBATO_FIELDS(down_);
};
struct Derived : Direction {
  int unused = 0;
};
struct WithArray {
  bool down[2];
  bool operator()(int a, int b) const { return down[0] ? a > b : a < b; }
};
struct WithUnion {
  union {
    bool down;
    char other;
  };
  bool operator()(int a, int b) const { return down ? a > b : a < b; }
};
struct WithPointer {
  const Direction* direction = nullptr;
  bool operator()(int a, int b) const { return (*direction)(a, b); }
};

bool Less(int a, int b) { return a < b; }
bool Greater(int a, int b) { return a > b; }

template <bool kStorable, typename F>
void ExpectToSurvive(F falling) {
  using Set = std::set<int, F>;
  static_assert(kPortable<Set> == kStorable);
  const Set set({1, 2, 3}, falling);
  EXPECT_EQ(First(Load(kStorable ? Set() : Set(falling), Store(set))), 9);
}

TEST(Stored, StoresAnyComparatorOfPlainDataAndKeepsAnyOtherInPlace) {
  ExpectToSurvive<true>(Ranked{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, {true}});
  ExpectToSurvive<true>(Bits{true});
  ExpectToSurvive<true>(Named(true));
  const Direction down{true};
  ExpectToSurvive<false>(Private(true));
  ExpectToSurvive<false>(Derived{down});
  ExpectToSurvive<false>(WithArray{{true, true}});
  ExpectToSurvive<false>(WithUnion{{true}});
  ExpectToSurvive<false>(WithPointer{&down});
  ExpectToSurvive<false>(&Greater);
  ExpectToSurvive<false>(std::function<bool(int, int)>(down));
}

auto Capturing(bool down) {
  return [down](int a, int b) { return down ? a > b : a < b; };
}

TEST(Stored, KeepsALambdaThatCanBeNeitherMadeNorAssigned) {
  using Set = std::set<int, decltype(Capturing(false))>;
  struct State {
    Set set{Capturing(false)};
  };
  const State state{Set({1, 2}, Capturing(true))};
  EXPECT_EQ(First(Load(State{Set(Capturing(true))}, Store(state)).set), 9);
  EXPECT_THROW(Load(State(), Store(state)), ModelError);
}

template <typename F>
void ExpectToTellApart(F falling, F rising) {
  using Set = std::set<int, F>;
  // The sets are empty, so their order gives nothing away.
  EXPECT_THROW(Load(Set(rising), Store(Set(falling))), ModelError);
  EXPECT_THROW(Load(std::vector<Set>(), Store(std::vector{Set(falling)})), ModelError);
  EXPECT_EQ(Load(std::vector<Set>(), Store(std::vector<Set>(1))).size(), 1);
}

TEST(Stored, RefusesToLoadWithAComparatorOtherThanTheStoredOne) {
  ExpectToTellApart(&Greater, &Less);
  ExpectToTellApart(Private(true), Private(false));
  ExpectToTellApart<std::function<bool(int, int)>>(std::greater<>(), std::less<>());
  using Set = std::set<int, bool (*)(int, int)>;
  EXPECT_THROW(Load(Set(), Encode(Set({1, 2}, &Less))), ModelError);
}

TEST(Stored, RefusesBytesThatAreCutShort) {
  const Nest nest = FullNest();
  const std::string bytes = Encode(nest);
  for (size_t size = 0; size < bytes.size(); size += 7) {
    EXPECT_THROW(Load(nest, bytes.substr(0, size)), ModelError);
  }
}

template <typename T>
void ExpectAFairEstimate(const T& value) {
  const auto in_use = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const size_t before = in_use();
  const auto copy = std::make_unique<T>(value);
  const auto real = static_cast<double>(in_use() - before);
  if (real == 0) GTEST_SKIP() << "a sanitizer has replaced malloc";
  EXPECT_NEAR(CopyBytes(value), real, real / 5) << typeid(T).name();
}

TEST(CopyBytes, IsWithinAFifthOfWhatMallocGives) {
  constexpr int kCount = 5000;
  std::map<int, char> map;
  std::unordered_map<int, std::vector<int>> hashed;
  for (int i = 0; i < kCount; ++i) {
    map[i] = 0;
    hashed[i] = {i};
  }
  ExpectAFairEstimate(map);
  ExpectAFairEstimate(hashed);
  ExpectAFairEstimate(std::list<char>(kCount));
  ExpectAFairEstimate(std::deque<int>(kCount));
  ExpectAFairEstimate(std::vector<std::queue<int>>(kCount));
  ExpectAFairEstimate(std::vector<bool>(100 * kCount));
  ExpectAFairEstimate(std::vector<std::string>(kCount));
  ExpectAFairEstimate(std::vector<std::optional<std::string>>(kCount, std::string(40, 'x')));
}

}  // namespace
}  // namespace rubato::internal
