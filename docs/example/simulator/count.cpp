// Counts the vertex shader's invocations for an index buffer, with the simulator alone.
#include <tribench/sim/hardware.hpp>

#include <iostream>

int main() {
  using namespace tribench;
  // The last triangle comes back to two vertices of the first.
  const std::vector<Index> indices{0, 1, 2, 3, 4, 5, 0, 1, 6};
  for (const char* name : {"fifo:3", "nvidia"})
    std::cout << name << ": " << count_invocations(indices, 7, load_hardware(name).reuse) << '\n';
}
