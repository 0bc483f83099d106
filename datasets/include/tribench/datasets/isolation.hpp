// Keeping other people's parsers from taking the program down.
#pragma once

namespace tribench {

/// Whether Assimp and Draco run in a forked child, with limits on its time and memory. A crash or a hang is then an
/// Error of that file. It is off until this is called, since not every program may fork; run_command_line turns it on.
void isolate_parsers(bool on);

}  // namespace tribench
