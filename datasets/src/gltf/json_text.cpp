#include "gltf/json_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tribench/types/json.hpp"

namespace tribench::gltf {
namespace {

constexpr std::string_view json_blanks = " \t\r\n";

std::string unquoted(std::string_view quoted) {
  return std::string(quoted.find('\\') == std::string_view::npos ? quoted.substr(1, quoted.rfind('"') - 1)
                                                                 : JsonNode::parse("", quoted).text());
}

}  // namespace

JsonText::JsonText(std::string text) : head_(std::move(text)) {}

void JsonText::open() {
  if (!tail_.empty()) return;
  const std::string text = std::move(head_);
  std::size_t at = text.find_first_of("{[") + 1;
  head_ = text.substr(0, at);
  const bool object = head_.ends_with('{');
  for (std::size_t start = 0; text[start = text.find_first_not_of(json_blanks, at)] != (object ? '}' : ']');) {
    Member& member = members_.emplace_back();
    if (object) {
      const std::size_t colon = json_value_end("", text, start);
      member.key = unquoted(std::string_view(text).substr(start, colon - start));
      start = text.find_first_not_of(json_blanks, colon + 1);
    }
    member.before = text.substr(at, start - at);
    const std::size_t next = json_value_end("", text, start);
    // Blanks before the closing bracket stay with it.
    at = text[next] == ',' ? next : text.find_last_not_of(json_blanks, next - 1) + 1;
    member.value.head_ = text.substr(start, at - start);
    at += text[next] == ',' ? 1 : 0;
  }
  tail_ = text.substr(at);
}

JsonText& JsonText::operator[](std::string_view key) {
  open();
  // Of two members with one key, parsers take the last.
  const auto found = std::ranges::find(members_.rbegin(), members_.rend(), key, &Member::key);
  if (found != members_.rend()) return found->value;
  return members_.emplace_back(Member{std::string(key), fmt::format("\"{}\":", key), JsonText()}).value;
}

JsonText& JsonText::at(std::size_t place) {
  open();
  return members_.at(place).value;
}

std::size_t JsonText::size() {
  open();
  return members_.size();
}

void JsonText::set(std::string_view key, std::string json) { (*this)[key] = JsonText(std::move(json)); }

std::size_t JsonText::append(JsonText value) {
  open();
  members_.push_back({.value = std::move(value)});
  if (members_.size() > 1) members_.back().before = members_[members_.size() - 2].before;
  return members_.size() - 1;
}

void JsonText::insert(std::size_t place, JsonText value) {
  append(std::move(value));
  std::rotate(members_.begin() + static_cast<std::ptrdiff_t>(place), members_.end() - 1, members_.end());
}

void JsonText::erase(std::string_view key) {
  open();
  std::erase_if(members_, [&](const Member& member) { return member.key == key; });
}

void JsonText::erase_at(std::size_t place) {
  open();
  members_.erase(members_.begin() + static_cast<std::ptrdiff_t>(place));
}

void JsonText::change_uris(const std::function<std::optional<std::string>(const std::string&)>& change) {
  if (tail_.empty() && (head_.starts_with('"') || head_.find("ri\"") == std::string::npos)) return;
  open();
  for (Member& member : members_) {
    if ((member.key == "uri" || member.key.ends_with("Uri")) && member.value.head_.starts_with('"')) {
      if (const auto uri = change(unquoted(member.value.head_))) member.value.head_ = fmt::format("\"{}\"", *uri);
    } else if (member.key != "extras") {
      member.value.change_uris(change);
    }
  }
}

std::string JsonText::text() const {
  std::string all = head_;
  for (const Member& member : members_)
    all.append(&member == members_.data() ? "" : ",").append(member.before).append(member.value.text());
  return all.append(tail_);
}

}  // namespace tribench::gltf
