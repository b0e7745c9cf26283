#include <gtest/gtest.h>

#include <map>
#include <random>
#include <utility>
#include <vector>

#include "runtime/model/cow_map.h"
#include "runtime/model/cow_vector.h"

namespace rubato {
namespace {

using internal::Decode;
using internal::Encode;

// Changes a container and a standard one alike, and checks that earlier copies stay as they were.
template <typename Ours, typename Standard, typename Change>
void ExpectToBehaveLike(Change change) {
  std::mt19937_64 random(3);
  std::vector<std::pair<Ours, Standard>> copies(1);
  for (int i = 0; i < 6000; ++i) {
    if (i % 200 == 0) copies.push_back(copies[random() % copies.size()]);
    change(copies.back().first, copies.back().second, random);
  }
  for (const auto& [ours, standard] : copies) {
    EXPECT_EQ(ours.size(), standard.size());
    EXPECT_EQ(Encode(ours), Encode(standard));
    EXPECT_EQ(Encode(Decode<Ours>(Encode(ours))), Encode(standard));
  }
}

TEST(CowVector, BehavesLikeAVectorWhileItsCopiesStayUnchanged) {
  using Wide = std::array<uint64_t, 32>;  // Two to a page, so that all levels fill.
  ExpectToBehaveLike<CowVector<Wide>, std::vector<Wide>>(
      [](auto& ours, auto& standard, auto& random) {
        const Wide value = {random()};
        if (value[0] % 50 == 0) {
          ours.resize(value[0] / 50 % 1200);
          standard.resize(ours.size());
        } else if (value[0] % 5 == 0 || ours.empty()) {
          ours.push_back(value);
          standard.push_back(value);
        } else {
          const size_t index = random() % ours.size();
          ours.Mutable(index) = standard[index] = value;
        }
      });
}

TEST(CowMap, BehavesLikeAMapWhileItsCopiesStayUnchanged) {
  ExpectToBehaveLike<CowMap<int, int>, std::map<int, int>>(
      [](auto& ours, auto& standard, auto& random) {
        const int key = static_cast<int>(random() % 300);
        ASSERT_EQ(ours.Find(key) != nullptr, standard.contains(key));
        if (random() % 3 == 0) {
          ours.erase(key);
          standard.erase(key);
        } else {
          EXPECT_EQ(++ours.Mutable(key), ++standard[key]);
        }
      });
}

struct Counted {
  Counted() = default;
  Counted(const Counted& /*other*/) { ++copies; }
  Counted& operator=(const Counted&) = default;
  static inline int copies = 0;
  uint64_t value = 0;
};

TEST(Cow, AChangeAfterACopyCopiesOnlyWhatItTouches) {
  CowVector<Counted> vector(100'000);
  CowMap<int, Counted> map;
  for (int i = 0; i < 100'000; ++i) {
    vector.Mutable(i).value = 1;
    map.Mutable(i).value = 1;
  }
  Counted::copies = 0;
  const auto saved = std::pair(vector, map);
  EXPECT_EQ(Counted::copies, 0);
  vector.Mutable(54'321).value = 2;
  EXPECT_EQ(Counted::copies, 512 / sizeof(Counted));
  Counted::copies = 0;
  map.Mutable(54'321).value = 2;
  EXPECT_LT(Counted::copies, 60);
  EXPECT_EQ(saved.first[54'321].value, 1);
  EXPECT_EQ(saved.second.Find(54'321)->value, 1);
}

}  // namespace
}  // namespace rubato
