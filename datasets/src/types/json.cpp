#include "tribench/types/json.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "tribench/types/error.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/limits.hpp"

namespace tribench {
namespace {

const nlohmann::json& typed(const void* value) { return *static_cast<const nlohmann::json*>(value); }

// A string may be a whole buffer, so it is searched and not walked. A quote after an odd run of backslashes is escaped.
std::size_t closing_quote(std::string_view text, std::size_t at) {
  do {
    at = std::min(text.find('"', at + 1), text.size());
  } while (at < text.size() && (at - text.find_last_not_of('\\', at - 1)) % 2 == 0);
  return at;
}

}  // namespace

std::size_t json_value_end(std::string_view file, std::string_view text, std::size_t at) {
  for (std::uint32_t depth = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      at = closing_quote(text, at);
    } else if (c == ']' || c == '}' ? depth-- == 0 : depth == 0 && (c == ',' || c == ':')) {
      return at;
    } else if ((c == '[' || c == '{') && ++depth > limits::nesting) {
      throw Error(file, fmt::format("the JSON is nested deeper than the limit of {}", limits::nesting));
    }
  }
  return text.size();
}

void check_json_nesting(std::string_view file, std::string_view text) { json_value_end(file, text, 0); }

struct JsonNode::Document {
  Document(std::string name, const std::string& text) : file(std::move(name)), root(nlohmann::json::parse(text)) {}
  std::string file;
  nlohmann::json root;
};

JsonNode JsonNode::parse(const std::string& file, std::string_view text) {
  check_json_nesting(file, text);
  JsonNode json;
  try {
    json.document_ = std::make_shared<Document>(file, decode_text(std::string(text)));
  } catch (const nlohmann::json::exception& error) {
    const std::string_view message = error.what();
    throw Error(file, "not valid JSON:" + decode_text(std::string(message.substr(message.find(']') + 1, 200))));
  }
  json.value_ = &json.document_->root;
  return json;
}

JsonNode JsonNode::child(const void* value, std::string path) const {
  JsonNode json;
  json.document_ = document_;
  json.value_ = value != nullptr && !typed(value).is_null() ? value : nullptr;
  json.path_ = std::move(path);
  return json;
}

JsonNode JsonNode::operator[](std::string_view key) const {
  if (value_ != nullptr && !typed(value_).is_object()) fail("must be an object");
  const void* member = nullptr;
  if (value_ != nullptr) {
    if (const auto found = typed(value_).find(key); found != typed(value_).end()) member = &*found;
  }
  std::string path;
  path.reserve(path_.size() + 1 + key.size());
  path.append(path_).append(path_.empty() ? "" : ".").append(key);
  return child(member, std::move(path));
}

std::size_t JsonNode::size() const {
  if (value_ != nullptr && !typed(value_).is_array()) fail("must be an array");
  return value_ != nullptr ? typed(value_).size() : 0;
}

std::vector<JsonNode> JsonNode::items() const {
  std::vector<JsonNode> all(size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = item(i);
  return all;
}

JsonNode JsonNode::at(const JsonNode& reference) const {
  const std::uint64_t i = reference.whole();
  if (i >= size()) reference.fail(fmt::format("is {}, but there are {} {}", i, size(), path_));
  return item(i);
}

JsonNode JsonNode::item(std::size_t place) const {
  return child(place < size() ? &typed(value_)[place] : nullptr, fmt::format("{}[{}]", path_, place));
}

JsonNode JsonNode::required() const {
  if (value_ == nullptr) fail("is missing");
  return *this;
}

bool JsonNode::is_object() const { return value_ != nullptr && typed(value_).is_object(); }

std::vector<std::string> JsonNode::keys() const {
  std::vector<std::string> all;
  if (value_ == nullptr) return all;
  if (!is_object()) fail("must be an object");
  for (const auto& member : typed(value_).items()) all.push_back(member.key());
  return all;
}

double JsonNode::number() const {
  if (!typed(required().value_).is_number()) fail("must be a number");
  return typed(value_).get<double>();
}

std::uint64_t JsonNode::below(std::uint64_t bound) const {
  if (value_ == nullptr) fail("is missing");
  const double number = typed(value_).is_number() ? typed(value_).get<double>() : -1;
  if (number < 0 || number != std::floor(number)) fail("must be a whole number that is not negative");
  if (number >= static_cast<double>(bound)) fail(fmt::format("is {}, but must be below {}", number, bound));
  return static_cast<std::uint64_t>(number);
}

bool JsonNode::flag() const {
  if (value_ != nullptr && !typed(value_).is_boolean()) fail("must be true or false");
  return value_ != nullptr && typed(value_).get<bool>();
}

std::string_view JsonNode::text() const {
  if (value_ == nullptr) return {};
  if (!typed(value_).is_string()) fail("must be a string");
  return typed(value_).get_ref<const std::string&>();
}

std::vector<double> JsonNode::numbers(std::size_t count) const {
  std::vector<double> all(size());
  if (count != 0 && all.size() != count) fail(fmt::format("must hold {} numbers", count));
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!typed(value_)[i].is_number()) fail("must hold only numbers");
    all[i] = typed(value_)[i].get<double>();
  }
  return all;
}

void JsonNode::fail(std::string_view cause) const {
  throw Error(document_->file, fmt::format("{} {}", path_.empty() ? "the document" : path_, cause));
}

}  // namespace tribench
