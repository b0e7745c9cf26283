// Reads a model's TOML file. Whatever is wrong throws InputError with file, line and cause.

#ifndef RUBATO_MODELS_COMMON_TOML_VALUE_H_
#define RUBATO_MODELS_COMMON_TOML_VALUE_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "rubato/model.h"

namespace toml_input {

inline constexpr size_t kMaxBytes = size_t{2} << 20;
inline constexpr int kMaxNesting = 8;   // Of brackets and braces.
inline constexpr int kMaxKeyParts = 8;  // Of a dotted key.
inline constexpr size_t kMaxKeyBytes = 100;

using Words = std::initializer_list<std::string_view>;

class Table;

// A whole file, or any value in it.
class Value {
 public:
  static Value Parse(rubato::TextFile file);

  // The key that it has, or that its array has.
  const std::string& key() const { return key_; }
  size_t line() const { return line_; }

  bool is_number() const { return kind_ == Kind::kNumber; }
  bool is_infinite() const;
  bool is_string() const { return kind_ == Kind::kString; }
  bool is_table() const { return kind_ == Kind::kTable; }

  // Each refuses a value of another type, or outside its bounds.
  double Number(double least, double most) const;
  int64_t Whole(int64_t least, int64_t most) const;
  bool Boolean() const;
  const std::string& String() const;
  // A number, a boolean or a string as it would be typed, or each of an array of those.
  std::vector<std::string> AsTyped() const;
  // Its position among `words`.
  size_t OneOf(Words words) const;
  // The tables of a [[key]] array.
  const std::vector<Value>& Tables() const;
  // Of a table whose keys the user chooses, sorted by key.
  const std::vector<Value>& Entries() const;
  // A table that has no keys but these. It points into this value.
  Table WithKeys(Words keys) const&;
  void WithKeys(Words keys) const&& = delete;

  template <typename... Pieces>
  [[noreturn]] void Fail(const Pieces&... cause) const {
    file_->Fail(line_, cause...);
  }

 private:
  enum class Kind { kNumber, kBoolean, kString, kArray, kTable, kDate };

  // `Node` is toml++'s, which only value.cc includes.
  template <typename Node>
  Value(const std::shared_ptr<const rubato::TextFile>& file, std::string_view key,
        const Node& node);

  [[noreturn]] void MustBe(std::string_view expected) const;

  std::shared_ptr<const rubato::TextFile> file_;
  size_t line_;
  std::string key_;
  Kind kind_ = Kind::kDate;
  double number_ = 0;   // Or a boolean.
  std::string string_;  // Or all the digits of a number.
  std::vector<Value> children_;
};

// Values are looked up only through this, so a mistyped key is never passed over.
class Table {
 public:
  // Null if it is absent.
  const Value* Find(std::string_view key) const;
  // Refuses a table without it.
  const Value& operator[](std::string_view key) const;

 private:
  friend class Value;
  explicit Table(const Value& value) : value_(value) {}

  const Value& value_;
};

}  // namespace toml_input

#endif  // RUBATO_MODELS_COMMON_TOML_VALUE_H_
