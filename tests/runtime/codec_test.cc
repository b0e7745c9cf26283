#include "runtime/codec/codec.h"

#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/struct.pb.h>
#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <list>
#include <map>
#include <queue>
#include <random>
#include <set>
#include <unordered_map>

#include "absl/container/flat_hash_set.h"
#include "runtime/base/errors.h"
#include "runtime/base/instant.h"

namespace rubato::internal {
namespace {

using namespace std::string_literals;  // NOLINT(google-build-using-namespace)

enum class Colour : uint8_t { kRed, kBlue };

struct Padded {
  int8_t small;
  uint32_t large;
  Colour colour;
  bool operator==(const Padded&) const = default;
};

class Private {
 public:
  Private() = default;
  explicit Private(int value) : value_(value), name_("n") {}
  bool operator==(const Private&) const = default;
  RUBATO_FIELDS(value_, name_);

 private:
  int value_ = 0;
  std::string name_;
};

struct Everything {
  std::vector<Padded> vector;
  std::vector<bool> bits;
  std::deque<std::string> deque;
  std::list<float> list;
  std::map<std::string, std::set<int16_t>> map;
  std::multiset<int> multiset;
  std::unordered_map<int, double> hashed;
  std::array<Private, 2> array;
  std::optional<int> some;
  std::optional<Padded> none;
  std::variant<std::monostate, int, std::string> variant;
  std::tuple<int, char> tuple;
  std::queue<int> queue;
  Ticks ticks;
  bool operator==(const Everything&) const = default;
};

TEST(Codec, WritesFieldsInOrderWithoutPadding) {
  EXPECT_EQ(Encode(Padded{-1, 0x01020304, Colour::kBlue}), "\x7f\x01\x02\x03\x04\x01");
  EXPECT_EQ(Codec<Padded>::kSize, 6);
  EXPECT_EQ(Encode("\xe9z"s), "\0\0\0\2\xe9z"s);
  EXPECT_EQ(Encode('\xe9'), "\xe9");
  EXPECT_EQ(Encode(1.0), "\xbf\xf0\0\0\0\0\0\0"s);
}

TEST(Codec, DecodesEveryStandardContainer) {
  const Everything all = {{{1, 2, Colour::kBlue}},
                          {true, false},
                          {"a", ""},
                          {1.5F, -2},
                          {{"k", {3, -4}}},
                          {1, 1},
                          {{1, 2}, {3, -4}},
                          {Private(1), Private(2)},
                          7,
                          std::nullopt,
                          "text",
                          {1, 'c'},
                          std::queue<int>({5, 6}),
                          Ticks{-9}};
  EXPECT_EQ(Decode<Everything>(Encode(all)), all);
  std::priority_queue<int> heap;
  for (const int value : {3, 9, 1}) heap.push(value);
  EXPECT_EQ(Decode<std::priority_queue<int>>(Encode(heap)).top(), 9);
}

TEST(Codec, NumbersSortAsTheirBytesDo) {
  std::mt19937_64 random(1);
  const auto check = [](auto a, auto b) {
    EXPECT_EQ(Encode(a) < Encode(b), a < b) << a << " " << b;
    EXPECT_EQ(Decode<decltype(a)>(Encode(a)), a);
  };
  for (int i = 0; i < 2000; ++i) {
    const auto a = static_cast<int64_t>(random()) >> i % 60;
    const auto b = static_cast<int64_t>(random()) >> i % 60;
    check(a, b);
    check(static_cast<int16_t>(a), static_cast<int16_t>(b));
    check(static_cast<uint32_t>(a), static_cast<uint32_t>(b));
    check(static_cast<double>(a) / 3, static_cast<double>(b) / 3);
    check(static_cast<float>(a), static_cast<float>(b));
  }
}

TEST(Codec, HidesTheOrderOfHashTablesAndTheBitsOfANan) {
  absl::flat_hash_set<int> roomy(1000);
  std::set<int> sorted;
  for (int i = 50; i > -50; --i) {
    roomy.insert(i);
    sorted.insert(i);
  }
  EXPECT_EQ(Encode(roomy), Encode(sorted));
  EXPECT_EQ(Encode(std::nan("1")), Encode(-std::nan("2")));
}

TEST(Codec, GivesEqualProtobufMessagesEqualBytes) {
  struct Holder {
    google::protobuf::Struct message;
  } forward, backward;
  for (int i = 0; i < 20; ++i) {
    (*forward.message.mutable_fields())[Text(i)].set_number_value(i);
    (*backward.message.mutable_fields())[Text(19 - i)].set_number_value(19 - i);
  }
  EXPECT_EQ(Encode(forward), Encode(backward));
  EXPECT_EQ(Decode<Holder>(Encode(forward)).message.fields().at("7").number_value(), 7);
}

// Checkpoints hold these bytes, so they may not follow protobuf's version.
TEST(Codec, GivesAProtobufMessageBytesOfItsOwn) {
  google::protobuf::Struct message;
  (*message.mutable_fields())["k"].set_bool_value(true);
  const std::string end(8, '\0');
  EXPECT_EQ(Encode(message), "\0\0\0\1\0\0\0\1"s + "\0\0\0\1\0\0\0\1\0\0\0\1k"s +
                                 "\0\0\0\2\0\0\0\1"s + "\0\0\0\4\0\0\0\1\1"s + end + end + end);
}

TEST(Codec, KeepsEveryKindOfProtobufField) {
  google::protobuf::FileDescriptorProto file;
  google::protobuf::Struct::descriptor()->file()->CopyTo(&file);
  google::protobuf::UninterpretedOption& option =
      *file.mutable_options()->add_uninterpreted_option();
  option.set_positive_int_value(~uint64_t{0});
  option.set_negative_int_value(-5);
  option.set_double_value(-0.0);
  file.add_public_dependency(-1);
  file.mutable_unknown_fields()->AddVarint(999, 7);
  EXPECT_EQ(Decode<decltype(file)>(Encode(file)).SerializeAsString(), file.SerializeAsString());

  // Protobuf's own parser refuses the first, and keeps the sign of the second.
  google::protobuf::Value value;
  value.set_string_value("caf\xe9");
  EXPECT_EQ(Decode<decltype(value)>(Encode(value)).string_value(), "caf\xe9");
  value.set_number_value(std::nan(""));
  const std::string bytes = Encode(value);
  value.set_number_value(-std::nan(""));
  EXPECT_EQ(Encode(value), bytes);
}

TEST(Codec, RefusesBytesThatAreCutShort) {
  const std::string bytes = Encode(std::vector<std::string>{"one", "two"});
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(Decode<std::vector<std::string>>(bytes.substr(0, size)), ModelError);
  }
}

}  // namespace
}  // namespace rubato::internal
