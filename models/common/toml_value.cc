#include "models/common/toml_value.h"

#include <toml++/toml.h>

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

namespace toml_input {
namespace {

using rubato::Quoted;
using rubato::Text;
using rubato::TextFile;

size_t LineAt(std::string_view text, size_t offset) {
  return 1 + std::ranges::count(text.substr(0, offset), '\n');
}

// The offset past the string that opens at `at`.
size_t SkipString(std::string_view text, size_t at) {
  const char quote = text[at];
  const std::string triple(3, quote);
  const std::string closing = text.substr(at, 3) == triple ? triple : std::string(1, quote);
  at += closing.size();
  while (at < text.size() && text.substr(at, closing.size()) != closing) {
    at += quote == '"' && text[at] == '\\' ? 2 : 1;
  }
  return text.find_first_not_of(quote, at);
}

// toml++ recurses once for each bracket and each part of a key, so these limits come before it.
void RefuseDeepNesting(const TextFile& file) {
  const std::string_view text = file.text();
  int depth = 0;
  int dots = 0;
  for (size_t at = 0; at < text.size();) {
    const char c = text[at];
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if ((c == '[' || c == '{') && ++depth > kMaxNesting) {
      file.Fail(LineAt(text, at), "brackets and braces may nest at most ", kMaxNesting, " deep");
    }
    if (c == '=' || c == ',' || c == '\n') dots = 0;
    if (c == '.' && ++dots == kMaxKeyParts) {
      file.Fail(LineAt(text, at), "a dotted key may have at most ", kMaxKeyParts, " parts");
    }
    at = c == '#' ? text.find('\n', at) : c == '"' || c == '\'' ? SkipString(text, at) : at + 1;
  }
}

// Advice for a line that does not parse and holds something like 1,5.
std::string_view DecimalCommaHint(const TextFile& file, size_t number) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (const TextFile::Line& line : file.Lines()) {
    for (size_t i = 1; line.number == number && i + 1 < line.text.size(); ++i) {
      if (line.text[i] == ',' && is_digit(line.text[i - 1]) && is_digit(line.text[i + 1])) {
        return "; write numbers with a decimal point and no comma";
      }
    }
  }
  return "";
}

std::string Join(Words words) {
  std::string text;
  for (const std::string_view word : words) text += Text(text.empty() ? "" : ", ", word);
  return text;
}

}  // namespace

template <typename Node>
Value::Value(const std::shared_ptr<const TextFile>& file, std::string_view key, const Node& node)
    : file_(file), line_(std::max<size_t>(1, node.source().begin.line)), key_(key) {
  if (key.size() > kMaxKeyBytes) Fail("a key may have at most ", kMaxKeyBytes, " bytes");
  if (const auto* table = node.as_table()) {
    kind_ = Kind::kTable;
    for (const auto& [name, child] : *table) children_.push_back(Value(file, name.str(), child));
  } else if (const auto* array = node.as_array()) {
    kind_ = Kind::kArray;
    for (const auto& child : *array) children_.push_back(Value(file, key, child));
  } else if (const auto* string = node.as_string()) {
    kind_ = Kind::kString;
    string_ = string->get();
  } else if (const auto* boolean = node.as_boolean()) {
    kind_ = Kind::kBoolean;
    number_ = boolean->get() ? 1 : 0;
    string_ = boolean->get() ? "true" : "false";
  } else if (const auto* integer = node.as_integer()) {
    kind_ = Kind::kNumber;
    number_ = static_cast<double>(integer->get());
    string_ = Text(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    kind_ = Kind::kNumber;
    number_ = real->get();
    string_ = Text(number_);
  }
}

Value Value::Parse(TextFile file) {
  if (file.text().size() > kMaxBytes) {
    file.Fail(LineAt(file.text(), kMaxBytes), "a TOML file may have at most ", kMaxBytes >> 20,
              " MiB");
  }
  RefuseDeepNesting(file);
  const auto shared = std::make_shared<const TextFile>(std::move(file));
  try {
    const toml::table root = toml::parse(shared->text());
    return {shared, "the file", static_cast<const toml::node&>(root)};
  } catch (const toml::parse_error& error) {
    const size_t line = std::max<size_t>(1, error.source().begin.line);
    shared->Fail(line, error.description(), DecimalCommaHint(*shared, line));
  }
}

bool Value::is_infinite() const { return number_ == std::numeric_limits<double>::infinity(); }

double Value::Number(double least, double most) const {
  if (!is_number() || !(number_ >= least && number_ <= most)) {
    MustBe(Text("a number from ", least, " to ", most));
  }
  return number_;
}

int64_t Value::Whole(int64_t least, int64_t most) const {
  const bool within = number_ >= static_cast<double>(least) && number_ <= static_cast<double>(most);
  if (!is_number() || !within || number_ != static_cast<double>(static_cast<int64_t>(number_))) {
    MustBe(Text("a whole number from ", least, " to ", most));
  }
  return static_cast<int64_t>(number_);
}

bool Value::Boolean() const {
  if (kind_ != Kind::kBoolean) MustBe("true or false");
  return number_ != 0;
}

const std::string& Value::String() const {
  if (!is_string()) MustBe("text in quotes");
  return string_;
}

std::vector<std::string> Value::AsTyped() const {
  std::vector<std::string> words;
  for (const Value& item : kind_ == Kind::kArray ? children_ : std::span(this, 1)) {
    if (item.kind_ > Kind::kString)
      MustBe("a number, true, false, text in quotes or a list of those");
    words.push_back(item.string_);
  }
  return words;
}

size_t Value::OneOf(Words words) const {
  const auto* found = std::ranges::find(words, string_);
  if (!is_string() || found == words.end()) MustBe(Text("one of ", Join(words)));
  return found - words.begin();
}

const std::vector<Value>& Value::Tables() const {
  if (kind_ != Kind::kArray || children_.empty() ||
      !std::ranges::all_of(children_, &Value::is_table)) {
    MustBe(Text("one or more [[", key_, "]] sections"));
  }
  return children_;
}

const std::vector<Value>& Value::Entries() const {
  if (!is_table()) MustBe("a table, as in { key = value }");
  return children_;
}

Table Value::WithKeys(Words keys) const& {
  for (const Value& entry : Entries()) {
    if (std::ranges::find(keys, entry.key_) == keys.end()) {
      entry.Fail("unknown key ", Quoted(entry.key_), "; ", key_, " takes ", Join(keys));
    }
  }
  return Table(*this);
}

void Value::MustBe(std::string_view expected) const {
  const std::string found = is_number()             ? Text(number_)
                            : is_string()           ? Quoted(string_)
                            : is_table()            ? "a table"
                            : kind_ == Kind::kArray ? "this array"
                            : kind_ == Kind::kDate  ? "a date or time"
                                                    : "a boolean";
  Fail(key_, " must be ", expected, ", not ", found);
}

const Value* Table::Find(std::string_view key) const {
  const std::vector<Value>& entries = value_.Entries();
  const auto found = std::ranges::find(entries, key, &Value::key);
  return found == entries.end() ? nullptr : &*found;
}

const Value& Table::operator[](std::string_view key) const {
  const Value* found = Find(key);
  if (found == nullptr) value_.Fail(value_.key(), " needs the key ", Quoted(key));
  return *found;
}

}  // namespace toml_input
