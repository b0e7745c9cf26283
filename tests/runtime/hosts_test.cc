// Runs across hosts, all of them on loopback. tools/checks/cluster.py has real ones.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>

#include "runtime/hosts/assignment.h"
#include "runtime/hosts/assignment_runner.h"
#include "runtime/hosts/hosts.pb.h"
#include "runtime/hosts/key_file.h"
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
  EXPECT_EQ(hosts[2].slots, std::nullopt);
}

TEST(Hostfile, NamesTheLineAndTheCause) {
  for (const auto& [line, cause] :
       std::vector<std::pair<std::string, std::string>>{{"-oProxyCommand=x", "is no host name"},
                                                        {"a;b", "is no host name"},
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
  const Arguments command = internal::CommandFor({"far", {}, 1, "printf"}, "ssh -p 2", {"%s", odd});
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

const Arguments kPhold = {"run", "phold", "objects=60", "--end=20"};

// Stands in for ssh, and runs the command here.
Arguments OnHosts(const std::string& hostfile) {
  const std::string ssh = WriteTemporary("ssh", R"(for last; do :; done; exec sh -c "$last")");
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

TEST(Joining, RanksThatLackTheConfigGetItsThreads) {
  const std::string key = Temporary("ranks.key");
  internal::ReadOrMakeKey(key);
  const auto rank = [&](int number, const Arguments& flags) {
    return With({"env", "OMPI_COMM_WORLD_SIZE=2", Text("OMPI_COMM_WORLD_RANK=", number)},
                Rubato(With(kPhold, flags)));
  };
  // It is free again once this has closed.
  const std::string address = [&] {
    internal::SecureContext context(internal::ReadKey(key));
    return internal::AddressOf(context.Listen("127.0.0.1"));
  }();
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

  const Exit modelless = Process({"tests/runtime/modelless", "join", address, "--key", key}).Wait();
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
  internal::AssignmentRunner runner(
      context, {}, internal::Assignment::Audition({"phold", {}, {}, {}, 123}), nullptr);
  while (runner.progress().failure.empty()) ASSERT_FALSE(runner.progress().ready);
  EXPECT_EQ(runner.progress().failure, "it has another version of the model phold");
}

}  // namespace
}  // namespace rubato::test
