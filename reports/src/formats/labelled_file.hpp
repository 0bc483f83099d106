// Files that a record's labels name.
#pragma once

#include <fmt/format.h>

#include "tribench/reports/record.hpp"

namespace tribench::formats {

// The label, if it is FOLDER/NAME.EXTENSION, and else nothing. A results file may come from anyone, and must not make a
// report read or write outside its folder.
inline std::string labelled_file(const Record& record, const std::string& label, const char* folder,
                                 const char* extension) {
  const auto found = record.labels.find(label);
  if (found == record.labels.end()) return {};
  const std::string name = std::filesystem::path(found->second).stem().string();
  const bool plain = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") == std::string::npos;
  return plain && found->second == fmt::format("{}/{}.{}", folder, name, extension) ? found->second : "";
}

}  // namespace tribench::formats
