// Users' text stays text in every format.
#pragma once

#include <string>
#include <string_view>

namespace tribench::formats {

std::string escape_markdown(std::string_view text);

// For the content and the attributes of XML and HTML.
std::string escape_xml(std::string_view text);

// A JSON string, with its quotes.
std::string json_string(std::string_view text);

}  // namespace tribench::formats
