#include "scan/screen.hpp"

#include <algorithm>
#include <cmath>

namespace tribench {
namespace {

ScreenAxis along(DVec3 axis, DVec3 zero) {
  const Vec3 a = narrow(axis);
  const auto constant = static_cast<float>(-dot(axis, zero));
  // So little is left by rounding alone, and would keep opposite views from being mirror images.
  return {a.x, a.y, a.z, std::abs(constant) < 0x1p-27F ? 0 : constant};
}

double exactly(const ScreenAxis& f, DVec3 p) { return p.x * f.x + p.y * f.y + p.z * f.z + f.constant; }

std::int64_t twice_area(ScreenPoint a, ScreenPoint b, ScreenPoint c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{c.x - a.x} * (b.y - a.y);
}

// The first pixel centre on or to the right of an edge that runs down, row after row, in whole numbers. A left edge
// owns that pixel and a right edge stops before it, which is the top-left rule.
class EdgeWalk {
 public:
  EdgeWalk(ScreenPoint top, ScreenPoint bottom, int row) : divisor_(std::int64_t{bottom.y - top.y} * subpixels) {
    const std::int64_t dx = bottom.x - top.x;
    const std::int64_t start = std::int64_t{top.x} * (bottom.y - top.y) + dx * (row * subpixels - top.y);
    divide(start + divisor_ - 1, column_, remainder_);
    divide(dx * subpixels, step_, step_remainder_);
  }

  std::int64_t next() {
    const std::int64_t column = column_;
    remainder_ += step_remainder_;
    const std::int64_t carry = remainder_ >= divisor_ ? 1 : 0;
    remainder_ -= divisor_ & -carry;
    column_ += step_ + carry;
    return column;
  }

 private:
  void divide(std::int64_t value, std::int64_t& quotient, std::int64_t& remainder) const {
    const std::int64_t borrow = value % divisor_ < 0 ? 1 : 0;
    quotient = value / divisor_ - borrow;
    remainder = value % divisor_ + (divisor_ & -borrow);
  }

  std::int64_t divisor_, column_ = 0, remainder_ = 0, step_ = 0, step_remainder_ = 0;
};

struct ClipPoint {
  double x, y, distance;
  int corner;  // Of the triangle, or −1 for a point that clipping made.
};

struct Polygon {
  std::array<ClipPoint, 16> points;
  std::size_t size = 0;
};

// Sutherland and Hodgman's step. Cuts run from the inner end, so that two triangles cut a shared edge alike.
template <typename Height>
Polygon keep_above(const Polygon& polygon, Height height) {
  Polygon kept;
  for (std::size_t i = 0; i < polygon.size && kept.size + 2 <= kept.points.size(); ++i) {
    ClipPoint a = polygon.points[i];
    ClipPoint b = polygon.points[(i + 1) % polygon.size];
    if (height(a) >= 0) kept.points[kept.size++] = a;
    if ((height(a) >= 0) == (height(b) >= 0)) continue;
    if (height(a) < 0) std::swap(a, b);
    const double t = height(a) / (height(a) - height(b));
    kept.points[kept.size++] = {a.x + t * (b.x - a.x), a.y + t * (b.y - a.y),
                                a.distance + t * (b.distance - a.distance), -1};
  }
  return kept;
}

ScreenPoint snap(const Screen& screen, float x, float y, float distance) {
  const float factor = screen.perspective ? 1 / distance : distance;
  const auto whole = [&](float value, float shift) {
    if (screen.perspective) value *= factor;
    value = std::clamp(value, -0x1p22F, 0x1p22F);
    return static_cast<std::int32_t>((value + (shift + rounder)) - rounder) + screen.middle * subpixels;
  };
  return {whole(x, screen.shift_x), whole(y, screen.shift_y), screen.depth_offset + screen.depth_scale * factor};
}

}  // namespace

Screen::Screen(const Camera& local_camera, std::uint32_t pixels, SamplePoint sample)
    : camera(local_camera),
      perspective(camera.projection == Projection::perspective),
      near(static_cast<float>(camera.near)),
      far(static_cast<float>(camera.far)),
      resolution(static_cast<std::int32_t>(pixels)),
      middle(resolution / 2),
      stride(resolution) {
  const double scale = resolution * (subpixels / 2.0) / camera.half_width;
  x = along(camera.right * scale, camera.eye);
  y = along(camera.up * -scale, camera.eye);
  distance = along(-camera.back, camera.eye);
  // To sample off the centre, the scene moves the other way, by whole sub-pixels.
  const float shift = resolution % 2 == 0 ? -0.5F * subpixels : 0;
  shift_x = shift - static_cast<float>(sample.x - 8) * (subpixels / 16.0F);
  shift_y = shift - static_cast<float>(sample.y - 8) * (subpixels / 16.0F);
  const double range = camera.far - camera.near;
  depth_scale = static_cast<float>(perspective ? -camera.far * camera.near / range : 1 / range);
  depth_offset = static_cast<float>(perspective ? camera.far / range : -camera.near / range);

  const double nearest = distance.constant - 1.002;
  const double reach = std::max(std::abs(x.constant), std::abs(y.constant)) + 1.002 * scale;
  may_clip =
      nearest < near || distance.constant + 1.002 > far || reach > 0.9 * guard_band * (perspective ? nearest : 1);
}

ScreenPoint Screen::project(Vec3 p) const { return snap(*this, x(p), y(p), distance(p)); }

bool Screen::mirrors(const Screen& other) const {
  return !perspective && !other.perspective && !may_clip && !other.may_clip && y == other.y &&
         ScreenAxis{-x.x, -x.y, -x.z, -x.constant} == other.x;
}

void scan_triangle(std::array<ScreenPoint, 3> corners, bool two_sided, const Screen& screen, std::vector<Span>& spans) {
  const int resolution = screen.resolution;
  auto& [a, b, c] = corners;
  std::int64_t area = twice_area(a, b, c);
  if (area == 0 || (area < 0 && !two_sided)) return;
  if (area < 0) std::swap(b, c);
  const ScreenPoint anchor = a;
  const double per_area = 1.0 / static_cast<double>(std::abs(area));
  const double rise_b = double{b.depth} - a.depth;
  const double rise_c = double{c.depth} - a.depth;
  const double slope_x = (rise_b * (c.y - a.y) - rise_c * (b.y - a.y)) * per_area;
  const double slope_y = (rise_c * (b.x - a.x) - rise_b * (c.x - a.x)) * per_area;

  if (b.y < a.y) std::swap(a, b);
  if (c.y < b.y) std::swap(b, c);
  if (b.y < a.y) std::swap(a, b);
  const auto row_of = [&](ScreenPoint p) { return std::clamp((p.y + subpixels - 1) >> subpixel_bits, 0, resolution); };
  if (row_of(a) == row_of(c)) return;
  EdgeWalk long_edge(a, c, row_of(a));
  for (const auto& [top, bottom] : {std::pair{a, b}, std::pair{b, c}}) {
    const int end = row_of(bottom);
    if (row_of(top) == end) continue;
    EdgeWalk short_edge(top, bottom, row_of(top));
    for (int row = row_of(top); row < end; ++row) {
      const std::int64_t one = long_edge.next();
      const std::int64_t other = short_edge.next();
      const std::int64_t left = std::max<std::int64_t>(std::min(one, other), 0);
      const std::int64_t right = std::min<std::int64_t>(std::max(one, other), resolution);
      if (left >= right) continue;
      const double depth = anchor.depth + slope_x * static_cast<double>(left * subpixels - anchor.x) +
                           slope_y * (row * subpixels - anchor.y);
      spans.push_back({static_cast<std::uint32_t>(row * screen.stride + left), static_cast<std::uint32_t>(right - left),
                       static_cast<float>(depth), static_cast<float>(slope_x * subpixels)});
    }
  }
}

void clip_and_scan(const Screen& screen, const std::array<Vec3, 3>& corners, bool two_sided, std::vector<Span>& spans) {
  Polygon polygon;
  for (int i = 0; i < 3; ++i) {
    const DVec3 p = widen(corners[i]);
    polygon.points[polygon.size++] = {exactly(screen.x, p), exactly(screen.y, p), exactly(screen.distance, p), i};
  }
  polygon = keep_above(polygon, [&](const ClipPoint& p) { return p.distance - screen.near; });
  polygon = keep_above(polygon, [&](const ClipPoint& p) { return screen.far - p.distance; });
  const auto band = [&](const ClipPoint& p) { return screen.perspective ? guard_band * p.distance : guard_band; };
  for (const double side : {1.0, -1.0}) {
    polygon = keep_above(polygon, [&](const ClipPoint& p) { return band(p) - side * p.x; });
    polygon = keep_above(polygon, [&](const ClipPoint& p) { return band(p) - side * p.y; });
  }

  std::array<ScreenPoint, 16> fan{};
  std::int64_t area = 0;
  for (std::size_t i = 0; i < polygon.size; ++i) {
    const ClipPoint& p = polygon.points[i];
    // An uncut corner must land where the neighbours that share it put it.
    fan[i] = p.corner >= 0
                 ? screen.project(corners[p.corner])
                 : snap(screen, static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.distance));
    if (i >= 2) area += twice_area(fan[0], fan[i - 1], fan[i]);
  }
  if (area < 0 && !two_sided) return;
  const std::size_t turned = area < 0 ? 1 : 0;
  for (std::size_t i = 2; i < polygon.size; ++i) {
    scan_triangle({fan[0], fan[i - 1 + turned], fan[i - turned]}, false, screen, spans);
  }
}

}  // namespace tribench
