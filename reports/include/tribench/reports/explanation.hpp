// Why an asset costs what it does, and what would help. docs/explain.md defines the causes.
#pragma once

#include <array>

#include "tribench/reports/document.hpp"

namespace tribench {

/// Why a fragment is shaded beyond the one that its pixel needs. `shared_pixels` arises only with multisampling,
/// and `masked` only with an alpha test.
enum class Cause { blended, back_faces, between_draws, within_draws, shared_pixels, masked };
inline constexpr std::size_t cause_count = 6;

/// Excess overdraw by Cause; it adds up to overdraw − 1.
using Causes = std::array<double, cause_count>;

/// A cause as JSON names it, and as a sentence does.
const char* cause_name(Cause cause);
const char* cause_text(Cause cause);

/// What one draw costs. Fragments and pixels are sums over frames and views.
struct DrawCost {
  std::string name, material;
  std::uint64_t triangles = 0;
  double vertex_invocations = 0;
  std::uint64_t fragments_shaded = 0, fragments_wasted = 0;
  bool double_sided = false, blended = false;
  std::uint64_t back_face_pixels = 0;  ///< Those at which a back face of it is seen.
  std::uint64_t triangles_never_seen = 0, triangles_below_a_quad = 0;
};

/// Something that a user can do.
struct Remedy {
  std::string name;     ///< For programs, such as "single_sided".
  std::string advice;   ///< Whole sentences.
  std::string command;  ///< For a shell; empty if there is none.
  /// What `score` gives once it is applied; none where that is not simulated.
  std::optional<double> overdraw, vertex_invocations;
  std::vector<std::string> materials;  ///< Those that it is about.
  std::vector<std::uint32_t> draws;    ///< Those that it changes, by their places in Explanation::draws.
  std::vector<std::string> words;      ///< Those of the command.
};

/// One asset, in its stored order, on one profile.
struct Explanation {
  std::string dataset, hardware, views;
  std::uint64_t triangles = 0;
  bool pixels = false;  ///< The pixel side was drawn.
  double overdraw = 1;
  Causes causes{};
  /// Invocations: one for each position of each draw; for vertices that only repeat a position; and the rest, which is
  /// negative where meshlet culling saves more than the cache wastes.
  double needed_invocations = 0, split_invocations = 0, repeated_invocations = 0;
  std::vector<DrawCost> draws;   ///< In the file's sequence, with blended ones last.
  std::vector<Remedy> remedies;  ///< The most useful first.
  std::vector<std::string> notes;

  [[nodiscard]] double vertex_invocations() const {
    return needed_invocations + split_invocations + repeated_invocations;
  }
};

/// The labels in which a record that fails a budget carries its largest cause on each side.
inline constexpr const char *pixel_cause_label = "cause.pixels", *vertex_cause_label = "cause.vertices";

/// A few sentences, and then the tables.
Document describe_explanation(const Explanation& explanation);

/// JSON of schema 1.
std::string to_json(const Explanation& explanation);

/// A file's name as one word for a shell, in quotes if it needs them.
std::string shell_word(std::string_view text);

}  // namespace tribench
