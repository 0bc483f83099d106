#include "formats/mtl.hpp"

#include <algorithm>
#include <array>

#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench::mtl {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string_view>;

// Split at blanks, except within quotes.
Words words_of(std::string_view text) {
  Words words;
  while (!(text = trim(text)).empty()) {
    const std::size_t closing = text[0] == '"' ? text.find('"', 1) : std::string_view::npos;
    words.push_back(text.substr(0, closing != std::string_view::npos ? closing + 1 : text.find_first_of(" \t")));
    text.remove_prefix(words.back().size());
  }
  return words;
}

std::string_view from_to(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

// Nothing about a material stops a file from being read.
std::optional<double> number_in(std::string_view word) {
  std::string text(word.substr(word.starts_with('+') ? 1 : 0));
  std::ranges::replace(text, ',', '.');
  if (text.find_first_of("0123456789") > 2) return std::nullopt;
  try {
    return parse_real(text, "", -1e30, 1e30);
  } catch (const Error&) {
    return std::nullopt;
  }
}

// Exporters disagree on which of 0 and 1 is opaque, so only a value between them counts.
bool is_partial(std::string_view word) {
  const double value = number_in(word).value_or(0);
  return value > 0 && value < 1;
}

// Options may stand before the name or after it, and the name may have blanks.
std::string_view image_in(std::string_view statement) {
  // Each takes one value, and these few up to three numbers.
  constexpr std::array<std::string_view, 4> longer{"-o", "-s", "-t", "-mm"};
  constexpr std::array<std::string_view, 10> others{"-blendu", "-blendv",  "-bm",     "-boost", "-cc",
                                                    "-clamp",  "-imfchan", "-texres", "-type",  "-colorspace"};
  const Words words = words_of(statement);
  const auto among = [&](const auto& options, std::size_t w) {
    return std::ranges::count(options, lower_case(words[w])) != 0;
  };
  const auto is_option = [&](std::size_t w) { return among(longer, w) || among(others, w); };
  std::size_t first = 0;
  while (first < words.size() && is_option(first)) {
    const std::size_t end = first + (among(longer, first) ? 4 : 2);
    for (first += 2; first < end && first + 1 < words.size() && number_in(words[first]);) ++first;
  }
  if (first >= words.size()) return {};
  std::size_t last = first;
  while (last + 1 < words.size() && !is_option(last + 1)) ++last;
  return from_to(words[first], words[last]);
}

std::vector<Reference> images_of(const Input& library) {
  constexpr std::array<std::string_view, 5> unprefixed{"bump", "disp", "decal", "refl", "norm"};
  std::vector<Reference> images;
  for (Scanner text = Scanner::continuing(library); text.find_word(); text.skip_line()) {
    const std::string keyword = lower_case(text.word());
    std::string_view value = text.rest();
    const bool curve = value.starts_with("spectral ") && keyword != "newmtl";
    if (curve || (keyword.starts_with("map_") && keyword != "map_aat") ||
        std::ranges::count(unprefixed, keyword) != 0) {
      value = curve ? words_of(value)[1] : image_in(value);
      if (!value.empty()) images.push_back(reference_in(library.bytes, value));
    }
  }
  return images;
}

// The copy stays in its subfolder if it can. Images that cannot keep their place beside it get new paths in it.
std::string carry_library(Companions& companions, const std::string& name, const std::string& bytes) {
  const fs::path path = path_of_name(name);
  const bool inside = stays_inside(name);
  const fs::path new_folder = inside ? path.parent_path().lexically_normal() : fs::path();
  const Input library{name, is_wide_text(bytes) ? decode_text(bytes) : bytes};
  std::vector<Reference> changed;
  for (const Reference& image : images_of(library)) {
    const std::string beside = (path.parent_path() / path_of_name(image.name)).string();
    // Some programs look for an image beside the library, and others beside the OBJ.
    const bool found = companions.exists(beside);
    const std::string& wanted = found ? beside : image.name;
    const std::string moved = companions.carry(wanted);
    if (moved == wanted && (inside || !found || path_of_name(image.name).is_absolute())) continue;
    const fs::path target = path_of_name(moved).lexically_normal();
    changed.push_back({(target.is_absolute() ? target : target.lexically_relative(new_folder)).string(), image.place});
  }
  const std::string plain_name = stays_inside(path.filename().string()) ? path.filename().string() : "materials.mtl";
  return companions.add(inside ? name : plain_name, changed.empty() ? bytes : with_references(library.bytes, changed));
}

}  // namespace

Libraries read_libraries(const Input& input, std::span<const std::string_view> statements) {
  Libraries libraries;
  const auto read = [&](std::string_view text) {
    Reference reference = reference_in(input.bytes, text);
    if (!input.read_beside) return false;
    try {
      if (!libraries.files.contains(reference.name))
        libraries.files.emplace(reference.name, input.read_beside(reference.name));
    } catch (const Error&) {
      return false;
    }
    libraries.references.push_back(std::move(reference));
    return true;
  };
  // A statement holds one name or several, and each may have blanks.
  for (const std::string_view statement : statements) {
    if (statement.empty() || read(statement)) continue;
    const Words words = words_of(statement);
    for (std::size_t first = 0, last = 0; last < words.size(); ++last) {
      if (last + 1 < words.size() && !words[last].ends_with('"') && !lower_case(words[last]).ends_with(".mtl"))
        continue;
      const std::string_view whole = from_to(words[first], words[last]);
      const auto parts = std::span(words).subspan(first, last + 1 - first);
      if (!read(whole) && std::ranges::count_if(parts, read) == 0)
        libraries.references.push_back(reference_in(input.bytes, whole));
      first = last + 1;
    }
  }
  return libraries;
}

std::map<std::string, Cover> covers_of(const Libraries& libraries) {
  std::map<std::string, Cover> covers;
  for (const auto& [name, bytes] : libraries.files) {
    const Input library{name, decode_text(bytes)};
    std::string material;
    bool filters = false;
    bool glass = false;
    for (Scanner text = Scanner::continuing(library); text.find_word(); text.skip_line()) {
      const std::string keyword = lower_case(text.word());
      const std::string_view value = text.rest();
      if (keyword == "newmtl") {
        material = value;
        filters = glass = false;
      }
      const bool partial =
          (keyword == "d" || keyword == "tr" || keyword == "tf") && std::ranges::any_of(words_of(value), is_partial);
      // Maya writes the lighting model of glass for every material, so that alone says nothing.
      if (keyword == "illum") glass = value == "4" || value == "6" || value == "7" || value == "9";
      if (keyword == "tf") filters = partial;
      const bool mapped = !value.empty() && (keyword == "map_d" || keyword == "map_tr" || keyword == "map_opacity");
      if (filters) covers.emplace(material, Cover::doubtful);
      if (mapped || (partial && keyword != "tf") || (filters && glass)) covers[material] = Cover::blended;
    }
  }
  return covers;
}

std::vector<Reference> carry_libraries(Companions& companions, const Libraries& libraries) {
  if (!companions.moving()) return {};
  std::map<std::string, std::string> moved;
  for (const auto& [name, bytes] : libraries.files) moved[name] = carry_library(companions, name, bytes);
  std::vector<Reference> changed;
  for (const auto& [name, place] : libraries.references) {
    if (moved.contains(name) && moved[name] != name) changed.push_back({moved[name], place});
  }
  return changed;
}

}  // namespace tribench::mtl
