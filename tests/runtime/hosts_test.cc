// Runs across hosts, all of them on loopback. tools/checks/cluster.py has real ones.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <map>

#include "runtime/hosts/address.h"
#include "runtime/hosts/assignment.h"
#include "runtime/hosts/assignment_runner.h"
#include "runtime/hosts/hosts.pb.h"
#include "runtime/hosts/key_file.h"
#include "runtime/hosts/membership.h"
#include "runtime/hosts/remote_shell.h"
#include "tests/support/process.h"

namespace rubato::test {
namespace {

namespace fs = std::filesystem;
using internal::Host;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::vector<Host> Hosts(const std::string& text) { return internal::ReadHostfile({"hosts", text}); }

TEST(Hostfile, TakesTheFormsOfOpenMpiAndMpich) {
  const std::vector<Host> hosts = Hosts(
      "# Lab\r\nada@a SLOTS = 4\tspeed=0.5 max_slots=8 # Old\r\n\r\nb:2 binary=\"/my #1/r\"\r\nc");
  ASSERT_EQ(hosts.size(), 3);
  EXPECT_EQ(std::tie(hosts[0].name, hosts[0].slots, hosts[0].speed), std::tuple("ada@a", 4, 0.5));
  EXPECT_EQ(std::tie(hosts[1].name, hosts[1].slots, hosts[1].binary),
            std::tuple("b", 2, "/my #1/r"));
  EXPECT_EQ(hosts[2].slots, 1);
}

std::string Slots(const std::string& text) {
  std::string all;
  for (const Host& host : Hosts(text))
    all += Text(all.empty() ? "" : " ", host.name, "=", host.slots);
  return all;
}

TEST(Hostfile, TakesWhatSchedulersWrite) {
  std::string pbs;
  for (int line = 0; line < 256; ++line) pbs += Text("n", line / 64, "\n");
  EXPECT_EQ(Slots(pbs), "n0=64 n1=64 n2=64 n3=64");
  EXPECT_EQ(Slots("a max_slots=2\nb cpu=3 user=ada\nA"), "a=3 ada@b=3");
  EXPECT_EQ(Slots("n[08-10,3],r[1-2]x[1-2]-ib*2"),
            "n08=1 n09=1 n10=1 n3=1 r1x1-ib=2 r1x2-ib=2 r2x1-ib=2 r2x2-ib=2");
  EXPECT_EQ(Slots("a 4 all.q@a UNDEFINED\nb 2 all.q@b 0,0:0,1\na 1 short.q@a <NULL>"), "a=5 b=2");
  EXPECT_EQ(Slots("a 4 b 2\nc 3\n4*d:2*e:f"), "a=4 b=2 c=3 d=4 e=2 f=1");
  EXPECT_EQ(Slots("fd00::1 slots=2\nada@[fd00::2]:3\n10.0.0.1:4"),
            "fd00::1=2 ada@fd00::2=3 10.0.0.1=4");
  EXPECT_EQ(Slots("localhost\nlocalhost\na 300\nb\nb speed=2"),
            "localhost=1 localhost=1 a=256 a=44 b=1 b=1");
}

TEST(Address, HasIpv6InBrackets) {
  using internal::Address;
  for (const char* text : {"[::1]:7", "lab:7", "10.0.0.1:7", ":7"})
    EXPECT_EQ(Address::Parse(text).ToString(), text);
  EXPECT_EQ(Address::Parse("fd00::7").host, "fd00::7");
  for (const char* text : {"a:b", "[::1]7", "a:70000"})
    EXPECT_THROW(Address::Parse(text), InputError);
  for (const char* text : {"0-9", "9-8", "1-", "a"})
    EXPECT_THROW(internal::ParsePorts(text), InputError);
}

TEST(Hostfile, NamesTheLineAndTheCause) {
  for (const auto& [line, cause] :
       std::vector<std::pair<std::string, std::string>>{{"-oProxyCommand=x", "is no host name"},
                                                        {"a;b", "is no host name"},
                                                        {"a[3-1]", "is no rising range"},
                                                        {"a[1-999999999]", "may name 1024 hosts"},
                                                        {"a[1-300]", "may have 255 hosts"},
                                                        {"a user=-x", "is no host name"},
                                                        {"a b", "'b' is not name=value"},
                                                        {"a slot=2", "did you mean slots?"},
                                                        {"a slots=0", "must be at least 1"},
                                                        {"a speed=0,5", "decimal mark is a point"},
                                                        {"a binary='x", "a quote is not closed"}}) {
    const auto read = [text = "fine\n" + line] { Hosts(text); };
    EXPECT_THAT(
        read, testing::ThrowsMessage<InputError>(AllOf(HasSubstr("hosts:2: "), HasSubstr(cause))));
  }
}

TEST(RemoteShell, PassesEveryWordAsItIs) {
  const std::string odd = "it's $(echo no) `x` \"a\" \\ ;*";
  const Arguments command =
      internal::ThroughSsh(Hosts("far")[0], "ssh -p 2", {}, {"printf", "%s", odd});
  EXPECT_THAT(command, testing::IsSupersetOf({"ssh", "-p", "2", "--", "far"}));
  EXPECT_EQ(Process({"sh", "-c", command.back()}).Wait().out, odd);
}

TEST(KeyFile, IsMadeForItsOwnerAloneAndRefusedIfOthersMayReadIt) {
  const std::string path = testing::TempDir() + "made";
  const std::string secret = internal::ReadOrMakeKey(path).secret_key;
  EXPECT_EQ(internal::ReadKey(path).secret_key, secret);
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  fs::permissions(path, fs::perms::others_read, fs::perm_options::add);
  EXPECT_THROW(internal::ReadKey(path), InputError);
}

constexpr const char* kOtherProgram = "tests/runtime/other_program";
const Arguments kPhold = {"run", "phold", "objects=60", "--end=20"};

// Stands in for ssh, and runs the command here.
Arguments OnHosts(const std::string& hostfile, const std::string& profile = "") {
  const std::string ssh = WriteTemporary("ssh", profile + R"(
    for last; do :; done; exec sh -c "$last")");
  return {"--hosts=" + WriteTemporary("hosts", hostfile), "--ssh=sh " + ssh,
          "--coordinator=127.0.0.1"};
}

TEST(Hosts, ShareTheObjectsBySlotsAndSpeed) {
  const std::string stats = testing::TempDir() + "stats";
  const Exit exit = RunRubato(
      With(With(kPhold, OnHosts("a slots=2\nb speed=4")),
           {"remote=0", "population=1", "lookahead=1", "--sync=hybrid", "--stats", stats}));
  EXPECT_THAT(exit.err, HasSubstr("hybrid on 4 workers"));
  for (const int objects : {0, 10, 40}) {
    EXPECT_THAT(ReadWhole(stats), HasSubstr(Text("\"committed_events\": ", 19 * objects, ",")));
  }
}

TEST(Hosts, ServeEveryRunOfACompare) {
  const Exit exit =
      RunRubato(With({"compare", "phold", "--end=2"}, OnHosts("localhost\nlocalhost\nb")));
  EXPECT_THAT(exit.out, HasSubstr("All give the same digest")) << exit.err;
}

TEST(Hosts, OneThatCannotStartIsNamed) {
  const Exit exit = RunRubato(With(kPhold, OnHosts("a\nb binary=/no/rubato")));
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, HasSubstr("host 'b' did not join"));
}

// For OnHosts: the host has only these commands, and an empty home folder.
std::string WithOnly(const Arguments& commands) {
  const fs::path home = Temporary("it's home");
  fs::remove_all(home);
  fs::create_directories(home / "bin");
  for (const std::string& name : commands) fs::create_symlink("/bin/" + name, home / "bin" / name);
  return Text("echo Welcome; unset XDG_CACHE_HOME; export HOME=\"", home.string(),
              "\"; PATH=$HOME/bin");
}

// The same code under another build id.
std::string Rebuilt(const std::string& program) {
  std::string bytes = ReadWhole(program);
  ++bytes.at(bytes.find(std::string("\3\0\0\0GNU\0", 8)) + 8);
  std::string copy = WriteTemporary("copy", bytes);
  fs::permissions(copy, fs::perms::owner_all);
  return copy;
}

TEST(Hosts, AreSentTheProgramOnceAndEachNewBuild) {
  const Arguments hosts = OnHosts("a\nb", WithOnly({"sh", "mkdir", "chmod", "head", "mv", "rm"}));
  const fs::path cache = Temporary("it's home/.cache/rubato");
  const auto files = [&] {
    std::map<fs::path, fs::file_time_type> times;
    for (const auto& entry : fs::recursive_directory_iterator(cache)) {
      if (entry.is_regular_file() && entry.file_size() > 1)
        times[entry.path()] = entry.last_write_time();
    }
    return times;
  };
  const Arguments run = With(With(kPhold, hosts), {"--sync=barrier"});
  const Exit exit = RunRubato(run);
  EXPECT_THAT(exit.err, AllOf(HasSubstr("Welcome"), HasSubstr("on 3 workers")));
  EXPECT_EQ(DigestOf(exit), DigestOf(RunRubato(kPhold)));
  EXPECT_EQ(fs::status(cache).permissions(), fs::perms::owner_all);
  const auto first = files();
  EXPECT_EQ(RunRubato(run).status, 0);
  EXPECT_EQ(files(), first);
  EXPECT_THAT(Process(With({Rebuilt("rubato")}, run)).Wait().err,
              AllOf(HasSubstr("on 3 workers"), Not(HasSubstr("another build"))));
  EXPECT_THAT(files(), AllOf(testing::IsSupersetOf(first), testing::SizeIs(first.size() + 1)));
}

TEST(Hosts, OneThatCannotTakeTheProgramSaysWhy) {
  const auto complaint = [](const std::string& profile) {
    const Exit exit = RunRubato(With(With(kPhold, OnHosts("a", profile)), {"--wait=3s"}));
    EXPECT_EQ(exit.status, 1);
    return exit.err;
  };
  EXPECT_THAT(complaint(WithOnly({"sh", "mkdir"})),
              HasSubstr("host 'a' did not join: it lacks the command chmod"));
  EXPECT_THAT(complaint(WithOnly({"sh", "mkdir", "chmod", "head", "mv", "rm"}) +
                        "; trap '' XFSZ; ulimit -f 8"),
              HasSubstr("did not join: it cannot write"));
  EXPECT_THAT(complaint("exec sleep 1000"), HasSubstr("host 'a' did not join within 3 s"));
}

TEST(Hosts, OneWithAnotherBuildIsTriedAndRefusedIfAHandlerDiffers) {
  const std::string copy = Rebuilt(kOtherProgram);  // Only its environment makes a handler differ.
  const auto run = [&](const std::string& profile) {
    return Process(With({kOtherProgram, "run", "drift"}, OnHosts("a binary=" + copy, profile)))
        .Wait();
  };
  EXPECT_THAT(run("").err, AllOf(HasSubstr("agrees with this one"), HasSubstr("on 2 workers")));
  for (const char* where : {"state", "delay", "output", "finish"}) {
    const Exit exit = run(Text("export DRIFT=", where));
    EXPECT_EQ(exit.status, 1);
    EXPECT_THAT(exit.err, HasSubstr("whose handlers give other results")) << where;
  }
}

TEST(Limits, ManyThreadsInEachProcessNeedFewFilesAndTooFewAreNamed) {
  const auto run = [](const char* files) {
    return Process(With({"prlimit", Text("--nofile=", files)},
                        Rubato({"run", "phold", "--end=1", "--sync=barrier", "--processes=2",
                                "--threads=20"})))
        .Wait();
  };
  EXPECT_EQ(DigestOf(run("100")), DigestOf(RunRubato({"run", "phold", "--end=1"})));
  EXPECT_THAT(run("40").err, HasSubstr("open files, and the limit is 40; raise it with ulimit -n"));
}

TEST(Hosts, ASilentOneIsNamedButALongEventIsNoSilence) {
  const Arguments flags = With(OnHosts("a\nb"), {"--timeout=1s"});
  EXPECT_EQ(RunRubato(With({"run", "phold", "objects=1", "population=1", "lookahead=1", "--end=2",
                            "work=2e9"},
                           flags))
                .status,
            0);

  Process process(Rubato(With({"run", "ping", "hits=1e9"}, flags)));
  kill(process.AwaitOutput().at(1), SIGSTOP);
  const Exit exit = process.Wait();
  EXPECT_EQ(exit.status, 1);
  EXPECT_THAT(exit.err, testing::ContainsRegex("host '[ab]' has not been heard from for 1 s"));
}

// It is free again once this has returned.
std::string FreeAddress() {
  internal::SecureContext context(internal::RunKey::Generate());
  return internal::AddressOf(context.Listen({"127.0.0.1"}, zmq::socket_type::pull));
}

Arguments UnderSrun(int rank, const Arguments& arguments, const Arguments& variables = {}) {
  return With(With({"env", "SLURM_STEP_NUM_TASKS=2", Text("SLURM_PROCID=", rank)}, variables),
              Rubato(arguments));
}

TEST(Ranks, MeetByAKeyThatIsYetToBeMadeOrInTheirHomeFolder) {
  const Arguments step = {"HOME=" + testing::TempDir(), "SLURM_JOB_ID=5", "SLURM_STEP_ID=0",
                          "SLURM_CPUS_PER_TASK=2"};
  for (const Arguments& flags :
       {Arguments{"--key", Temporary("new.key"), "--coordinator", FreeAddress()},
        Arguments{"--coordinator=::1"}}) {
    Process other(UnderSrun(1, With(kPhold, flags), step));
    EXPECT_THAT(Process(UnderSrun(0, With(kPhold, flags), step)).Wait().err,
                HasSubstr("on 4 workers"));
    EXPECT_EQ(other.Wait().status, 0);
  }
  EXPECT_FALSE(fs::exists(Temporary(".rubato-step-5.0.0")));
}

TEST(Ranks, WaitForEachOtherOnlySoLong) {
  const Arguments run = With(
      kPhold, {"--key", Temporary("lone.key"), "--coordinator", FreeAddress(), "--wait=200ms"});
  EXPECT_THAT(Process(UnderSrun(1, run)).Wait().err,
              HasSubstr("has not seen rank 0 write the key"));
  EXPECT_THAT(Process(UnderSrun(0, run)).Wait().err, HasSubstr("rank 1 did not join within 0.2 s"));
  EXPECT_THAT(Process(UnderSrun(1, run)).Wait().err, HasSubstr("does not answer within 0.2 s"));
}

TEST(Ranks, LeaveToTheFirstWhatNeedsNoOthersUnlessEachIsToRun) {
  for (const Arguments& command :
       {Arguments{"run", "ping", "--sync=sequential"}, Arguments{"run", "ping", "--processes=2"},
        Arguments{"sweep", "ping", "hits=2,3", "--threads=1,2"}}) {
    const Exit first = Process(UnderSrun(0, command)).Wait();
    EXPECT_EQ(first.status, 0) << first.err;
    EXPECT_NE(first.out, "");
    const Exit other = Process(UnderSrun(1, command)).Wait();
    EXPECT_EQ(std::tie(other.status, other.out), std::tuple(0, std::string()));
  }
  EXPECT_EQ(Process(UnderSrun(1, {"run", "ping", "--launcher=false"})).Wait().out,
            RunRubato({"run", "ping"}).out);
}

TEST(Joining, HostsComeAndGoInTheMidstOfARunAndLoseNoWork) {
  const std::string key = Temporary("open.key");
  // Each event waits a moment for as long as this file is there, so the run cannot end too soon.
  const std::string brake = Temporary("brake");
  const Arguments model = {kOtherProgram, "run", "drift", "events=20000"};
  const Exit expected = Process(model).Wait();
  for (const Arguments& flags :
       {Arguments{"--sync=null-message"},
        Arguments{"--sync=time-warp", "--checkpoint", Temporary("open")}, Arguments{}}) {
    WriteTemporary("brake", "");
    const std::string address = FreeAddress();
    Process run(With(With(model, flags),
                     {"brake=" + brake, "--open", "--key", key, "--coordinator", address}));
    run.AwaitOutput();
    Process first({kOtherProgram, "join", address, "--key", key, "--name=first", "--threads=2"});
    run.AwaitError("host 'first' joins");
    Process second({kOtherProgram, "join", address, "--key", key, "--name=second"});
    run.AwaitError("host 'second' joins");
    kill(first.pid(), SIGTERM);
    EXPECT_EQ(first.Wait().status, 0);
    fs::remove(brake);
    const Exit exit = run.Wait();
    EXPECT_THAT(exit.err, AllOf(HasSubstr("host 'first' has left"), Not(HasSubstr("recoveries")),
                                Not(HasSubstr("resumed"))));
    EXPECT_EQ(DigestOf(exit), DigestOf(expected));
    EXPECT_TRUE(exit.out == expected.out);
    EXPECT_EQ(second.Wait().status, 0);
  }
}

TEST(Joining, OneThatTheProtocolCannotUseIsRefusedAndTheRunGoesOn) {
  const std::string key = Temporary("open.key");
  const std::string address = FreeAddress();
  Process run(Rubato({"run", "phold", "lookahead=0", "--end=1e6", "--sync=null-message", "--open",
                      "--key", key, "--coordinator", address}));
  run.AwaitError("others can run");
  for (int tries = 0; tries < 2; ++tries) {
    EXPECT_THAT(RunRubato({"join", address, "--key", key}).err,
                HasSubstr("is refused: null-message cannot run"));
  }
  kill(run.pid(), SIGINT);
  EXPECT_EQ(run.Wait().status, 130);
}

TEST(Membership, HoldsOnToOneThatLeavesUntilTheAttemptEndsAndDropsANewcomerFirst) {
  using internal::Membership;
  Membership all(1);
  const auto admit = [&](uint32_t token) {
    all.Consider(all[token], {token, Text(token), token});
    all.Pass(all[token], std::nullopt);
  };
  admit(1);
  admit(2);
  all.Engage();
  EXPECT_FALSE(all.WantsChange());
  all.Leave(all[1]);
  EXPECT_TRUE(all[1].is_present() && all.WantsChange());
  admit(3);
  EXPECT_EQ(all.Engage().size(), 2);
  EXPECT_FALSE(all[1].is_present() || all.WantsChange());
  all.Separate(/*listener=*/2, /*silent=*/1);
  EXPECT_THAT(all.Losses(), HasSubstr("host '3' is cut off from '2'"));
  all.Engage();
  all.Fix();
  admit(4);
  EXPECT_THAT(all[4].refusal, HasSubstr("objects that cannot move"));
  all.Leave(all[2]);
  EXPECT_EQ(all.Losses(), "");  // The coordinator may be about to get the same signal.
  all[2].leaving = Membership::Clock::now() - std::chrono::hours(1);
  all.DropLeavers();
  EXPECT_THAT(all.Losses(), HasSubstr("was told to leave"));
}

TEST(Joining, RanksThatLackTheConfigGetItsThreads) {
  const std::string key = Temporary("ranks.key");
  internal::ReadOrMakeKey(key);
  const auto rank = [&](int number, const Arguments& flags) {
    return With({"env", "OMPI_COMM_WORLD_SIZE=2", Text("OMPI_COMM_WORLD_RANK=", number)},
                Rubato(With(kPhold, flags)));
  };
  const std::string address = FreeAddress();
  const Arguments meet = {"--key", key, "--coordinator", address, "--config"};
  Process other(rank(1, With(meet, {Temporary("absent")})));
  EXPECT_THAT(
      Process(rank(0, With(meet, {WriteTemporary("ranks.toml", "threads = 2")}))).Wait().err,
      HasSubstr("on 4 workers"));
}

TEST(Joining, ARunRefusesStrangersWithTheReasonAndWaitsForItsOwn) {
  const std::string key = testing::TempDir() + "key";
  const std::string wrong_key = testing::TempDir() + "wrong";
  internal::ReadOrMakeKey(wrong_key);
  Process run(Rubato(With(kPhold, {"--await=1", "--key", key, "--coordinator=localhost"})));
  const std::string notice = run.AwaitError("--key=FILE");
  const size_t start = notice.find("localhost:");
  const std::string address = notice.substr(start, notice.find(' ', start) - start);

  const Exit stranger = RunRubato({"join", address, "--key", wrong_key});
  EXPECT_EQ(stranger.status, 2);
  EXPECT_THAT(stranger.err, HasSubstr("refuses this key"));

  const Exit modelless = Process({kOtherProgram, "join", address, "--key", key}).Wait();
  EXPECT_EQ(modelless.status, 2);
  EXPECT_THAT(modelless.err, HasSubstr("is refused: unknown model 'phold'"));

  internal::SecureContext context(internal::ReadKey(key));
  zmq::socket_t socket = context.Connect(address, zmq::socket_type::dealer);
  wire::Status status;
  status.set_version(99);
  internal::SendFrame(socket, zmq::message_t(std::string("\xff not a status")));
  internal::SendFrame(socket, zmq::message_t(status.SerializeAsString()));
  internal::AwaitFrame(socket, std::chrono::hours(1));
  EXPECT_THAT(internal::ReceiveFrame(socket).value().to_string(),
              HasSubstr("it speaks wire version 99"));

  EXPECT_EQ(RunRubato({"join", address, "--key", key, "--threads=2"}).status, 0);
  const Exit exit = run.Wait();
  EXPECT_THAT(exit.err,
              AllOf(HasSubstr("on 3 workers"), Not(HasSubstr(internal::ReadKey(key).secret_key))));
  EXPECT_EQ(DigestOf(exit), DigestOf(RunRubato(kPhold)));
}

TEST(Joining, AnotherVersionOfTheModelFailsItsAudition) {
  internal::SecureContext context(internal::RunKey::Generate());
  std::string audition;
  for (const auto& piece : internal::Assignment::Audition({"phold", {}, {}, {}, 123}).pieces)
    audition += *piece;
  internal::AssignmentRunner runner(context, {}, audition, nullptr);
  while (runner.progress().failure.empty()) ASSERT_FALSE(runner.progress().ready);
  EXPECT_EQ(runner.progress().failure, "it has another version of the model phold");
}

}  // namespace
}  // namespace rubato::test
