#include "formats/page_parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <span>

#include "formats/escape.hpp"
#include "tribench/reports/explanation.hpp"
#include "tribench/reports/picture.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench {

std::span<const EmbeddedFile> page_files();

namespace formats {
namespace {

std::string_view page_file(std::string_view name) {
  return std::ranges::find(page_files(), name, &EmbeddedFile::name)->content;
}

std::string replace_each(std::string_view text, std::string_view old, std::string_view with) {
  std::string out;
  std::size_t from = 0;
  for (std::size_t at = text.find(old); at != std::string::npos; at = text.find(old, from)) {
    out.append(text, from, at - from).append(with);
    from = at + old.size();
  }
  return out.append(text, from);
}

// A page of one file can import nothing, so its modules become one. Each must come after those that it uses.
std::string joined_modules(std::initializer_list<std::string_view> names) {
  std::string out = "<script type=\"module\">\n";
  for (const std::string_view name : names) {
    for (const std::string& line : split(page_file(name), '\n')) {
      if (!line.starts_with("import ")) out.append(line, line.starts_with("export ") ? 7 : 0).push_back('\n');
    }
  }
  return out + "</script>\n";
}

std::string scales_json() {
  std::vector<std::string> scales;
  for (const char* name : {"overdraw", "misses", "causes", "order"}) {
    PictureKind kind = picture_kind(name);
    // The viewer does no multisampling. The first colour is for no cause.
    if (kind.name == "causes") {
      kind.colours.erase(kind.colours.begin() + 1 + static_cast<int>(Cause::shared_pixels));
      kind.legend.erase(kind.legend.begin() + 1 + static_cast<int>(Cause::shared_pixels));
    }
    std::ranges::transform(kind.legend, kind.legend.begin(), json_string);
    scales.push_back(fmt::format(R"("{}":{{"meaning":{},"colours":[{}],"legend":[{}]}})", name,
                                 json_string(kind.meaning), fmt::join(kind.colours, ","), fmt::join(kind.legend, ",")));
  }
  return fmt::format("{{{}}}", fmt::join(scales, ","));
}

std::string viewer_json(const Viewer& viewer) {
  std::vector<std::string> scenes, meshes;
  std::set<std::string> seen;
  scenes.reserve(viewer.scenes.size());
  for (const ViewerScene& scene : viewer.scenes) {
    std::vector<std::string> orders;
    orders.reserve(scene.orders.size());
    for (const ViewerOrder& order : scene.orders) {
      orders.push_back(fmt::format(R"({{"name":{},"data":{}}})", json_string(order.name), viewer.files.at(order.file)));
      if (seen.insert(order.mesh_file).second)
        meshes.push_back(fmt::format("{}:{}", json_string(order.mesh_file), viewer.files.at(order.mesh_file)));
    }
    scenes.push_back(fmt::format(R"({{"name":{},"orders":[{}]}})", json_string(scene.name), fmt::join(orders, ",")));
  }
  return fmt::format(R"({{"scales":{},"scenes":[{}],"meshes":{{{}}}}})", scales_json(), fmt::join(scenes, ","),
                     fmt::join(meshes, ","));
}

}  // namespace

std::string_view page_style() { return page_file("style.css"); }

std::string page_scripts(bool with_viewer) {
  const std::string tables = joined_modules({"tables.js"});
  return with_viewer
             ? tables + joined_modules({"viewer/data.js", "viewer/camera.js", "viewer/pixels.js", "viewer/runs.js",
                                        "viewer/renderer.js", "viewer/pane.js", "viewer/viewer.js"})
             : tables;
}

std::string viewer_html(const Viewer& viewer) {
  if (viewer.files.empty()) return {};
  const std::string controls =
      replace_each(page_file("viewer/controls.html"), "<!-- pane -->\n", page_file("viewer/pane.html"));
  // Without any `<`, neither a name nor a file from someone else's folder can end the element.
  return fmt::format(
      "<p class=\"no-viewer\">Turning the mesh needs JavaScript and WebGL 2.</p>\n"
      "<div class=\"viewer\" data-colour=\"{}\" hidden>\n{}<script type=\"application/json\">{}</script>\n</div>\n",
      escape_xml(viewer.colour), controls, replace_each(viewer_json(viewer), "<", "\\u003c"));
}

}  // namespace formats
}  // namespace tribench
