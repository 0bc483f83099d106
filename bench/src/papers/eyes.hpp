// The viewpoints that a paper's authors scored from, which come with their mesh.
#pragma once

#include "papers/papers.hpp"

namespace tribench::reproduce {

// Names the eyes in the views of the experiments that use them, without reading a file, which may be missing. Throws
// Error if the catalogue does not have the file, or no experiment fits.
void name_eyes(Suite& suite, const Paper& paper);

// Puts the eyes in place of those views. `read` gets the file's path in the catalogue.
void load_eyes(Suite& suite, const Paper& paper, const ReadText& read);

// The text of a file that comes with a catalogue entry, from wherever that entry is on this machine.
std::string read_companion(const std::filesystem::path& file);

}  // namespace tribench::reproduce
