// The animations of Han and Sander 2016: face.txt has the indices, counted from 0, and frame1v.txt, frame2v.txt and so
// on the positions. Each is a bare list of numbers.
#include "animation/rig.hpp"
#include "formats/scanner.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

// Not centred, since the authors' viewpoints are in the same coordinates.
std::vector<Vec3> read_frame(const Input& file) {
  std::vector<Vec3> positions;
  for (Scanner text(file); text.find_word();) {
    const auto next = [&](std::string_view what) {
      text.find_word();
      return text.real(what);
    };
    positions.push_back(narrow(DVec3{next("x"), next("y"), next("z")}));
  }
  return positions;
}

Clip read_frames(const Input& input) {
  const std::filesystem::path folder = std::filesystem::path(input.name).parent_path();
  Clip clip{.name = "sequence"};
  for (std::uint32_t f = 1; input.read_beside && f <= limits::frames; ++f) {
    const std::string name = fmt::format("frame{}v.txt", f);
    std::error_code ignored;
    if (!std::filesystem::exists(folder / name, ignored)) break;
    const Input file{(folder / name).string(), decode_text(input.read_beside(name))};
    clip.frames.push_back(read_frame(file));
    if (clip.frames.back().size() == clip.frames[0].size()) continue;
    throw Error(file.name, fmt::format("it has {} positions, and the first frame {}", clip.frames.back().size(),
                                       clip.frames[0].size()));
  }
  if (clip.frames.empty()) throw Error(input.name, "it holds only indices, and there is no frame1v.txt beside it");
  return clip;
}

Dataset read_han_sander(const Input& input) {
  Clip clip = read_frames(input);
  const std::size_t vertices = clip.frames[0].size();
  std::vector<Index> indices;
  Scanner text(input);
  while (text.find_word()) {
    const std::uint64_t index = text.count("an index");
    if (index >= vertices) text.fail(fmt::format("index {} is past the {} vertices", index, vertices));
    indices.push_back(static_cast<Index>(index));
  }
  if (indices.size() % 3 != 0) text.fail("the file ends within a triangle");
  Dataset dataset{.mesh = make_mesh(clip.frames[0], std::move(indices))};
  add_sequence(input.name, std::move(clip), input.options, dataset.mesh);
  return dataset;
}

}  // namespace

Format han_sander_format() {
  return {.name = "Han and Sander's frames", .file_name = "face.txt", .text = true, .read = read_han_sander};
}

}  // namespace tribench
