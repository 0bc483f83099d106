// The archive's bin/tribench. The loader finds the bundled libraries through /proc, which a chroot may lack, so this
// tells it where the program lies, and then becomes that program.
#include <sys/auxv.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

int main(int /*count*/, char** arguments) {
  std::error_code error;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the path's address as a number.
  const auto self = std::filesystem::canonical(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), error);
  const std::filesystem::path folder = self.parent_path().parent_path() / "lib/tribench";
  if (!error && setenv("LD_ORIGIN_PATH", folder.c_str(), 1) == 0) execv((folder / "tribench").c_str(), arguments);
  std::fprintf(stderr,
               "tribench: error: cannot start %s; keep the archive's folders together, and link to bin/tribench\n",
               (folder / "tribench").c_str());
  return 2;
}
