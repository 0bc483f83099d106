#include "formats/mtl.hpp"

#include <algorithm>
#include <array>

#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"
#include "tribench/types/text.hpp"

namespace tribench::mtl {
namespace {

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

}  // namespace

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

Libraries read_libraries(const Input& input, std::span<const std::string_view> statements) {
  Libraries libraries;
  const auto read = [&](std::string_view text) {
    Reference reference = reference_in(input.bytes, text);
    if (!libraries.files.contains(reference.name)) {
      auto found = read_referred(input, reference.name);
      if (!found) return false;
      libraries.files.emplace(reference.name, std::move(found->second));
    }
    libraries.references.push_back(std::move(reference));
    return true;
  };
  // A statement holds one name or several, and each may have blanks.
  for (const std::string_view statement : statements) {
    const Words words = words_of(statement);
    // The last part of a list of paths must not pass for the whole.
    const auto ends_name = [](std::string_view word) { return lower_case(word).ends_with(".mtl"); };
    if (words.empty() || (std::none_of(words.begin(), words.end() - 1, ends_name) && read(statement))) continue;
    for (std::size_t first = 0, last = 0; last < words.size(); ++last) {
      if (last + 1 < words.size() && !words[last].ends_with('"') && !ends_name(words[last])) continue;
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

}  // namespace tribench::mtl
