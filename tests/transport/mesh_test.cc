#include "transport/mesh.h"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cstring>
#include <deque>
#include <filesystem>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace rubato::internal {
namespace {

constexpr uint64_t kRun = 7;

using Payload = std::array<char, 8>;

Batch Sample() {
  Batch batch;
  batch.from = WorkerAt(1);
  batch.epoch = 9;
  batch.messages = {
      {5, Message::Target(2, ObjectAt(3)), Message::Origin(ObjectAt(4), 1, 3), {'a', 'b', 'c'}},
      {6, 7, Message::Origin(ObjectAt(4), 2, Message::kOutOfLine) | Message::kAnti,
       std::bit_cast<Payload>(uint64_t{10})}};
  batch.payloads = "0123456789";
  batch.controls = {{-2, Instant::Never(), {{8}, 1}, -5, 6}};
  batch.reports = {std::string("r\0r", 3), "s"};
  return batch;
}

void ExpectSample(const Batch& batch) {
  const Batch sample = Sample();
  EXPECT_EQ(batch.from, sample.from);
  EXPECT_EQ(batch.epoch, sample.epoch);
  ASSERT_EQ(batch.messages.size(), sample.messages.size());
  EXPECT_EQ(std::memcmp(batch.messages.data(), sample.messages.data(), 2 * sizeof(Message)), 0);
  EXPECT_EQ(batch.payloads, sample.payloads);
  EXPECT_EQ(batch.controls, sample.controls);
  EXPECT_EQ(batch.reports, sample.reports);
}

std::string Encoded(std::vector<Cargo::Item> items, const FrameHeader& header = {}) {
  std::vector<Cargo::Item*> pointers;
  pointers.reserve(items.size());
  for (Cargo::Item& item : items) pointers.push_back(&item);
  return std::string(FrameCodec().Encode(pointers, header));
}

TEST(FrameCodec, DecodesWhatItEncodes) {
  Cargo cargo;
  const FrameHeader header{1, 5, FrameHeader::Kind::kProbe, 2, 3, 4};
  const std::string frame =
      Encoded({{WorkerAt(7), Sample()}, {WorkerAt(8), {}}, {WorkerAt(9), Sample()}}, header);
  EXPECT_EQ(FrameCodec().Decode(frame, cargo).value(), header);
  ASSERT_EQ(cargo.items().size(), 3);
  EXPECT_EQ(cargo.items()[2].to, WorkerAt(9));
  ExpectSample(cargo.items()[0].batch);
  EXPECT_TRUE(cargo.items()[1].batch.empty());
  ExpectSample(cargo.items()[2].batch);
}

TEST(FrameCodec, SendsOnlyTheBytesInWhichMessagesDiffer) {
  constexpr size_t kMessages = 1000;
  std::mt19937_64 dice(1);
  FrameCodec codec;
  Cargo cargo;
  for (int round = 0; round < 100; ++round) {
    // Any bytes may differ, but for those that give the payload's size.
    std::array<uint8_t, sizeof(Message)> common{};
    for (uint8_t& byte : common) byte = dice();
    const uint64_t bits = dice();
    const uint32_t varying = bits & bits >> 32 & ~(0x81U << 16);
    Batch batch;
    for (size_t i = 0; i < kMessages; ++i) {
      std::array<uint8_t, sizeof(Message)> bytes = common;
      for (size_t byte = 0; byte < bytes.size(); ++byte)
        bytes[byte] ^= (varying >> byte & 1) * dice();
      Message& message = batch.messages.emplace_back(std::bit_cast<Message>(bytes));
      message.origin = (message.origin & ~Message::kSizeMask) | Message::kInlineBytes;
    }
    const std::string frame = Encoded({{WorkerAt(0), batch}});
    EXPECT_LT(frame.size(), kMessages * (std::popcount(varying) + 1) + 100);
    ASSERT_TRUE(codec.Decode(frame, cargo).ok());
    ASSERT_EQ(cargo.items()[0].batch.messages.size(), kMessages);
    EXPECT_EQ(std::memcmp(cargo.items()[0].batch.messages.data(), batch.messages.data(),
                          kMessages * sizeof(Message)),
              0);
  }
}

TEST(FrameCodec, RefusesAnotherVersionAndAShortPayload) {
  FrameCodec codec;
  Cargo cargo;
  std::string frame = Encoded({{WorkerAt(0), Sample()}});
  frame[1] = 99;  // The version is the first field.
  EXPECT_EQ(codec.Decode(frame, cargo).status().message(),
            "a frame has wire version 99, but this build speaks 2");
  Batch batch = Sample();
  batch.payloads.pop_back();
  EXPECT_EQ(codec.Decode(Encoded({{WorkerAt(0), batch}}), cargo).status().message(),
            "a frame is cut short");
  EXPECT_FALSE(codec.Decode("\xff\xff\xff", cargo).ok());
}

class DockOfOneThread : public testing::Test {
 protected:
  static constexpr std::chrono::microseconds kCost{10};

  // Sends a message for `tick` to each of `workers` at `now`, and returns the frames that it took.
  int Send(std::chrono::nanoseconds now, uint64_t tick, const std::vector<size_t>& workers) {
    for (const size_t worker : workers) Add(tick, worker);
    int frames = 0;
    dock_.Dispatch(now, [&](size_t /*host*/, Dock::Frame /*frame*/) {
      ++frames;
      return kCost;
    });
    return frames;
  }

  void Add(uint64_t tick, size_t worker) {
    Batch batch;
    batch.messages = {{tick, 0, 0, {}}};
    dock_.Add(WorkerAt(worker), batch);
  }

  const HostMap hosts_{std::vector<size_t>{1, 3, 3}};
  Dock dock_{hosts_, 0};
};

TEST_F(DockOfOneThread, SendsOneFrameToEachHost) { EXPECT_EQ(Send({}, 0, {1, 4, 2, 6, 3, 1}), 2); }

TEST_F(DockOfOneThread, WaitsLongerTheMoreFramesCostAndTheLessIsDue) {
  Send({}, 0, {1});
  Add(100, 1);
  const auto calm = dock_.DueAt({.reached = Ticks{99}});
  const auto due = dock_.DueAt({.reached = Ticks{100}});
  const auto undoing = dock_.DueAt({.reached = Ticks{100}, .undone = 0.5});
  EXPECT_GT(calm, due);
  EXPECT_GT(due, undoing);
  EXPECT_GT(undoing, kCost);
  EXPECT_EQ(dock_.DueAt(Pace::Stalled()).count(), 0);
  EXPECT_LT(dock_.DueAt({.step = std::chrono::seconds(1)}),
            kCost);  // It is about to be away for long.
  Send({}, 100, {4});
  Add(100, 1);
  EXPECT_EQ(dock_.DueAt({}), 2 * calm);
}

// Several processes' meshes, all in this one.
class Meshes {
 public:
  Meshes(size_t processes, size_t threads, const Interface& interface = {"127.0.0.1"})
      : hosts_(std::vector<size_t>(processes, threads)) {
    for (size_t i = 0; i < processes; ++i)
      addresses_.push_back(
          meshes_.emplace_back(hosts_, i, context_, interface, kRun, false).address());
    for (Mesh& mesh : meshes_) mesh.Join(addresses_);
  }

  const std::vector<std::string>& addresses() const { return addresses_; }
  ThreadEndpoint& operator[](size_t worker) {
    return meshes_[hosts_.Of(WorkerAt(worker))].endpoint(WorkerAt(worker));
  }

  void Send(size_t from, size_t to, uint32_t plan = 0) {
    Batch batch = Sample();
    batch.from = WorkerAt(from);
    batch.plan = plan;
    (*this)[from].Send(WorkerAt(to), batch);
    (*this)[from].Dispatch(Pace::Stalled());
  }

  Batch Await(size_t worker) {
    Batch batch;
    while (!(*this)[worker].Receive(batch)) {
      for (Mesh& mesh : meshes_) mesh.Tend(std::chrono::hours(1));
      (*this)[worker].Wait(std::chrono::milliseconds(1));
    }
    return batch;
  }

 private:
  const HostMap hosts_;
  SecureContext context_{RunKey::Generate()};
  std::deque<Mesh> meshes_;
  std::vector<std::string> addresses_;
};

TEST(Mesh, LosesNothingWhileTheReceiverIsBusy) {
  constexpr int kBatches = 20'000;  // Far past ZeroMQ's default high-water mark.
  Meshes meshes(2, 1);
  for (int i = 0; i < kBatches; ++i) meshes.Send(1, 0);
  for (int i = 0; i < kBatches; ++i) ExpectSample(meshes.Await(0));
}

TEST(Mesh, TakesOneConnectionForTwoProcessesHoweverManyWorkersTalk) {
  constexpr size_t kProcesses = 4;
  constexpr size_t kWorkers = 32;
  const auto descriptors = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  };
  const int64_t before = descriptors();
  Meshes meshes(kProcesses, kWorkers / kProcesses);
  for (size_t from = 0; from < kWorkers; ++from) {
    for (size_t step = 1; step < kWorkers; ++step) meshes.Send(from, (from + step) % kWorkers);
  }
  for (size_t to = 0; to < kWorkers; ++to) {
    size_t senders = 0;
    for (size_t step = 1; step < kWorkers; ++step) senders += Index(meshes.Await(to).from);
    EXPECT_EQ(senders + to, kWorkers * (kWorkers - 1) / 2);
  }
  EXPECT_LE(descriptors() - before, kWorkers + kProcesses * (kProcesses + 1) + 10);
}

TEST(Mesh, WakesEachSleeperThoughOnlyOneWatchesTheSocket) {
  constexpr uint32_t kThreads = 4;
  constexpr uint32_t kLaps = 200;
  Meshes meshes(2, kThreads);
  // A token goes back and forth between the hosts, through all workers. A lost wake-up would hang.
  const auto work = [&](size_t worker) {
    const size_t next = worker < kThreads ? worker + kThreads : (worker + 1) % kThreads;
    Batch batch;
    for (uint32_t lap = 0; lap < kLaps; ++lap) {
      while (!meshes[worker].Receive(batch)) meshes[worker].Wait(std::chrono::hours(1));
      EXPECT_EQ(batch.plan, lap);
      meshes.Send(worker, next, next == 0 ? lap + 1 : lap);
    }
    meshes[worker].Wait({});
  };
  meshes.Send(kThreads, 0);
  meshes[kThreads].Wait({});
  std::vector<std::jthread> threads;
  for (size_t worker = 0; worker < 2 * size_t{kThreads}; ++worker)
    threads.emplace_back(work, worker);
}

TEST(Mesh, ListensOnIpv6WithinItsPorts) {
  SecureContext context(RunKey::Generate());
  const zmq::socket_t taken = context.Listen({"::1"}, zmq::socket_type::pull);
  const std::string address = AddressOf(taken);
  const int port = std::stoi(address.substr(address.rfind(':') + 1));
  EXPECT_THROW(context.Listen({"::1", port}, zmq::socket_type::pull), std::exception);
  Meshes meshes(2, 1, {"::1", port, port + 50});
  for (const std::string& own : meshes.addresses()) {
    EXPECT_TRUE(own.starts_with("[::1]:"));
    EXPECT_NEAR(std::stoi(own.substr(own.rfind(':') + 1)), port + 25.5, 25);
  }
  meshes.Send(1, 0);
  ExpectSample(meshes.Await(0));
}

// The later of two processes reaches the first through a relay.
class RelayedPeers : public testing::Test {
 protected:
  RelayedPeers() {
    back_.set(zmq::sockopt::routing_id, "1 of 7");
    context_.Connect(back_, first_.address());
    first_.Join({"", ""});
    second_.Join({AddressOf(front_), ""});
  }

  void Send(uint32_t number) {
    Cargo::Item item{WorkerAt(0), Sample()};
    item.batch.plan = number;
    Cargo::Item* const pointer = &item;
    second_.Pack(0, {&pointer, 1});
    second_.Send(0);
  }

  // Passes each frame on so many times. Returns the numbers that have arrived.
  template <typename Copies>
  std::vector<uint32_t> Relay(Copies copies) {
    AwaitFrame(front_, std::chrono::milliseconds(5));
    while (const std::optional<zmq::message_t> name = ReceiveFrame(front_)) {
      route_ = name->to_string();
      const std::string frame = ReceiveFrame(front_).value().to_string();
      for (uint32_t left = copies(); left > 0; --left) SendFrame(back_, zmq::message_t(frame));
    }
    while (std::optional<zmq::message_t> frame = ReceiveFrame(back_)) {
      SendFrame(front_, zmq::message_t(route_), true);
      SendFrame(front_, std::move(*frame));
    }
    Cargo cargo;
    std::vector<uint32_t> numbers;
    while (first_.Receive(cargo)) numbers.push_back(cargo.items()[0].batch.plan);
    EXPECT_FALSE(second_.Receive(cargo));
    second_.Tend(std::chrono::hours(1));
    return numbers;
  }

  const RunKey key_ = RunKey::Generate();
  SecureContext context_{key_};
  Peers first_{context_, {"127.0.0.1"}, 0, kRun};
  Peers second_{context_, {"127.0.0.1"}, 1, kRun};
  zmq::socket_t front_ = context_.Listen({"127.0.0.1"}, zmq::socket_type::router);
  zmq::socket_t back_ = context_.NewSocket(zmq::socket_type::dealer);
  std::string route_;
};

TEST_F(RelayedPeers, DeliverEachFrameOnceAndInOrderThoughItLosesAndRepeats) {
  constexpr uint32_t kFrames = 40;
  SendFrame(back_,
            zmq::message_t(Encoded({{WorkerAt(0), Sample()}}, {.run = kRun + 1, .from = 1})));
  for (uint32_t i = 0; i < kFrames; ++i) Send(i);
  std::mt19937 dice(1);
  for (uint32_t next = 0; next < kFrames;) {
    for (const uint32_t number : Relay([&] { return std::min<uint32_t>(dice() % 8, 2); }))
      ASSERT_EQ(number, next++);
  }
}

TEST_F(RelayedPeers, ConnectAgainOnceZeroMqHasGivenUp) {
  // A socket of a type that does not fit is an error of its protocol.
  const std::string address = AddressOf(front_);
  const Interface interface { "127.0.0.1", std::stoi(address.substr(address.rfind(':') + 1)) };
  front_.close();
  front_ = context_.Listen(interface, zmq::socket_type::pub);
  ASSERT_EQ(zmq_socket_monitor(front_.handle(), "inproc://ends", ZMQ_EVENT_DISCONNECTED), 0);
  zmq::socket_t ends = context_.NewSocket(zmq::socket_type::pair);
  ends.connect("inproc://ends");
  Send(5);
  for (Cargo cargo; !ReceiveFrame(ends); second_.Receive(cargo))
    second_.Tend(std::chrono::hours(1));
  zmq_socket_monitor(front_.handle(), nullptr, 0);
  front_.close();
  front_ = context_.Listen(interface, zmq::socket_type::router);
  std::vector<uint32_t> numbers;
  while (numbers.empty()) numbers = Relay([] { return 1; });
  EXPECT_EQ(numbers, std::vector<uint32_t>{5});
}

TEST_F(RelayedPeers, NameOneThatIsSilent) {
  EXPECT_EQ(first_.Tend(std::chrono::hours(1)), std::nullopt);
  EXPECT_EQ(first_.Tend({}), 1);
}

TEST_F(RelayedPeers, TurnAwayAClientThatKnowsOnlyThePublicKey) {
  const RunKey other = RunKey::Generate();
  zmq::context_t context;
  zmq::socket_t stranger(context, zmq::socket_type::dealer);
  stranger.set(zmq::sockopt::linger, 0);
  stranger.set(zmq::sockopt::curve_serverkey, key_.public_key);
  stranger.set(zmq::sockopt::curve_publickey, other.public_key);
  stranger.set(zmq::sockopt::curve_secretkey, other.secret_key);
  ASSERT_EQ(zmq_socket_monitor(stranger.handle(), "inproc://events",
                               ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_SUCCEEDED),
            0);
  zmq::socket_t events(context, zmq::socket_type::pair);
  events.connect("inproc://events");
  stranger.connect("tcp://" + first_.address());
  zmq::message_t event;
  ASSERT_TRUE(events.recv(event));
  EXPECT_EQ(*event.data<uint16_t>(), ZMQ_EVENT_HANDSHAKE_FAILED_AUTH);
}

}  // namespace
}  // namespace rubato::internal
