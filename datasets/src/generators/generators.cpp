#include "generators/generators.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "formats/formats.hpp"
#include "load/memory.hpp"
#include "tribench/types/portable.hpp"
#include "tribench/types/text.hpp"

namespace tribench {
namespace {

using portable::cos;
using portable::sin;
constexpr double tau = 2 * std::numbers::pi;

// What follows the colon: N or AxB, then an optional key=value.
struct Size {
  std::uint64_t triangles = 0;
  Index a = 0, b = 0;
  Index parameter = 0;
};

Index nearest(double value, Index least) { return std::max(least, static_cast<Index>(std::floor(value + 0.5))); }

void add_quad(Mesh& mesh, Index a, Index right, Index above, Index opposite) {
  mesh.indices.insert(mesh.indices.end(), {a, right, above, above, right, opposite});
}

// Joins `rings` loops of `sides` vertices from `first` on; seen from outside, loops run rightwards and stack upwards.
void add_bands(Mesh& mesh, Index first, Index sides, Index rings, bool closed) {
  for (Index ring = 0; ring + (closed ? 0 : 1) < rings; ++ring) {
    const Index low = first + ring * sides;
    const Index high = first + (ring + 1) % rings * sides;
    for (Index s = 0; s < sides; ++s) add_quad(mesh, low + s, low + (s + 1) % sides, high + s, high + (s + 1) % sides);
  }
}

// A closed surface of 2 × sides × rings triangles: a pole, loops of `point(ring, angle)`, and another pole.
template <typename Point>
void add_capped(Mesh& mesh, Index sides, Index rings, DVec3 bottom, DVec3 top, Point point) {
  const auto pole = static_cast<Index>(mesh.positions.size());
  mesh.positions.push_back(narrow(bottom));
  for (Index ring = 0; ring < rings; ++ring) {
    for (Index s = 0; s < sides; ++s) mesh.positions.push_back(narrow(point(ring, tau * s / sides)));
  }
  mesh.positions.push_back(narrow(top));
  const Index first = pole + 1;
  const Index last = first + (rings - 1) * sides;
  for (Index s = 0; s < sides; ++s) mesh.indices.insert(mesh.indices.end(), {pole, first + (s + 1) % sides, first + s});
  add_bands(mesh, first, sides, rings, false);
  for (Index s = 0; s < sides; ++s) {
    mesh.indices.insert(mesh.indices.end(), {last + s, last + (s + 1) % sides, last + sides});
  }
}

void add_sphere(Mesh& mesh, Index slices, Index stacks, double radius) {
  add_capped(mesh, slices, stacks - 1, {0, -radius, 0}, {0, radius, 0}, [&](Index ring, double angle) {
    const double polar = tau / 2 * (ring + 1) / stacks;
    return DVec3{sin(polar) * sin(angle), -cos(polar), sin(polar) * cos(angle)} * radius;
  });
}

// The shape for a bare count n of triangles.
void fit_rectangle(Size& size, double n, double aspect, Index least_a, Index least_b) {
  size.b = nearest(std::sqrt(n / 2 / aspect), least_b);
  size.a = nearest(n / 2 / size.b, least_a);
}

void fit_sphere(Size& size, double n) {
  size.b = nearest(0.5 + std::sqrt(n + 1) / 2, 2);
  size.a = nearest(n / 2 / (size.b - 1), 3);
}

Mesh grid(const Size& size, const LoadOptions& /*options*/) {
  Mesh mesh;
  for (Index y = 0; y <= size.b; ++y) {
    for (Index x = 0; x <= size.a; ++x) {
      const Index a = y * (size.a + 1) + x;
      mesh.positions.push_back({static_cast<float>(x), static_cast<float>(y), 0});
      if (x < size.a && y < size.b) add_quad(mesh, a, a + 1, a + size.a + 1, a + size.a + 2);
    }
  }
  return mesh;
}

// From the innermost outwards, the worst order for overdraw. A plain sphere is one shell.
Mesh shells(const Size& size, const LoadOptions& /*options*/) {
  Mesh mesh;
  const Index count = std::max<Index>(size.parameter, 1);
  for (Index shell = 1; shell <= count; ++shell) add_sphere(mesh, size.a, size.b, 0.5 + 0.5 * shell / count);
  return mesh;
}

std::vector<DVec3> icosahedron_corners() {
  std::vector<DVec3> corners;
  for (const double one : {-1.0, 1.0}) {
    for (const double phi : {-std::numbers::phi, std::numbers::phi}) {
      corners.insert(corners.end(), {{0, one, phi}, {one, phi, 0}, {phi, 0, one}});
    }
  }
  return corners;
}

// Each face of the icosahedron is cut into a² triangles.
Mesh icosphere(const Size& size, const LoadOptions& /*options*/) {
  const std::vector<DVec3> corners = icosahedron_corners();
  const Index n = size.a;
  Mesh mesh;
  std::map<std::array<Index, 12>, Index> on_edges;  // By the weight of each corner.
  const auto vertex = [&](std::array<Index, 3> face, Index i, Index j) {
    const auto next = static_cast<Index>(mesh.positions.size());
    if (i == 0 || j == 0 || i + j == n) {
      std::array<Index, 12> weights{};
      weights[face[0]] = n - i - j;
      weights[face[1]] = i;
      weights[face[2]] = j;
      const Index known = on_edges.emplace(weights, next).first->second;
      if (known != next) return known;
    }
    mesh.positions.push_back(
        narrow(normalize(corners[face[0]] * (n - i - j) + corners[face[1]] * i + corners[face[2]] * j)));
    return next;
  };
  const auto joined = [&](Index a, Index b) { return a != b && dot(corners[a], corners[b]) > 0; };
  for (Index triple = 0; triple < 12 * 12 * 12; ++triple) {
    const std::array<Index, 3> f{triple / 144, triple / 12 % 12, triple % 12};
    if (f[0] > f[1] || f[0] > f[2] || !joined(f[0], f[1]) || !joined(f[1], f[2]) || !joined(f[2], f[0])) continue;
    if (dot(corners[f[0]], cross(corners[f[1]], corners[f[2]])) < 0) continue;
    std::vector<Index> below;
    for (Index j = 0; j <= n; ++j) {
      std::vector<Index> row;
      for (Index i = 0; i + j <= n; ++i) row.push_back(vertex(f, i, j));
      for (Index i = 0; j > 0 && i < row.size(); ++i) {
        mesh.indices.insert(mesh.indices.end(), {below[i], below[i + 1], row[i]});
        if (i + 1 < row.size()) mesh.indices.insert(mesh.indices.end(), {row[i], below[i + 1], row[i + 1]});
      }
      below = std::move(row);
    }
  }
  return mesh;
}

// A point on a tube, given a unit vector `out` across the curve.
DVec3 around(DVec3 centre, DVec3 tangent, DVec3 out, double radius, double angle) {
  return centre + (out * cos(angle) + cross(normalize(tangent), out) * sin(angle)) * radius;
}

// The (2, 3) knot lies on a torus, whose normal frames it.
Mesh knot(const Size& size, const LoadOptions& /*options*/) {
  Mesh mesh;
  for (Index ring = 0; ring < size.a; ++ring) {
    const double t = tau * ring / size.a;
    const DVec3 radial{cos(2 * t), sin(2 * t), 0};
    const DVec3 out = radial * cos(3 * t) + DVec3{0, 0, sin(3 * t)};
    const DVec3 tangent =
        DVec3{-radial.y, radial.x, 0} * (2 * (2 + cos(3 * t))) + (DVec3{0, 0, cos(3 * t)} - radial * sin(3 * t)) * 3;
    for (Index s = 0; s < size.b; ++s) {
      mesh.positions.push_back(narrow(around(radial * 2 + out, tangent, out, 0.5, tau * s / size.b)));
    }
  }
  add_bands(mesh, 0, size.b, size.a, true);
  return mesh;
}

// After Figure 5 of Nehab, Barczak and Sander 2006, which gives no dimensions: a tube coiled about the Y axis.
Mesh helix(const Size& size, const LoadOptions& /*options*/) {
  Mesh mesh;
  const double turns = size.parameter;
  const double rise = 0.8;
  const auto centre = [&](double t) { return DVec3{sin(tau * t), rise * (t - turns / 2), cos(tau * t)}; };
  add_capped(mesh, size.b, size.a, centre(0), centre(turns), [&](Index ring, double angle) {
    const double t = turns * ring / (size.a - 1);
    const DVec3 out{sin(tau * t), 0, cos(tau * t)};
    return around(centre(t), {tau * out.z, rise, -tau * out.x}, out, 0.3, angle);
  });
  return mesh;
}

struct Generator {
  std::string_view name, usage, summary;
  std::uint64_t default_triangles;
  Index least_a, least_b;  // 0 if it takes no AxB.
  std::string_view key;
  Index default_parameter;
  void (*fit)(Size&, double triangles);
  std::uint64_t (*count)(const Size&);
  Mesh (*make)(const Size&, const LoadOptions&);
};

std::uint64_t quads(const Size& size) { return std::uint64_t{2} * size.a * size.b; }
std::uint64_t spheres(const Size& size) {
  return std::min(std::uint64_t{2} * size.a * (size.b - 1), std::uint64_t{1} << 40) *
         std::max<Index>(size.parameter, 1);
}

constexpr std::array table{
    Generator{"grid", "grid:WxH", "a flat grid of W by H quads, row by row, facing +Z", 20'000, 1, 1, "", 0,
              [](Size& s, double n) { fit_rectangle(s, n, 1, 1, 1); }, quads, grid},
    Generator{"sphere", "sphere:SLICESxSTACKS", "a UV sphere", 65'024, 3, 2, "", 0, fit_sphere, spheres, shells},
    Generator{"icosphere", "icosphere:TRIANGLES", "a geodesic sphere of 20 n^2 triangles", 20'480, 0, 0, "", 0,
              [](Size& s, double n) { s.a = nearest(std::sqrt(n / 20), 1); },
              [](const Size& s) { return std::uint64_t{20} * s.a * s.a; }, icosphere},
    Generator{"knot", "knot:RINGSxSIDES", "a tube along the (2, 3) torus knot", 20'000, 3, 3, "", 0,
              [](Size& s, double n) { fit_rectangle(s, n, 10, 3, 3); }, quads, knot},
    Generator{"helix", "helix:RINGSxSIDES,turns=8", "a coiled tube whose turns hide one another", 20'000, 2, 3, "turns",
              8, [](Size& s, double n) { fit_rectangle(s, n, 3.0 * s.parameter, 2, 3); }, quads, helix},
    Generator{"shells", "shells:SLICESxSTACKS,count=8", "nested spheres, the innermost first", 20'000, 3, 2, "count", 8,
              [](Size& s, double n) { fit_sphere(s, n / s.parameter); }, spheres, shells},
    Generator{"character", "character:TRIANGLES",
              "a jointed figure with the clips walk, run, wave, box, squat and dance", 13'000, 0, 0, "", 0,
              [](Size& /*size*/, double /*triangles*/) {}, [](const Size& s) { return s.triangles; },
              [](const Size& s, const LoadOptions& options) { return make_character(s.triangles, options); }},
};

const Generator* find_generator(const std::string& source) {
  const auto* found = std::ranges::find(table, lower_case(source.substr(0, source.find(':'))), &Generator::name);
  return found == table.end() ? nullptr : found;
}

Size parse_size(const std::string& source, const Generator& generator) {
  Size size{.triangles = generator.default_triangles, .parameter = generator.default_parameter};
  const std::size_t colon = source.find(':');
  constexpr auto most = static_cast<std::int64_t>(limits::triangles);
  try {
    for (const std::string& piece :
         split(colon == std::string::npos ? "" : lower_case(source.substr(colon + 1)), ',')) {
      const std::size_t at = piece.find_first_of(piece.find('=') == std::string::npos ? "x" : "=");
      const std::string_view left = trim(std::string_view(piece).substr(0, at));
      const std::string_view right = trim(std::string_view(piece).substr(at + 1));
      if (at == std::string::npos || (piece[at] == 'x' && generator.least_a == 0)) {
        size.triangles = static_cast<std::uint64_t>(parse_integer(trim(piece), "the number of triangles", 1, most));
      } else if (piece[at] == 'x') {
        size.a = static_cast<Index>(parse_integer(left, "the first size", generator.least_a, most));
        size.b = static_cast<Index>(parse_integer(right, "the second size", generator.least_b, most));
      } else if (!left.empty() && left == generator.key) {
        size.parameter = static_cast<Index>(parse_integer(right, left, 1, 1'000'000));
      } else {
        throw Error(fmt::format("unknown parameter '{}'", left));
      }
    }
  } catch (const Error& error) {
    throw Error(source, fmt::format("{}; the form is {}", error.what(), generator.usage));
  }
  if (size.a == 0) generator.fit(size, static_cast<double>(size.triangles));
  check_size(source, generator.count(size), 0);
  return size;
}

}  // namespace

bool is_generator(const std::string& source) { return find_generator(source) != nullptr; }

Mesh generate(const std::string& source, const LoadOptions& options) {
  const Generator& generator = *find_generator(source);
  const Size size = parse_size(source, generator);
  check_scene_memory(source, generator.count(size), generator.count(size) / 2, 1, options.for_drawing);
  Mesh mesh = generator.make(size, options);
  mesh.draws = {{.count = mesh.triangle_count()}};
  return mesh;
}

std::uint64_t generated_triangles(const std::string& source) {
  const Generator& generator = *find_generator(source);
  return generator.count(parse_size(source, generator));
}

std::vector<GeneratorInfo> generators() {
  std::vector<GeneratorInfo> all;
  all.reserve(table.size());
  for (const Generator& g : table) all.push_back({std::string(g.name), std::string(g.usage), std::string(g.summary)});
  return all;
}

}  // namespace tribench
