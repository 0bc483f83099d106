#pragma once

#include <string>

namespace tribench {

/// The bytes at an http, https or file address. Tries again after a failure that may pass. Throws Error.
std::string download(const std::string& url);

}  // namespace tribench
