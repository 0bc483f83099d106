// Hardware profiles, and everything that the vertex side of one counts.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tribench/sim/reuse.hpp"

namespace tribench {

/// A cache of memory lines behind the reuse stage.
struct FetchModel {
  std::uint32_t line_bytes = 64;
  std::uint32_t capacity_bytes = 16384;
  std::uint32_t ways = 4;  ///< Lines a set, replaced by LRU; 0 is fully associative.
  std::uint32_t vertex_bytes = 32;
  bool every_index = false;  ///< Read a vertex even when the reuse stage has it, as meshoptimizer does.
};

/// When fragments are tested against depth.
enum class DepthTest {
  early,     ///< Before shading.
  late,      ///< After it: every fragment is shaded.
  prepass,   ///< Depth is drawn first: only visible fragments are shaded, and the vertex work is done twice.
  deferred,  ///< Hidden surfaces are removed first: only visible fragments are shaded, and the vertex work is done
             ///< once.
};

/// How pixels are shaded.
struct PixelModel {
  DepthTest depth = DepthTest::early;
  bool quads = false;  ///< Shade in 2 × 2 quads, and count them.
  /// 1, 2, 4 or 8. Coverage and depth are per sample, and a triangle is shaded once per pixel.
  std::uint32_t samples = 1;
};

/// Mesh shaders, in place of a vertex cache: each meshlet shades its own vertices once.
struct MeshletModel {
  std::uint32_t vertices = 64, triangles = 124;  ///< The most that a meshlet holds.
  bool cull = true;                              ///< Drop those whose normal cones face away.
};

/// Nanoseconds for each unit of work.
struct CostModel {
  double invocation = 0, triangle = 0, byte = 0, fragment = 0, quad = 0, draw_call = 0;
  bool overlapped = true;  ///< A frame takes as long as its slowest stage, rather than the sum of all.
};

/// A profile.
struct Hardware {
  std::string name = "fifo:16";  ///< As results show it; free of paths.
  std::string summary, source, checked;
  ReuseModel reuse;
  std::optional<FetchModel> fetch;
  PixelModel pixels;
  std::optional<CostModel> cost;
  std::string family;  ///< The name without the cache's size, which a sweep varies; empty if that is the name.
  std::optional<MeshletModel> meshlets;
  std::string measured, documented, guessed;  ///< Which fields are known in each way.
};

/// `fifo:16`, `lru:32`, `belady:16`, a preset or a TOML file, each optionally followed by fields to change:
/// `nvidia:reuse.look_back=30,pixels.quads=true`, `fifo:16,pixels.depth=prepass`. Throws Error.
Hardware load_hardware(const std::string& text);

/// Sets a field such as "reuse.size", leaving the name alone. Throws Error, with the nearest valid name.
void set_field(Hardware& hardware, const std::string& field, const std::string& value);

/// Throws Error if fields that are each in range do not go together. load_hardware calls it; set_field does not.
void check_hardware(const Hardware& hardware);

/// Every field that bears on results, by the names that set_field takes. Those that the first release did not have are
/// left out while they have their defaults.
std::map<std::string, std::string> hardware_fields(const Hardware& hardware);

/// The profile as a file that load_hardware reads.
std::string to_toml(const Hardware& hardware);

/// The built-in profiles.
const std::vector<Hardware>& hardware_presets();

/// The profiles that our optimizers aim at when they are given none.
std::vector<Hardware> default_aim();

/// The reuse model of each profile. That of meshlets is a cache which holds a whole batch.
std::vector<ReuseModel> reuse_models(std::span<const Hardware> hardware);

/// The vertex side of one frame.
struct VertexCounts {
  std::uint64_t triangles = 0;
  std::uint64_t draw_calls = 0;
  std::uint64_t invocations = 0;
  std::uint64_t bytes_fetched = 0;  ///< 0 without a fetch model.
};

/// Draws each range of `indices` as a call of its own; twice for a depth pre-pass. Each call starts with an empty
/// vertex cache, but the fetch cache lasts for the pass.
VertexCounts count_vertex_work(std::span<const Index> indices, std::size_t vertex_count, std::span<const Range> calls,
                               const Hardware& hardware);

/// The same, where each vertex lies in memory at the place that `places` gives it, if that is not empty. A block's
/// vertices must lie together.
VertexCounts count_vertex_work(std::span<const Index> indices, std::size_t vertex_count, std::span<const Range> calls,
                               const Hardware& hardware, std::span<const std::uint64_t> places);

/// Renumbers vertices in the order of their first use (Hoppe 1999, section 8).
void renumber_by_first_use(std::span<Index> indices, std::size_t vertex_count);

/// The work of a frame; means over views need not be whole.
struct FrameWork {
  double invocations = 0, triangles = 0, bytes = 0, fragments = 0, quads = 0, draw_calls = 0;
};

/// A modelled frame, in milliseconds.
struct FrameTime {
  double vertex = 0, pixel = 0, calls = 0, total = 0;
  std::string bound;  ///< The slowest stage: "vertex", "pixel" or "call".
};

/// Prices a frame's work.
FrameTime model_frame_time(const FrameWork& work, const CostModel& cost);

/// The cost of a fragment (of a quad, if `per_quad`), in nanoseconds, above which whichever of two frames shades fewer
/// is the faster, all other costs held. None if the other is never faster.
std::optional<double> break_even_shader_cost(const FrameWork& a, const FrameWork& b, const CostModel& cost,
                                             bool per_quad);

}  // namespace tribench
