#include <gtest/gtest.h>

#include <map>
#include <optional>
#include <random>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/model/cow_map.h"
#include "runtime/model/cow_vector.h"

namespace rubato {
namespace {

using internal::Decode;
using internal::Encode;
using internal::HandlerTurn;

using Wide = std::array<uint64_t, 32>;  // Two to a page, so that all levels fill.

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

// What the kernel does to states.
template <typename T>
T Saved(const T& state) {
  const internal::RuntimeTurn turn;
  const internal::Copying<internal::CopyFor::kSaving> copying;
  return state;
}

template <typename T>
T Reloaded(const T& state) {
  const internal::RuntimeTurn turn;
  return internal::Load(T{}, internal::Store(state));
}

struct Ledger {
  Cow<uint64_t> total;
  CowVector<Wide> rows = CowVector<Wide>(40);
  CowMap<int, uint64_t> accounts;
  CowMap<int, CowVector<Wide>> books;
};

struct Office {
  Ledger now;
  Ledger before;
};

// A random handler, which takes references, changes and copies things, and returns what it then saw
// through the references.
std::vector<uint64_t> Work(Office& office, uint64_t seed) {
  const HandlerTurn turn;
  std::mt19937_64 random(seed);
  std::vector<const uint64_t*> references;
  std::vector<uint64_t> seen;
  std::optional<Ledger> temporary;
  std::optional<CowVector<Wide>> book;
  for (int step = 0; step < 24; ++step) {
    Ledger& ledger = random() % 5 == 0 ? office.before : office.now;
    const int key = static_cast<int>(random() % 12);
    const size_t row = random() % ledger.rows.size();
    const CowVector<Wide>* found = ledger.books.Find(key % 3);
    switch (random() % 16) {
      case 0:
        references.push_back(&*ledger.total);
        break;
      case 1:
        references.push_back(ledger.rows[row].data());
        break;
      case 2:
        if (const uint64_t* at = ledger.accounts.Find(key)) references.push_back(at);
        break;
      case 3:
        if (found != nullptr) references.push_back((*found)[key].data());
        break;
      case 4:
        references.push_back(&++ledger.total.Mutable());
        break;
      case 5:
        references.push_back(&++ledger.rows.Mutable(row)[0]);
        break;
      case 6:
        references.push_back(&++ledger.accounts.Mutable(key));
        break;
      case 7:
        ledger.books.Mutable(key % 3).resize(12);
        ++ledger.books.Mutable(key % 3).Mutable(key)[0];
        break;
      case 8:
        ledger.accounts.erase(key);
        break;
      case 9:
        if (key == 0) ledger.rows.resize(row + 20);
        break;
      case 10:
        if (key == 0) office.before = office.now;
        break;
      case 11:
        if (key < 4) temporary = ledger;
        break;
      case 12:
        temporary.reset();
        book.reset();
        break;
      case 13:
        if (found != nullptr) book = *found;
        break;
      case 14:
        if (key == 0 && row % 4 == 0) ledger = {};
        break;
      default:
        for (const auto& [name, balance] : ledger.accounts) references.push_back(&balance);
    }
  }
  seen.reserve(seen.size() + references.size());
  for (const uint64_t* reference : references) seen.push_back(*reference);
  return seen;
}

TEST(Cow, ReferencesSeeTheSameWhateverTheRuntimeSavesUndoesAndReloads) {
  for (uint64_t run = 0; run < 8; ++run) {
    constexpr size_t kEvents = 150;
    Office plain;
    std::vector<std::vector<uint64_t>> expected;
    expected.reserve(kEvents);
    for (size_t event = 0; event < kEvents; ++event)
      expected.push_back(Work(plain, run * kEvents + event));

    std::mt19937_64 random(run);
    Office office;
    std::vector<std::pair<size_t, Office>> saved;
    for (size_t event = 0; event < kEvents; ++event) {
      if (random() % 2 == 0) saved.emplace_back(event, Saved(office));
      if (random() % 8 == 0) saved.clear();
      if (random() % 8 == 0) office = Reloaded(office);
      if (random() % 4 == 0 && !saved.empty()) {
        Work(office, random());  // An event that a sequential run does not have.
        saved.resize(1 + random() % saved.size());
        event = saved.back().first;
        office = Saved(saved.back().second);
      }
      ASSERT_EQ(Work(office, run * kEvents + event), expected[event]) << run << " " << event;
    }
    EXPECT_EQ(internal::Store(office), internal::Store(plain));
  }
}

TEST(Cow, AReferenceFollowsChangesAndTheSavedStateDoesNot) {
  Ledger ledger;
  ledger.total.Mutable() = ledger.rows.Mutable(3)[0] = ledger.accounts.Mutable(7) = 1;
  const Ledger saved = Saved(ledger);
  const HandlerTurn turn;
  const std::array references = {&*ledger.total, ledger.rows[3].data(), ledger.accounts.Find(7),
                                 &(*ledger.accounts.begin()).second};
  {
    Ledger temporary = ledger;
    temporary.total.Mutable() = temporary.rows.Mutable(3)[0] = temporary.accounts.Mutable(7) = 5;
  }
  ledger.total.Mutable() = ledger.rows.Mutable(3)[0] = ledger.accounts.Mutable(7) = 2;
  for (const uint64_t* reference : references) EXPECT_EQ(*reference, 2);
  EXPECT_EQ(*saved.total + saved.rows[3][0] + *saved.accounts.Find(7), 3);
}

TEST(Cow, AReferenceOutlivesTheRemovalOfItsValue) {
  const std::string text(100, 'x');
  CowMap<int, std::string> map;
  Cow<std::string> cow(text);
  map.Mutable(1) = map.Mutable(2) = text;
  const HandlerTurn turn;
  const std::array<const std::string*, 4> references = {map.Find(1), map.Find(2), &*cow,
                                                        &(map.Mutable(3) = text)};
  map.erase(1);
  map.clear();
  cow = Cow<std::string>(std::string(100, 'y'));
  for (int key = 0; key < 9; ++key) map.Mutable(key) = std::string(100, 'z');
  for (const std::string* reference : references) EXPECT_EQ(*reference, text);
}

TEST(Cow, ObjectsThatStartAsCopiesShareUntilTheyChangeAndAllBehaveAlike) {
  std::vector<Ledger> ledgers(1);
  for (int key = 0; key < 50; ++key) ledgers[0].accounts.Mutable(key) = 1;
  ledgers[0].books.Mutable(0) = CowVector<Wide>(1);
  ledgers[0].books.Mutable(0).Mutable(0)[0] = 1;
  ledgers.resize(4, Ledger(ledgers[0]));
  EXPECT_EQ(ledgers[0].accounts.Find(9), ledgers[3].accounts.Find(9));
  std::vector<std::jthread> threads;
  threads.reserve(ledgers.size());
  for (Ledger& ledger : ledgers) {
    threads.emplace_back([&ledger] {
      for (int key = 0; key < 50; ++key) {
        const Ledger saved = Saved(ledger);
        const HandlerTurn turn;
        CowVector<Wide> book = *ledger.books.Find(0);
        EXPECT_EQ(++book.Mutable(0)[0], 2);
        EXPECT_EQ(++ledger.accounts.Mutable(key), 2);
      }
    });
  }
}

TEST(Cow, TheLastOwnerOfASharedValueBehavesAsTheFirstDid) {
  std::vector<Cow<int>> owners(2, Cow<int>(1));
  for (Cow<int>& owner : owners) {
    const HandlerTurn turn;
    const int& before = *owner;
    owner.Mutable() = 2;
    EXPECT_EQ(before, 1);
  }
}

TEST(Cow, SurvivesAHandlerThatIsAbandoned) {
  Cow<int> live(1);
  const Cow<int> saved = Saved(live);
  // As after a longjmp out of a copy for a saved state: no destructor has run.
  internal::BeginTurn(true);
  live.Mutable() = 2;
  live = {};
  internal::cow_turn.copies_for = internal::CopyFor::kSaving;

  live = Saved(saved);
  const HandlerTurn turn;
  const Cow<int> copy = live;
  const int& copied = *copy;
  live.Mutable() = 3;
  EXPECT_EQ(copied, 1);
  EXPECT_EQ(*saved, 1);
}

struct Tracked {
  Tracked() { most = std::max(most, ++alive); }
  Tracked(const Tracked& other) : Tracked() { value = other.value; }
  Tracked& operator=(const Tracked&) = default;
  ~Tracked() { --alive; }
  RUBATO_FIELDS(value);

  static inline int alive = 0;
  static inline int most = 0;
  uint64_t value = 0;
};

TEST(CowVector, PagesThatWereNeverChangedStayAbsentWhenLoaded) {
  CowVector<Tracked> sparse(20'000);
  sparse.Mutable(12'345).value = 7;
  const std::string canonical = Encode(sparse);
  for (const std::string& bytes : {canonical, internal::Store(sparse)}) {
    const int before = Tracked::alive;
    const auto loaded = internal::Load(CowVector<Tracked>(), bytes);
    EXPECT_EQ(Tracked::alive - before, 512 / sizeof(Tracked));
    EXPECT_EQ(Encode(loaded), canonical);
  }
}

TEST(Cow, AHandlerThatDropsManyValuesKeepsOnlySomeAndOnlyUntilItEnds) {
  const int before = Tracked::most = Tracked::alive;
  {
    const HandlerTurn turn;
    for (int i = 0; i < 2000; ++i)
      const Cow<std::array<Tracked, 4096>> dropped(std::array<Tracked, 4096>{});
  }
  EXPECT_LT((Tracked::most - before) * sizeof(Tracked), size_t{20} << 20);
  EXPECT_EQ(Tracked::alive, before);
}

TEST(Cow, CountsWhatItCopiesOrDropsForSavedStates) {
  struct State {
    Cow<std::vector<std::string>> texts{{1000, std::string(1000, 'x')}};
    CowVector<uint64_t> numbers;
  } state;
  for (int i = 0; i < 100'000; ++i) state.numbers.push_back(i);
  EXPECT_EQ(internal::CopyBytes(state), sizeof state);
  const State saved = Saved(state);
  const HandlerTurn turn;
  internal::TakeBytesCopiedOnWrite();
  state.texts.Mutable();
  EXPECT_NEAR(internal::TakeBytesCopiedOnWrite(), 1'040'000, 50'000);
  state.texts.Mutable();
  EXPECT_EQ(internal::TakeBytesCopiedOnWrite(), 0);
  state.numbers.Mutable(5);
  EXPECT_NEAR(internal::TakeBytesCopiedOnWrite(), 1100, 400);
  state.numbers.clear();
  EXPECT_NEAR(internal::TakeBytesCopiedOnWrite(), 950'000, 150'000);
}

}  // namespace
}  // namespace rubato
