// The one file that knows curl.
#include "catalogue/download.hpp"

#include <curl/curl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <memory>
#include <thread>

#include "tribench/types/error.hpp"

namespace tribench {
namespace {

// Far above any entry; it stops a server that never ends.
constexpr std::size_t download_limit = std::size_t{1} << 30;

// The pause doubles after each failed attempt. A server may ask for a longer one.
constexpr int download_attempts = 4;
constexpr std::chrono::milliseconds first_pause{500};
constexpr curl_off_t longest_pause_seconds = 60;

// Whether the same request may well succeed a little later.
bool may_pass(CURLcode status, long response) {
  constexpr std::array busy{408L, 429L, 500L, 502L, 503L, 504L};
  constexpr std::array broken{CURLE_COULDNT_RESOLVE_HOST, CURLE_COULDNT_CONNECT,   CURLE_OPERATION_TIMEDOUT,
                              CURLE_PARTIAL_FILE,         CURLE_GOT_NOTHING,       CURLE_SEND_ERROR,
                              CURLE_RECV_ERROR,           CURLE_SSL_CONNECT_ERROR, CURLE_HTTP2,
                              CURLE_HTTP2_STREAM};
  return status == CURLE_HTTP_RETURNED_ERROR ? std::ranges::count(busy, response) != 0
                                             : std::ranges::count(broken, status) != 0;
}

std::size_t receive(char* data, std::size_t /*one*/, std::size_t size, void* target) {
  std::string& bytes = *static_cast<std::string*>(target);
  if (bytes.size() + size > download_limit) return 0;
  bytes.append(data, size);
  return size;
}

}  // namespace

std::string download(const std::string& url) {
  static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  const std::unique_ptr<CURL, void (*)(CURL*)> curl(started == CURLE_OK ? curl_easy_init() : nullptr,
                                                    curl_easy_cleanup);
  if (!curl) throw Error(url, "cannot start libcurl");
  std::string bytes;
  std::array<char, CURL_ERROR_SIZE> reason{};
  const auto set = [&](CURLoption option, auto value) { curl_easy_setopt(curl.get(), option, value); };
  set(CURLOPT_URL, url.c_str());
#if LIBCURL_VERSION_NUM >= 0x075500
  set(CURLOPT_PROTOCOLS_STR, "http,https,file");
  set(CURLOPT_REDIR_PROTOCOLS_STR, "http,https");
#else
  set(CURLOPT_PROTOCOLS, long{CURLPROTO_HTTP | CURLPROTO_HTTPS | CURLPROTO_FILE});
  set(CURLOPT_REDIR_PROTOCOLS, long{CURLPROTO_HTTP | CURLPROTO_HTTPS});
#endif
  set(CURLOPT_FOLLOWLOCATION, 1L);
  set(CURLOPT_MAXREDIRS, 10L);
  set(CURLOPT_FAILONERROR, 1L);
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_CONNECTTIMEOUT, 30L);
  set(CURLOPT_LOW_SPEED_LIMIT, 100L);
  set(CURLOPT_LOW_SPEED_TIME, 60L);
  set(CURLOPT_USERAGENT, "tribench");
  set(CURLOPT_ERRORBUFFER, reason.data());
  set(CURLOPT_WRITEFUNCTION, &receive);
  set(CURLOPT_WRITEDATA, &bytes);
  for (int attempt = 1;; ++attempt) {
    bytes.clear();
    const CURLcode status = curl_easy_perform(curl.get());
    if (status == CURLE_OK) return bytes;
    long response = 0;
    curl_off_t asked = 0;
    curl_easy_getinfo(curl.get(), CURLINFO_RESPONSE_CODE, &response);
    curl_easy_getinfo(curl.get(), CURLINFO_RETRY_AFTER, &asked);
    if (attempt == download_attempts || !may_pass(status, response)) {
      throw Error(url, fmt::format("cannot download it{}: {}; try again, or set TRIBENCH_MIRROR",
                                   attempt > 1 ? fmt::format(" in {} attempts", attempt) : "",
                                   reason[0] != 0 ? reason.data() : curl_easy_strerror(status)));
    }
    std::this_thread::sleep_for(std::max<std::chrono::milliseconds>(
        first_pause * (1 << (attempt - 1)), std::chrono::seconds(std::min(asked, longest_pause_seconds))));
  }
}

}  // namespace tribench
