// `fetch`: catalogue entries into the cache.
#include <fmt/format.h>

#include "cli/console.hpp"
#include "tribench/types/error.hpp"

namespace tribench::cli {
namespace {

std::vector<const CatalogueEntry*> entries_named(const std::vector<std::string>& names) {
  std::vector<const CatalogueEntry*> entries;
  std::vector<std::string> known{"all"};
  for (const CatalogueEntry& entry : catalogue()) known.push_back(entry.alias.empty() ? entry.name : entry.alias);
  for (const std::string& name : names) {
    if (name == "all") {
      for (const CatalogueEntry& entry : catalogue()) {
        if (entry.package.empty()) entries.push_back(&entry);
      }
      continue;
    }
    entries.push_back(find_entry(name));
    if (entries.back() == nullptr) throw Error(unknown_name("dataset", name, known));
  }
  return entries;
}

struct FetchArguments {
  std::vector<std::string> inputs;

  Flags flags() {
    return {{.names = "DATASET",
             .target = &inputs,
             .help = "Names from `tribench list datasets`, or all",
             .required = true}};
  }
};

Status do_fetch(const FetchArguments& options) {
  Status status = done;
  for (const CatalogueEntry* entry : entries_named(options.inputs)) {
    print(fmt::format("{}\n  credit: {}\n  terms:  {}\n", entry->name, entry->credit, entry->terms));
    try {
      const Fetched fetched = fetch(*entry);
      print(fmt::format("  {}: {}\n",
                        fetched.downloaded_bytes == 0
                            ? "already here"
                            : fmt::format("downloaded {} bytes, SHA-256 checked", fetched.downloaded_bytes),
                        printable(fetched.file.string())));
    } catch (const Error& error) {
      say("error", error.what());
      status = bad_input;
    }
  }
  return status;
}

}  // namespace

Command fetch_command() {
  return make_command("fetch", "Download meshes of the catalogue, and show their terms",
                      "  tribench fetch bunny dragon", do_fetch);
}

}  // namespace tribench::cli
