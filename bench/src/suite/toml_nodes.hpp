// Reading TOML with errors that give the line: what suites and papers' data files share.
#pragma once

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "tribench/types/error.hpp"
#include "tribench/types/toml_nesting.hpp"

namespace tribench::suite {

using Nodes = std::vector<const toml::node*>;

// An error that already knows its line.
struct PlacedError {
  std::size_t line;
  std::string cause;
};

template <typename Read>
auto at(const toml::node& node, Read read) {
  try {
    return read();
  } catch (const Error& error) {
    throw PlacedError{node.source().begin.line, error.what()};
  }
}

// A lone value is a list of one.
inline Nodes items(const toml::node& node) {
  if (!node.is_array()) return {&node};
  Nodes nodes;
  for (const toml::node& item : *node.as_array()) nodes.push_back(&item);
  if (nodes.empty()) throw PlacedError{node.source().begin.line, "the list is empty"};
  return nodes;
}

inline std::string word(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  throw PlacedError{node.source().begin.line, "expected text, a number, true or false"};
}

inline std::vector<std::string> words(const toml::node* node) {
  std::vector<std::string> all;
  if (node == nullptr || (node->is_array() && node->as_array()->empty())) return all;
  for (const toml::node* item : items(*node)) all.push_back(word(*item));
  return all;
}

inline std::string word_or(const toml::table& table, const char* key, const std::string& fallback) {
  return table.contains(key) ? word(*table.get(key)) : fallback;
}

inline std::string required(const toml::table& table, const char* key) {
  if (!table.contains(key)) throw Error(fmt::format("'{}' is missing", key));
  return word(*table.get(key));
}

inline void check_keys(const toml::table& table, const std::vector<std::string>& known) {
  for (const auto& entry : table) {
    if (std::ranges::find(known, entry.first.str()) != known.end()) continue;
    throw PlacedError{entry.second.source().begin.line, unknown_name("key", entry.first.str(), known)};
  }
}

inline bool is_schema(const std::string& text, int newest) {
  while (newest > 0 && text != std::to_string(newest)) --newest;
  return newest > 0;
}

// Parses a file of a schema up to `newest`, and hands its root to `read`. Throws an Error that names `file` and the
// line.
template <typename Read>
auto read_document(const std::string& text, const std::string& file, Read read, int newest = 1) {
  check_toml_nesting(file, text);
  try {
    const toml::table root = toml::parse(text);
    if (const toml::node* schema = root.get("schema"); schema != nullptr && !is_schema(word(*schema), newest)) {
      if (schema->value_exact<std::int64_t>().value_or(0) < 1)
        throw PlacedError{schema->source().begin.line, "schema must be a number, such as 1"};
      throw PlacedError{schema->source().begin.line,
                        fmt::format("the schema is {}, and this release reads {}{}; use a newer tribench",
                                    word(*schema), newest > 1 ? "up to " : "", newest)};
    }
    return read(root);
  } catch (const toml::parse_error& error) {
    throw Error(file, error.source().begin.line, error.description());
  } catch (const PlacedError& error) {
    throw Error(file, error.line, error.cause);
  }
}

}  // namespace tribench::suite
