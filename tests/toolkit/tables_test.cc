// Queues, CSV files and distributions from tables.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <deque>
#include <random>

#include "rubato/toolkit.h"
#include "tests/support/run.h"

namespace rubato::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Queue, ActsAndIsStoredAsADequeAndLeavesItsCopiesAlone) {
  std::mt19937_64 random(1);
  std::pair<Queue<std::string>, std::deque<std::string>> now;
  auto copy = now;
  for (int step = 0; step < 20'000; ++step) {
    auto& [queue, expected] = now;
    if (expected.empty() || random() % 100 < (step % 10'000 < 4000 ? 70U : 35U)) {
      queue.push_back(expected.emplace_back(Text(step)));
    } else {
      queue.pop_front();
      expected.pop_front();
    }
    ASSERT_EQ(queue.size(), expected.size());
    ASSERT_TRUE(queue.empty() ||
                (queue.front() == expected.front() && queue.back() == expected.back()));
    if (step % 500 != 0) continue;
    ASSERT_EQ(internal::Encode(copy.first), internal::Encode(copy.second));
    copy = now;
    queue = internal::Load(queue, internal::Store(queue));
  }
  EXPECT_THROW(Queue<int>().pop_front(), ModelError);
  EXPECT_THROW(Queue<int>().back(), ModelError);
}

struct Tick {};

struct Conveyor {
  Queue<int64_t> belt;

  void Start(Context& sim) const { sim.Send(sim.Self(), 1.0, Tick{}); }
  void On(Context& sim, const Tick& /*tick*/) {
    belt.push_back(belt.front());
    belt.pop_front();
    Start(sim);
  }
};

TEST(Queue, CostsNoMoreToSaveWhenItIsLong) {
  const auto copied = [](int length) {
    OneObject<Conveyor, Tick> model;
    for (int i = 0; i < length; ++i) model.object.belt.push_back(i);
    return Simulate(model, {"--sync=time-warp", "--virtual=2", "--save-every=1", "--end=2000"})
        .result.Count("copied_bytes");
  };
  EXPECT_GT(copied(100), 0);
  EXPECT_LT(copied(100'000), 2 * copied(100));
}

// Each row as "name=mean;".
std::string Read(const std::string& bytes) {
  std::string all;
  for (const auto& row : CsvTable(TextFile("f.csv", bytes), {"name", "mean"})) {
    all += Text(row.Text("name"), "=", row.Number("mean"), ";");
  }
  return all;
}

TEST(CsvTable, ReadsWhatSpreadsheetsSave) {
  for (const char* bytes :
       {"name,mean\nfront,1.5\nback,1234\n",
        "\xef\xbb\xbfName , MEAN\r\n front ,1.5\r\n\r\nback,1234",
        "sep=;\nname;mean\nfront;1,5\nback;1.234\n;\n",
        "Desks, 2026\n\nmean\tnote\tname\t\n150%\t5\" disk\tfront\n1 234\t\"a\n\"\"b\"\tback\t\n",
        "\"name\",\"mean\",\n\"front\",\"1.5\",\n\"back\",\"1,234\",\n",
        "name|mean\nfront|+15e-1\nback|1'234.0\n"}) {
    EXPECT_EQ(Read(bytes), "front=1.5;back=1234;") << bytes;
  }
  EXPECT_EQ(Read("name,mean,hosts\n\"1,2\",1.250,192.168.100.200\nb,2,\n"), "1,2=1.25;b=2;");
  EXPECT_EQ(Read("name,mean\n\"a,b\",1.234\n"), "a,b=1.234;");
}

TEST(CsvTable, RefusesWithTheLineAndTheCause) {
  for (const auto& [bytes, error] :
       {std::pair("", "f.csv:1: the file has no header"),
        {"title\nname,average\n",
         "f.csv:2: the header has no column 'mean'; it has 'name, average'"},
        {"name,mean,Mean\na,1,2\n", "f.csv:1: the header has two columns 'mean'"},
        {"name,mean\n\"a\n\",1\nb\n", "f.csv:4: mean is '', which is no number"},
        {"name,mean\na,1,5\n", "f.csv:2: the row has 3 cells, and the header 2"},
        {"name,mean,note\na,1,234,\nb,2,\n", "f.csv:2: the row has 4 cells, and the header 3"},
        {"name,mean\n\"a,1\nb,2\n\"c,3\n", "f.csv:2: a quote is opened here"},
        {"name,mean\na,nan\n", "f.csv:2: mean is 'nan', which is no number"},
        {"name,mean\na,1 5\n", "f.csv:2: mean is '1 5', which is no number"},
        {"name,mean\na,1\n\"b,2\nc,3\n", "f.csv:3: a quote is opened here"},
        {"name;mean\na;1,234\n", "f.csv:2: mean is '1,234', which may be 1234 or 1.234"},
        {"name,mean\n\xca\xe0\xf1\xf1\xe0,x\n", "encoding is not UTF-8"}}) {
    EXPECT_THAT([text = bytes] { Read(text); }, ThrowsMessage<InputError>(HasSubstr(error)));
  }
}

TEST(CsvTable, GivesWholeNumbersExactly) {
  const CsvTable table(TextFile("f.csv", "n\n9007199254740993\n3.0\n3.5\n"), {"n"});
  EXPECT_EQ(table[0].Whole("n"), 9007199254740993);
  EXPECT_EQ(table[1].Whole("n"), 3);
  EXPECT_THAT([&] { table[2].Whole("n"); },
              ThrowsMessage<InputError>(HasSubstr("f.csv:4: n is '3.5'")));
  EXPECT_FALSE(table.Has("m"));
}

struct Scribe {
  using Objects = Types<Scribe>;

  std::string path;
  FileId file{};

  void Start(Context& sim) const {
    sim.WriteRow(file, "=1+1", -2.5, "say \"a,b\"", sim.Self(), Fixed{1, 1});
  }
  void Build(World& world) const {
    const FileId made = world.CreateFile(path);
    world.WriteRow(made, "a", "b", "c", "d", "e");
    world.WriteRow(FileId::kStandardOutput, "");
    for (int i = 0; i < 2; ++i) world.Add(Scribe{"", made});
  }
};

TEST(WriteRow, PutsTheHeaderFirstAndKeepsTextAsText) {
  const std::string path = Temporary("rows.csv");
  EXPECT_EQ(Simulate(Scribe{path}, {"--processes=2", "--sync=barrier"}).output, "\"\"\n");
  EXPECT_EQ(
      ReadWhole(path),
      "a,b,c,d,e\n'=1+1,-2.5,\"say \"\"a,b\"\"\",0,1.0\n'=1+1,-2.5,\"say \"\"a,b\"\"\",1,1.0\n");
}

// Of 100,000 draws.
double ShareUpTo(const Empirical& table, double value) {
  Random random(1);
  int count = 0;
  for (int i = 0; i < 100'000; ++i) count += table.Draw(random) <= value ? 1 : 0;
  return count / 1e5;
}

TEST(Empirical, DrawsAsItsTableSays) {
  const Empirical weighted = Empirical::Weighted({7, -1, 2, 9}, {1, 0, 3, 0});
  EXPECT_EQ(ShareUpTo(weighted, 1.9), 0);
  EXPECT_NEAR(ShareUpTo(weighted, 2), 0.75, 0.005);
  EXPECT_EQ(ShareUpTo(weighted, 7), 1);
  EXPECT_EQ(weighted.mean(), 3.25);

  const Empirical curve = Empirical::Cumulative({1, 3, 5, 9}, {20, 60, 60, 100});
  for (const auto& [value, share] : {std::pair(0.9, 0.0), {1, 0.2}, {2, 0.4}, {4, 0.6}, {8, 0.9}}) {
    EXPECT_NEAR(ShareUpTo(curve, value), share, 0.005) << value;
  }
  EXPECT_DOUBLE_EQ(curve.mean(), 0.2 * 1 + 0.4 * 2 + 0.4 * 7);
  EXPECT_EQ(curve.least(), 1);
}

TEST(Empirical, NamesTheRowThatIsWrong) {
  EXPECT_THAT(
      [] {
        Empirical::Cumulative({1, 2, 3}, {0, 0.6, 0.5});
      },
      ThrowsMessage<InputError>(HasSubstr("row 3 of a distribution: the share falls")));
  EXPECT_THAT(
      [] {
        Empirical::Weighted({1, 2}, {1, -1});
      },
      ThrowsMessage<InputError>(HasSubstr("row 2")));
  EXPECT_THROW(Empirical::Weighted({}, {}), InputError);
  EXPECT_THROW(Empirical::Weighted({1}, {1, 1}), InputError);
}

}  // namespace
}  // namespace rubato::test
