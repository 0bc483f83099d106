#include "gltf/document.hpp"

#include <algorithm>
#include <cmath>

#include "formats/bytes.hpp"
#include "formats/scanner.hpp"
#include "gltf/meshopt.hpp"
#include "load/memory.hpp"
#include "load/recent.hpp"

namespace tribench::gltf {
namespace {

constexpr std::array<Component, 6> components{
    {{5120, 1, 127}, {5121, 1, 255}, {5122, 2, 32767}, {5123, 2, 65535}, {5125, 4, 4294967295.0}, {5126, 4, 0}}};

double component_at(std::string_view bytes, std::size_t offset, const Component& component) {
  switch (component.code) {
    case 5120:
      return load_at<std::int8_t>(bytes, offset);
    case 5121:
      return load_at<std::uint8_t>(bytes, offset);
    case 5122:
      return load_at<std::int16_t>(bytes, offset);
    case 5123:
      return load_at<std::uint16_t>(bytes, offset);
    case 5125:
      return load_at<std::uint32_t>(bytes, offset);
    default:
      return load_at<float>(bytes, offset);
  }
}

Component index_component(const Json& owner) {
  const Component component = component_of(owner["componentType"]);
  if (component.code % 2 == 0) owner["componentType"].fail("must be an unsigned integer type for indices");
  return component;
}

}  // namespace

std::string read_uri(const Input& input, const Json& uri, bool hashed) {
  const std::string_view text = uri.text();
  if (is_data_uri(text)) {
    const std::size_t comma = text.find(',');
    if (comma == std::string_view::npos) uri.fail("has no data");
    std::string data = uri_to_path(text.substr(comma + 1));
    if (!text.substr(0, comma).ends_with(";base64")) return data;
    std::optional<std::string> bytes = from_base64(data);
    if (!bytes) uri.fail("is not valid base 64");
    return std::move(*bytes);
  }
  if (is_remote_uri(text) || !input.read_beside) {
    uri.fail(fmt::format("is '{}', which is not fetched; put the file beside this one and name it by a relative path",
                         excerpt(text)));
  }
  try {
    return (hashed || !input.peek_beside ? input.read_beside : input.peek_beside)(uri_to_path(text));
  } catch (const Error& error) {
    uri.fail(fmt::format("names {}", error.what()));
  }
}

Component component_of(const Json& type) {
  const auto* found = std::ranges::find(components, type.whole(), &Component::code);
  if (found == components.end()) type.fail("is not a component type of glTF");
  return *found;
}

std::size_t width_of(const Json& accessor) {
  static const std::map<std::string_view, std::size_t> widths{{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4},
                                                              {"MAT2", 4},   {"MAT3", 9}, {"MAT4", 16}};
  const auto found = widths.find(accessor["type"].text());
  if (found == widths.end()) accessor["type"].fail("is not a type of glTF");
  return found->second;
}

void normalize_values(const Json& accessor, std::vector<double>& values) {
  const double largest = accessor["normalized"].flag() ? component_of(accessor["componentType"]).largest : 0;
  for (double& value : values) {
    if (largest > 0 && std::isfinite(value)) value = std::max(value / largest, -1.0);
  }
}

Json meshopt_of(const Json& owner) {
  Json extension = owner["extensions"]["EXT_meshopt_compression"];
  return extension ? extension : owner["extensions"]["KHR_meshopt_compression"];
}

Json parse_json(const std::string& name, std::string_view text) {
  thread_local Recent<Json> recent;
  return recent.get(name, text, [&] { return Json::parse(name, text); });
}

Document::Document(const Input& file) : Container(file), input(file) {
  root = parse_json(input.name, text.in(input.bytes));
  const Json version = root["asset"]["version"];
  if (!version.text().starts_with("2.") && version.text() != "2") version.fail("must be 2.x: only glTF 2 is read");
  read_buffers();
}

Container::Container(const Input& input) : text{0, input.bytes.size()} {
  const std::string_view bytes = input.bytes;
  if (!bytes.starts_with("glTF")) return;
  if (bytes.size() < 20 || load_at<std::uint32_t>(bytes, 8) > bytes.size()) {
    throw Error(input.name, "the file is shorter than its GLB header says; copy or download it again");
  }
  if (load_at<std::uint32_t>(bytes, 4) != 2) throw Error(input.name, "only version 2 of GLB is read");
  const auto chunk = [&](std::size_t at) {
    const Place place{at + 8, at + 8 + load_at<std::uint32_t>(bytes, at)};
    if (place.end > bytes.size())
      throw Error(input.name, fmt::format("byte {}: the chunk runs past the file's end", at));
    return place;
  };
  if (bytes.substr(16, 4) != "JSON") throw Error(input.name, "the first chunk of a GLB must be JSON");
  text = chunk(12);
  if (text.end + 8 <= bytes.size() && bytes.substr(text.end + 4, 3) == "BIN") binary = chunk(text.end);
}

void Document::read_buffers() {
  std::map<std::string, std::size_t> files;
  for (const Json& buffer : root["buffers"].items()) {
    const Json uri = buffer["uri"];
    std::size_t first = buffers.size();
    std::string_view bytes;
    if (!meshopt_of(buffer)["fallback"].flag() && (uri || (buffers.empty() && binary.end > 0))) {
      if (uri && !is_data_uri(uri.text())) {
        first = files.emplace(std::filesystem::path(uri_to_path(uri.text())).lexically_normal(), first).first->second;
      }
      if (uri && first == buffers.size()) stored_[buffer.path()] = read_uri(input, uri, true);
      bytes = !uri ? binary.in(input.bytes) : first == buffers.size() ? stored_[buffer.path()] : buffers[first];
      if (bytes.size() < buffer["byteLength"].whole()) {
        buffer.fail(fmt::format(
            "has {} bytes, fewer than its byteLength{}", bytes.size(),
            bytes.starts_with("version https://git-lfs") ? ": it is a Git LFS pointer; run `git lfs pull`" : ""));
      }
    }
    buffers.push_back(bytes);
    first_with_file.push_back(first);
  }
}

std::string_view Document::slice(const Json& view) const {
  const std::string_view bytes = buffers[view["buffer"].below(buffers.size())];
  const std::size_t offset = view["byteOffset"].whole_or(0);
  const std::size_t size = view["byteLength"].whole();
  if (offset + size > bytes.size()) view.fail(fmt::format("runs past the {} bytes of its buffer", bytes.size()));
  return bytes.substr(offset, size);
}

std::string_view Document::decoded(const Json& view) {
  const Json meshopt = meshopt_of(view);
  if (!meshopt) return slice(view);
  if (!stored_.contains(view.path()))
    stored_.emplace(view.path(), unfilter(meshopt, decompress(meshopt, slice(meshopt))));
  return stored_[view.path()];
}

std::string_view Document::view(const Json& reference) { return decoded(root["bufferViews"].at(reference)); }

std::string_view Document::storage(const Extent& extent) {
  return extent.buffer < buffers.size() ? buffers[extent.buffer]
                                        : decoded(root["bufferViews"].item(extent.buffer - buffers.size()));
}

std::optional<std::string_view> Document::stored_bytes(std::size_t view) const {
  try {
    const Json entry = root["bufferViews"].item(view);
    return slice(meshopt_of(entry) ? meshopt_of(entry) : entry);
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::string Document::filtered_view(std::size_t view) const {
  const Json meshopt = meshopt_of(root["bufferViews"].item(view));
  return decompress(meshopt, slice(meshopt));
}

void Document::adopt(std::string json, std::map<std::size_t, std::string> changed) {
  edited_json_ = std::move(json);
  extents_.clear();
  root = parse_json(input.name, edited_json_);
  std::erase_if(stored_, [](const auto& entry) { return entry.first.starts_with("bufferViews"); });
  for (auto& entry : changed) edited_buffers_[entry.first] = std::move(entry.second);
  for (std::size_t b = 0; b < buffers.size(); ++b) {
    if (edited_buffers_.contains(first_with_file[b])) buffers[b] = edited_buffers_[first_with_file[b]];
  }
}

std::size_t Document::stride_of(const Json& owner, std::size_t size) const {
  const Json given = root["bufferViews"].at(owner["bufferView"])["byteStride"];
  const std::size_t stride = given.whole_or(0) == 0 ? size : given.below(4096);
  if (stride < size) given.fail(fmt::format("is less than an element of {}", owner.path()));
  return stride;
}

Document::Elements Document::elements(const Json& owner, std::size_t count, std::size_t size) {
  const std::string_view bytes = view(owner["bufferView"]);
  const std::size_t stride = stride_of(owner, size);
  const std::size_t offset = owner["byteOffset"].whole_or(0);
  const std::size_t extent = count == 0 ? 0 : (count - 1) * stride + size;
  if (offset + extent > bytes.size())
    owner.fail(fmt::format("runs past the {} bytes of its buffer view", bytes.size()));
  return {bytes.substr(offset, extent), stride};
}

template <typename T>
std::vector<T> Document::decode(const Json& accessor, std::size_t width, bool count_is_known) {
  if (width_of(accessor) != width) accessor["type"].fail(fmt::format("must have {} components here", width));
  const Component component = component_of(accessor["componentType"]);
  const std::size_t count = accessor["count"].below(limits::vertices + 1);
  const Elements dense = accessor["bufferView"] ? elements(accessor, count, width * component.size) : Elements{};
  if (dense.stride == 0 && !count_is_known && count * width > input.bytes.size() * most_expansion) {
    accessor.fail(fmt::format("claims {} elements, but has no data", count));
  }
  check_memory(input.name, "the values of " + accessor.path(), count * width * sizeof(T));
  std::vector<T> result(count * width);
  const auto copy = [&](const Elements& from, std::size_t i, std::size_t to) {
    for (std::size_t c = 0; c < width; ++c) {
      result[to * width + c] =
          static_cast<T>(component_at(from.bytes, i * from.stride + c * component.size, component));
    }
  };
  for (std::size_t i = 0; dense.stride != 0 && i < count; ++i) copy(dense, i, i);
  if (const Json sparse = accessor["sparse"]) {
    const std::size_t changes = sparse["count"].below(count + 1);
    const Component type = index_component(sparse["indices"]);
    const Elements places = elements(sparse["indices"], changes, type.size);
    const Elements changed = elements(sparse["values"], changes, width * component.size);
    for (std::size_t i = 0; i < changes; ++i) {
      const auto to = static_cast<std::size_t>(component_at(places.bytes, i * places.stride, type));
      if (to >= count) sparse.fail(fmt::format("names element {} of {}", to, count));
      copy(changed, i, to);
    }
  }
  return result;
}

std::vector<double> Document::values(const Json& reference, std::size_t width, std::optional<std::size_t> count) {
  std::vector<double> result = any_values(reference, width, count);
  if (!std::ranges::all_of(result, [](double value) { return std::isfinite(value); }))
    root["accessors"].at(reference).fail("holds a value that is not a finite number");
  return result;
}

std::vector<double> Document::any_values(const Json& reference, std::size_t width, std::optional<std::size_t> count) {
  const Json accessor = root["accessors"].at(reference);
  if (count && accessor["count"].whole() != *count) {
    reference.fail(fmt::format("has {} elements where {} are needed", accessor["count"].whole(), *count));
  }
  std::vector<double> result = decode<double>(accessor, width, count.has_value());
  normalize_values(accessor, result);
  return result;
}

std::vector<Index> Document::indices(const Json& reference) {
  const Json accessor = root["accessors"].at(reference);
  index_component(accessor);
  return decode<Index>(accessor, 1, false);
}

Extent Document::extent_in_view(const Json& owner, std::size_t count, std::size_t size) {
  const Json entry = root["bufferViews"].at(owner["bufferView"]);
  const std::size_t offset = owner["byteOffset"].whole_or(0);
  if (const Json meshopt = meshopt_of(entry)) {
    const std::size_t stride = stride_of(owner, size), end = offset + (count == 0 ? 0 : (count - 1) * stride + size);
    const std::size_t held = decompressed_size(meshopt, slice(meshopt));
    if (end > held) owner.fail(fmt::format("runs past the {} bytes of its buffer view", held));
    return {buffers.size() + owner["bufferView"].whole(), offset, end, stride};
  }
  const Elements found = elements(owner, count, size);
  const std::size_t begin = entry["byteOffset"].whole_or(0) + offset;
  return {first_with_file[entry["buffer"].whole()], begin, begin + found.bytes.size(), found.stride};
}

Extent Document::required_extent(const Json& accessor) {
  return extent_in_view(accessor, accessor["count"].whole(),
                        width_of(accessor) * component_of(accessor["componentType"]).size);
}

std::optional<Extent> Document::extent(const Json& accessor) {
  return accessor["bufferView"] ? std::optional(required_extent(accessor)) : std::nullopt;
}

const std::vector<std::optional<Extent>>& Document::extents() {
  const Json accessors = root["accessors"];
  while (extents_.size() < accessors.size()) extents_.push_back(extent(accessors.item(extents_.size())));
  return extents_;
}

std::string make_glb(std::string json, std::string_view later_chunks, std::size_t like) {
  while (json.size() % 4 != 0 || (like % 4 == 0 && (20 + json.size()) % 8 != like % 8)) json += ' ';
  const std::size_t size = 20 + json.size() + later_chunks.size();
  if (size >> 32 != 0) throw Error("a GLB cannot hold 4 GiB or more");
  std::string bytes = "glTF";
  for (const std::size_t field : {std::size_t{2}, size, json.size()})
    append_value(bytes, static_cast<std::uint32_t>(field));
  return bytes.append("JSON").append(json).append(later_chunks);
}

std::string repacked(const Input& source, std::string json, std::string_view later_chunks) {
  const Place text = Container(source).text;
  if (text.begin == 0) return json;
  // Keeps even an odd header as it is.
  if (json == text.in(source.bytes) && later_chunks.size() == source.bytes.size() - text.end)
    return source.bytes.substr(0, text.end).append(later_chunks);
  json.erase(json.rfind('}') + 1);
  return make_glb(std::move(json), later_chunks, text.end);
}

}  // namespace tribench::gltf
