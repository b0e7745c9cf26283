// A user's model, protocol or flag wins over one of Rubato's with the same name.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "runtime/strategy/protocols.h"
#include "tests/support/process.h"

namespace rubato::test {
namespace {

using internal::Origin;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

Exit RunUsers(const Arguments& arguments) {
  return Process(With({"tests/tools/users_program"}, arguments)).Wait();
}

struct Thing {
  [[maybe_unused]] static constexpr const char* kKind = "thing";
  Origin origin;
};

TEST(Registry, PrefersTheUsersInAnyOrderAndRefusesTwoOfThem) {
  using Things = internal::Registry<Thing>;
  // Each name spells the origins in the order in which they are added.
  for (const std::string name : {"su", "us", "suu", "usu", "uus"}) {
    for (const char letter : name) {
      const Origin origin = letter == 'u' ? Origin::kUser : Origin::kShipped;
      Things::Add(name, {"", [=] { return std::make_unique<Thing>(Thing{origin}); }, origin});
    }
    if (name.size() == 2) {
      EXPECT_EQ(Things::Make(name)->origin, Origin::kUser) << name;
    } else {
      EXPECT_THROW(Things::Make(name), InputError) << name;
    }
  }
}

TEST(Names, OfTheUserReplaceShippedOnes) {
  EXPECT_THAT(RunUsers({"list"}).out,
              AllOf(ContainsRegex("  ping +The user's"), ContainsRegex("  barrier +The user's")));
  EXPECT_THAT(RunUsers({"run", "ping", "--sync=barrier", "--threads=2"}).out, HasSubstr("1 at 2"));
  EXPECT_THAT(RunUsers({"run", "sweep", "--help"}).out, HasSubstr("The user's sweep"));
}

TEST(Names, LeaveTheShippedSequentialProtocolAsTheReference) {
  EXPECT_THAT(RunUsers({"compare", "office", "--virtual=2"}).out,
              AllOf(ContainsRegex("rounds\nrubato-sequential +[0-9a-f]+ +1 "),
                    ContainsRegex("\nsequential +[0-9a-f]+ +2 "), HasSubstr("All give the same")));
  const Exit exit = RunUsers({"conform", "own", "window", "--seeds=10"});
  EXPECT_THAT(exit.out, HasSubstr("10 seeds conform")) << exit.err;
}

TEST(Flags, OfTheUserHideThoseThatReleaseOneDidNotHave) {
  internal::ParameterSet flags("--");
  int runtime_jobs = 1;
  int runtime_seed = 1;
  flags.Add("jobs", &runtime_jobs, "");
  flags.Add("seed", &runtime_seed, "");
  int shipped_history = 1;
  flags.AddForProtocol("hybrid", Origin::kShipped,
                       [&](Parameters& own) { own.Add("history", &shipped_history, ""); });
  std::map<std::string, std::string> users;
  flags.AddForProtocol("own", Origin::kUser, [&](Parameters& own) {
    for (const char* name : {"jobs", "seed", "history", "quiet", "repeat"}) {
      own.Add(name, &users[name], "");
    }
  });
  bool quiet = false;
  int repeat = 1;
  flags.Add("quiet", &quiet, "");
  flags.Add("repeat", &repeat, "");
  flags.SetFirstFlagsOfCommand({"repeat"});

  flags.Set("quiet", "very");
  for (const char* name : {"jobs", "seed", "history", "repeat"}) {
    flags.Set(name, "5");
    EXPECT_EQ(users[name], "5");
  }
  EXPECT_EQ(std::tie(runtime_jobs, shipped_history, quiet), std::tuple(1, 1, false));
  EXPECT_EQ(std::tie(runtime_seed, repeat), std::tuple(5, 5));
  EXPECT_TRUE(flags.IsOnlyForProtocols("jobs"));
  EXPECT_THROW(flags.Set("seed", "word"), InputError);
}

TEST(Flags, ThatAreHiddenAreLeftOutOfHelpAndCompletion) {
  EXPECT_THAT(RunUsers({"help", "run"}).out, Not(HasSubstr("--catch-faults")));
  EXPECT_THAT(RunUsers({"help", "own"}).out, HasSubstr("--catch-faults"));
  EXPECT_EQ(RunUsers({"complete", "run", "--catch-faults="}).out, "--catch-faults=mine\n");
}

TEST(Flags, AreRefusedOnlyByAProtocolInUse) {
  const Arguments run = {"office", "--virtual=2", "--window=wide", "--acceleration", "3"};
  const Exit own = RunUsers(
      With({"run"}, With(run, {"--sync=own", "--stats=/dev/stdout", "--output=/dev/null"})));
  EXPECT_THAT(own.out, HasSubstr("\"own_flags\": 130")) << own.err;
  const Exit shipped = RunUsers(With({"run"}, With(run, {"--sync=window"})));
  EXPECT_EQ(shipped.status, 2);
  EXPECT_THAT(shipped.err, HasSubstr("--window: 'wide' must be a number"));
  EXPECT_THAT(RunUsers(With({"compare"}, run)).out,
              AllOf(HasSubstr("window cannot run this model: --window"), HasSubstr("All give")));
  EXPECT_THAT(RunUsers({"run", "office", "--window=huge"}).err, HasSubstr("narrow, wide"));
  EXPECT_EQ(RunUsers({"complete", "run", "--win"}).out, "--window=\n");
}

TEST(Flags, AreRepeatedFromStatisticsAsTheyWereMeant) {
  const std::string first = Temporary("first");
  const std::string second = Temporary("second");
  // The protocol's default for --seed is not the runtime's.
  for (const char* sync : {"--sync=hybrid", "--sync=own"}) {
    const Exit exit = RunUsers(
        {"run", "phold", "--end=1", "--virtual=2", sync, "--log-level=4", "--stats", first});
    EXPECT_EQ(DigestOf(RunUsers({"run", "--config", first, "--stats", second})), DigestOf(exit));
  }
  EXPECT_THAT(ReadWhole(second), HasSubstr("\"own_flags\": 4"));
}

TEST(Flags, OfAProtocolAreChosenAfreshOnResuming) {
  const std::string folder = Temporary("checkpoints");
  const Exit exit = RunUsers({"run", "phold", "--end=1", "--seed=3", "--sync=own", "--threads=2",
                              "--log-level=4", "--checkpoint", folder});
  EXPECT_THAT(exit.err, Not(HasSubstr("no effect")));
  // The second program lacks the flag.
  EXPECT_EQ(DigestOf(RunRubato({"resume", folder})), DigestOf(exit));
  EXPECT_EQ(DigestOf(RunUsers({"resume", folder, "--sync=own", "--log-level=5"})), DigestOf(exit));
  EXPECT_THAT(RunUsers({"resume", folder, "--seed=7"}).err, HasSubstr("cannot change"));
}

}  // namespace
}  // namespace rubato::test
