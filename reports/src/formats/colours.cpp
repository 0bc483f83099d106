#include "formats/colours.hpp"

#include <array>
#include <map>

namespace tribench::formats {
namespace {

// Okabe and Ito's palette, with a grey for its yellow, which is faint on white.
enum Colour : std::uint32_t {
  black = 0x000000,
  grey = 0x8c8c8c,
  orange = 0xe69f00,
  sky = 0x56b4e9,
  green = 0x009e73,
  blue = 0x0072b2,
  vermilion = 0xd55e00,
  purple = 0xcc79a7,
};

}  // namespace

Look look_of(std::string_view algorithm) {
  static const std::map<std::string_view, Look> known{{"input", {grey, 0}},
                                                      {"random", {grey, 1}},
                                                      {"front-to-back", {grey, 2}},
                                                      {"back-to-front", {grey, 3}},
                                                      {"strips", {grey, 4}},
                                                      {"hilbert", {purple, 4}},
                                                      {"hoppe-greedy", {orange, 0}},
                                                      {"hoppe-optimize", {orange, 1}},
                                                      {"forsyth", {orange, 2}},
                                                      {"d3dx", {orange, 3}},
                                                      {"bisection", {purple, 1}},
                                                      {"openccl", {purple, 3}},
                                                      {"tipsify", {sky, 0}},
                                                      {"k-cache", {purple, 2}},
                                                      {"sander", {blue, 1}},
                                                      {"sander-per-frame", {blue, 3}},
                                                      {"nehab", {vermilion, 2}},
                                                      {"han", {vermilion, 4}},
                                                      {"kim-lee", {purple, 0}},
                                                      {"meshopt-cache", {green, 0}},
                                                      {"meshopt-fifo", {green, 1}},
                                                      {"meshopt-overdraw", {green, 2}},
                                                      {"meshopt-strip", {green, 3}},
                                                      {"meshopt-meshlets", {green, 4}},
                                                      {"beam", {black, 0}},
                                                      {"layered", {black, 4}},
                                                      // The verdicts on a paper's figures.
                                                      {"agrees", {blue, 0}},
                                                      {"explained", {orange, 1}},
                                                      {"open", {vermilion, 2}},
                                                      {"uncounted", {grey, 0}}};
  const std::string_view name = algorithm.substr(0, algorithm.find_first_of(": "));
  if (const auto found = known.find(name); found != known.end()) return found->second;
  std::uint32_t hash = 0;
  for (const char c : name) hash = hash * 31 + static_cast<unsigned char>(c);
  constexpr std::array colours{orange, sky, green, blue, vermilion, purple};
  return {colours[hash % colours.size()], 3};
}

Look Looks::take(Look wanted) {
  // Spare colours are no algorithm's own.
  std::vector<std::uint32_t> colours = plain_colours();
  colours.insert(colours.begin(), wanted.colour);
  for (const std::uint32_t colour : colours) {
    for (int step = 0; step < shape_count; ++step) {
      const int shape = (wanted.shape + step) % shape_count;
      if (taken_.emplace(colour, shape).second) return {colour, shape};
    }
  }
  return wanted;
}

const std::vector<std::uint32_t>& plain_colours() {
  static const std::vector<std::uint32_t> colours{0xcc6677, 0x332288, 0xddcc77, 0x117733, 0x88ccee,
                                                  0x882255, 0x44aa99, 0x999933, 0xaa4499};
  return colours;
}

}  // namespace tribench::formats
