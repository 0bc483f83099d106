// Downloads of catalogue entries.
#include <cstdlib>

#include "catalogue/download.hpp"
#include "load/sources.hpp"
#include "tribench/types/files.hpp"

namespace tribench {
namespace {

std::uint64_t fetch_file(const CompanionFile& file) {
  if (holds_file(cache_folder(), file)) return 0;
  std::string url = file.url;
  if (const char* mirror = std::getenv("TRIBENCH_MIRROR"); mirror != nullptr && *mirror != 0) {
    url = fmt::format("{}{}{}", mirror, std::string_view(mirror).ends_with('/') ? "" : "/", file.file);
  }
  const std::string bytes = download(url);
  if (const std::string hash = sha256(bytes); hash != file.sha256) {
    throw Error(url, fmt::format("its SHA-256 is {}, not the catalogue's {}; nothing was kept", hash, file.sha256));
  }
  write_file(cache_folder() / file.file, bytes);
  return bytes.size();
}

}  // namespace

Fetched fetch(const CatalogueEntry& entry) {
  if (!entry.package.empty()) return {locate_or_explain(entry)};
  if (std::filesystem::path found = locate(entry); !found.empty()) return {std::move(found)};
  // The main file comes last, so that it is never there without its companions.
  Fetched fetched{cache_folder() / entry.file};
  for (const CompanionFile& companion : entry.companions) fetched.downloaded_bytes += fetch_file(companion);
  fetched.downloaded_bytes += fetch_file({entry.file, entry.sha256, entry.url});
  return fetched;
}

}  // namespace tribench
