// Two processes that trade frames over ZeroMQ, TCP and CURVE, with no framework: the limit for the
// mesh. In each round, each works for a while, sends a frame, and waits for the other's.
//
//   bare_mesh ROUNDS WORK_NANOSECONDS FRAME_BYTES
//
// It does as the mesh does where cores are scarce: one connection, ZeroMQ's thread on its worker's
// core, and a yield to let it run.

#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>
#include <zmq.hpp>

namespace {

using Clock = std::chrono::steady_clock;

// Threads that start later inherit it.
void TakeCore(int place) {
  cpu_set_t cores;
  sched_getaffinity(0, sizeof cores, &cores);
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &cores) && place-- != 0) CPU_CLR(core, &cores);
  }
  sched_setaffinity(0, sizeof cores, &cores);
}

// A long gap between two looks at the clock went to another thread, and does not count.
void Work(std::chrono::nanoseconds time) {
  for (Clock::time_point last = Clock::now(); time.count() > 0;) {
    const Clock::time_point before = std::exchange(last, Clock::now());
    if (last - before < std::chrono::nanoseconds(500)) time -= last - before;
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) return 2;
  std::array<char, 41> public_key{};
  std::array<char, 41> secret_key{};
  std::array<int, 2> line{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0 ||
      socketpair(AF_UNIX, SOCK_SEQPACKET, 0, line.data()) != 0)
    return 1;
  const bool is_first = fork() != 0;
  TakeCore(is_first ? 0 : 1);

  zmq::context_t context;
  zmq::socket_t socket(context, zmq::socket_type::dealer);
  socket.set(zmq::sockopt::curve_secretkey, secret_key.data());
  if (is_first) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.bind("tcp://127.0.0.1:*");
    const std::string address = socket.get(zmq::sockopt::last_endpoint);
    send(line[0], address.c_str(), address.size(), 0);
  } else {
    socket.set(zmq::sockopt::curve_serverkey, public_key.data());
    socket.set(zmq::sockopt::curve_publickey, public_key.data());
    std::array<char, 64> address{};
    recv(line[1], address.data(), address.size() - 1, 0);
    socket.connect(address.data());
  }

  const std::string bytes(std::stoul(argv[3]), 'x');
  const std::chrono::nanoseconds work(std::stol(argv[2]));
  zmq::message_t frame;
  for (int64_t rounds = std::stol(argv[1]); rounds > 0; --rounds) {
    Work(work);
    socket.send(zmq::buffer(bytes));
    do {
      sched_yield();
    } while (!socket.recv(frame, zmq::recv_flags::dontwait));
  }
  if (is_first) wait(nullptr);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
