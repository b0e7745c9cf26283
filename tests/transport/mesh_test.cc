#include "transport/mesh.h"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cstring>
#include <random>
#include <string>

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

TEST(FrameCodec, DecodesWhatItEncodes) {
  FrameCodec codec;
  Batch batch;
  const FrameHeader header{1, FrameHeader::Kind::kProbe, 2, 3, 4};
  EXPECT_EQ(FrameCodec().Decode(codec.Encode(Sample(), header), batch).value(), header);
  ExpectSample(batch);
}

TEST(FrameCodec, RefusesAnotherVersionAndAShortPayload) {
  FrameCodec codec;
  Batch batch = Sample();
  std::string frame(codec.Encode(batch, {}));
  frame[1] = 99;  // The version is the first field.
  EXPECT_EQ(codec.Decode(frame, batch).status().message(),
            "a frame has wire version 99, but this build speaks 2");
  batch.payloads.pop_back();
  frame = codec.Encode(batch, {});
  EXPECT_EQ(codec.Decode(frame, batch).status().message(), "a frame's payload is cut short");
  EXPECT_FALSE(codec.Decode("\xff\xff\xff", batch).ok());
}

class Mesh : public testing::Test {
 protected:
  Batch Await() {
    Batch batch;
    while (!receiver_.Receive(batch)) receiver_.Wait(std::chrono::hours(1));
    return batch;
  }

  const RunKey key_ = RunKey::Generate();
  SecureContext context_{key_};
  ThreadNetwork network_{WorkerAt(0), 1};
  MeshEndpoint receiver_{WorkerAt(0), network_, context_, "127.0.0.1", kRun};
};

TEST_F(Mesh, LosesNothingWhileTheReceiverIsBusy) {
  constexpr int kBatches = 20'000;  // Far past ZeroMQ's default high-water mark.
  SecureContext context(key_);
  ThreadNetwork network(WorkerAt(1), 1);
  MeshEndpoint sender(WorkerAt(1), network, context, "127.0.0.1", kRun);
  for (MeshEndpoint* end : {&sender, &receiver_})
    end->Join({receiver_.address(), sender.address()});
  for (int i = 0; i < kBatches; ++i) {
    Batch batch = Sample();
    sender.Send(WorkerAt(0), batch);
  }
  for (int i = 0; i < kBatches; ++i) ExpectSample(Await());
}

TEST_F(Mesh, DeliversEachBatchOnceAndInOrderThroughARelayThatLosesAndRepeats) {
  constexpr uint32_t kBatches = 40;
  zmq::socket_t relay_in = context_.Listen("127.0.0.1");
  zmq::socket_t relay_out = context_.Connect(receiver_.address());
  ThreadNetwork network(WorkerAt(1), 1);
  MeshEndpoint sender(WorkerAt(1), network, context_, "127.0.0.1", kRun);
  for (MeshEndpoint* end : {&sender, &receiver_})
    end->Join({AddressOf(relay_in), sender.address()});
  SendFrame(relay_out, zmq::message_t(FrameCodec().Encode(Sample(), {.run = kRun + 1})));
  Batch batch;
  for (uint32_t i = 0; i < kBatches; ++i) {
    batch = Sample();
    batch.epoch = i;
    sender.Send(WorkerAt(0), batch);
  }
  std::mt19937 dice(1);
  for (uint32_t next = 0; next < kBatches;) {
    AwaitFrame(relay_in, std::chrono::milliseconds(5));
    while (const std::optional<zmq::message_t> frame = ReceiveFrame(relay_in)) {
      const uint32_t throw_of_dice = dice() % 8;
      for (uint32_t copy = 0; copy < std::min(throw_of_dice, 2U); ++copy) {
        SendFrame(relay_out, zmq::message_t(frame->to_string_view()));
      }
    }
    while (receiver_.Receive(batch)) ASSERT_EQ(batch.epoch, next++);
    ASSERT_FALSE(sender.Receive(batch));
  }
}

TEST_F(Mesh, ReplacesASocketThatHasGivenUpItsConnection) {
  zmq::socket_t listener = context_.Listen("127.0.0.1");
  const std::string address = AddressOf(listener);
  zmq::socket_t socket = context_.Connect(address);
  socket.disconnect("tcp://" + address);  // As ZeroMQ does after an error of its protocol.
  zmq::message_t frame(std::string("again"));
  context_.Send(socket, address, frame);
  AwaitFrame(listener, std::chrono::hours(1));
  EXPECT_EQ(ReceiveFrame(listener).value().to_string(), "again");
}

TEST_F(Mesh, TurnsAwayAClientThatKnowsOnlyThePublicKey) {
  const RunKey other = RunKey::Generate();
  zmq::context_t context;
  zmq::socket_t stranger(context, zmq::socket_type::push);
  stranger.set(zmq::sockopt::linger, 0);
  stranger.set(zmq::sockopt::curve_serverkey, key_.public_key);
  stranger.set(zmq::sockopt::curve_publickey, other.public_key);
  stranger.set(zmq::sockopt::curve_secretkey, other.secret_key);
  ASSERT_EQ(zmq_socket_monitor(stranger.handle(), "inproc://events",
                               ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_SUCCEEDED),
            0);
  zmq::socket_t events(context, zmq::socket_type::pair);
  events.connect("inproc://events");
  stranger.connect("tcp://" + receiver_.address());
  zmq::message_t event;
  ASSERT_TRUE(events.recv(event));
  EXPECT_EQ(*event.data<uint16_t>(), ZMQ_EVENT_HANDSHAKE_FAILED_AUTH);
}

}  // namespace
}  // namespace rubato::internal
