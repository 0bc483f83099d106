// The viewer's files in a report's folder: how records name them, and how many of them a page holds.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formats/labelled_file.hpp"
#include "tribench/reports/viewer.hpp"
#include "tribench/types/files.hpp"

namespace tribench::formats {
namespace {

constexpr const char *viewer_mesh_label = "viewer.mesh", *viewer_order_label = "viewer.order";

// Reads an order's files, if both are there and they fit what is left.
void load_order(const ViewerOrder& order, const std::filesystem::path& folder, Viewer& viewer, std::uint64_t& left) {
  std::uint64_t bytes = 0;
  for (const std::string& file : {order.mesh_file, order.file}) {
    if (viewer.files.contains(file)) continue;
    if (!std::filesystem::is_regular_file(folder / file)) return;
    bytes += std::filesystem::file_size(folder / file);
  }
  if (bytes > left) return;
  left -= bytes;
  for (const std::string& file : {order.mesh_file, order.file}) {
    if (!viewer.files.contains(file)) viewer.files[file] = read_file(folder / file);
  }
}

}  // namespace
}  // namespace tribench::formats

namespace tribench {

using namespace formats;

void label_viewer_files(Record& record, const ViewerOrder& order) {
  record.labels[viewer_mesh_label] = order.mesh_file;
  record.labels[viewer_order_label] = order.file;
}

std::optional<ViewerOrder> viewer_order(const Record& record) {
  ViewerOrder order{record.algorithm, labelled_file(record, viewer_mesh_label, "viewer", "json"),
                    labelled_file(record, viewer_order_label, "viewer", "json")};
  if (order.mesh_file.empty() || order.file.empty()) return std::nullopt;
  return order;
}

std::string load_viewer(Viewer& viewer, const std::filesystem::path& folder, std::uint64_t most_bytes) {
  std::uint64_t left = most_bytes;
  for (const bool pair : {true, false}) {
    for (const ViewerScene& scene : viewer.scenes) {
      for (std::size_t i = 0; i < scene.orders.size(); ++i) {
        if ((i < 2) == pair) load_order(scene.orders[i], folder, viewer, left);
      }
    }
  }
  std::vector<std::string> dropped;
  for (ViewerScene& scene : viewer.scenes) {
    const std::size_t count = std::erase_if(scene.orders, [&](const ViewerOrder& order) {
      return !viewer.files.contains(order.file) || !viewer.files.contains(order.mesh_file);
    });
    if (scene.orders.empty()) {
      dropped.push_back(scene.name);
    } else if (count > 0) {
      dropped.push_back(fmt::format("{} order{} of {}", count, count > 1 ? "s" : "", scene.name));
    }
  }
  std::erase_if(viewer.scenes, [](const ViewerScene& scene) { return scene.orders.empty(); });
  return dropped.empty() ? "" : fmt::format("The viewer leaves out {}.", fmt::join(dropped, ", "));
}

}  // namespace tribench
