#include "gltf/layout.hpp"

#include <algorithm>
#include <numeric>

namespace tribench::gltf {
namespace {

// Such an extension may name bytes by their place in a buffer.
bool has_other_extension(const Json& owner) {
  return owner["extensions"].keys().size() > (meshopt_of(owner) ? 1U : 0U);
}

}  // namespace

Layout::Layout(const Document& document) {
  const std::vector<Json> views = document.root["bufferViews"].items(), buffers = document.root["buffers"].items();
  understood = std::ranges::none_of(views, has_other_extension) && std::ranges::none_of(buffers, has_other_extension);
  for (std::size_t b = 0; b < buffers.size(); ++b) understood = understood && document.first_with_file[b] == b;
  for (const Json& view : views) {
    const Json owner = meshopt_of(view) ? meshopt_of(view) : view;
    const std::size_t buffer = owner["buffer"].whole_or(buffers.size()), begin = owner["byteOffset"].whole_or(0);
    const Extent& extent = stored.emplace_back(Extent{buffer, begin, begin + owner["byteLength"].whole_or(0)});
    resizable_.push_back(understood && buffer < buffers.size() && extent.end <= document.buffers[buffer].size());
  }
  std::vector<std::size_t> sorted(stored.size());
  std::iota(sorted.begin(), sorted.end(), std::size_t{0});
  std::ranges::stable_sort(sorted, [&](std::size_t a, std::size_t b) { return stored[a] < stored[b]; });
  std::optional<std::size_t> farthest;
  for (const std::size_t view : sorted) {
    const bool same_buffer = farthest && stored[*farthest].buffer == stored[view].buffer;
    if (same_buffer && stored[view].begin < stored[*farthest].end) resizable_[view] = resizable_[*farthest] = false;
    if (!same_buffer || stored[view].end > stored[*farthest].end) farthest = view;
  }
}

}  // namespace tribench::gltf
