// The catalogue, and downloads from it.
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <optional>
#include <thread>

#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

namespace fs = std::filesystem;

class Variable {
 public:
  Variable(const char* name, const std::string& value) : name_(name) {
    if (const char* old = std::getenv(name)) old_ = old;
    ::setenv(name, value.c_str(), 1);
  }
  ~Variable() { old_ ? ::setenv(name_, old_->c_str(), 1) : ::unsetenv(name_); }

 private:
  const char* name_;
  std::optional<std::string> old_;
};

// Answers each path with its responses in turn, and then with the last, on a port of the loopback interface that the
// system chooses.
class Server {
 public:
  explicit Server(std::multimap<std::string, std::string> responses) : responses_(std::move(responses)) {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    if (::bind(socket_, generic, size) != 0 || ::listen(socket_, 4) != 0 ||
        ::getsockname(socket_, generic, &size) != 0) {
      throw Error("cannot listen on loopback");
    }
    url = fmt::format("http://127.0.0.1:{}", ntohs(address.sin_port));
    thread_ = std::thread([this] { serve(); });
  }
  ~Server() {
    ::shutdown(socket_, SHUT_RDWR);
    thread_.join();
    ::close(socket_);
  }

  std::string url;
  std::atomic<int> requests = 0;

 private:
  void serve() {
    for (int client = 0; (client = ::accept(socket_, nullptr, nullptr)) >= 0; ::close(client)) {
      std::string request;
      for (char c = 0; !request.ends_with("\r\n\r\n") && ::read(client, &c, 1) == 1;) request += c;
      const auto [found, end] = responses_.equal_range(request.substr(4, request.find(' ', 4) - 4));
      const std::string response = found != end ? found->second : "HTTP/1.0 404 Not Found\r\n\r\n";
      if (std::distance(found, end) > 1) responses_.erase(found);
      ++requests;
      ::send(client, response.data(), response.size(), MSG_NOSIGNAL);
    }
  }

  std::multimap<std::string, std::string> responses_;
  int socket_ = ::socket(AF_INET, SOCK_STREAM, 0);
  std::thread thread_;
};

TEST(Catalogue, EveryEntryLoadsWithItsCountAndItsWarnings) {
  TRIBENCH_NEED_DATA(folder, "meshes");
  for (const CatalogueEntry& entry : catalogue()) {
    SCOPED_TRACE(entry.name);
    EXPECT_EQ(find_entry(entry.name), &entry);
    EXPECT_TRUE(entry.alias.empty() || find_entry(entry.alias) == &entry);
    // What may not be redistributed is on few machines, and what a Debian package installs is only where apt is.
    if ((entry.terms.ends_with("do not redistribute") || !entry.package.empty()) && locate(entry).empty()) continue;
    const Dataset dataset = load_dataset(entry.name);
    std::uint64_t stored = 0;
    for (const Draw& draw : dataset.mesh.draws)
      stored += draw.instance_of && entry.name == "CesiumMilkTruck" ? 0 : draw.count;
    EXPECT_EQ(stored, entry.triangles);
    EXPECT_EQ(source_sha256(entry.name), dataset.sha256);
    const std::string warnings = fmt::format("{}", fmt::join(dataset.warnings, " "));
    EXPECT_EQ(warnings.find("--flip") != std::string::npos, entry.notes.starts_with("wound inward"));
    EXPECT_EQ(warnings.find("--weld") != std::string::npos, entry.name == "Fox" || entry.alias == "robot" ||
                                                                entry.alias == "soldier" ||
                                                                entry.name == "bridge_garden");
  }
}

TEST(Fetch, TriesAgainOnlyAfterFailuresThatMayPass) {
  const ScratchFolder cache;
  const std::string ok = "HTTP/1.0 200 OK\r\nContent-Length: 4\r\n\r\n";
  const Server server({{"/mesh", "HTTP/1.0 503 Busy\r\n\r\n"}, {"/mesh", ok + "me"}, {"/mesh", ok + "mesh"}});
  const std::array variables{Variable("TRIBENCH_CACHE", cache.path()), Variable("TRIBENCH_MIRROR", ""),
                             Variable("TRIBENCH_DATA", ""), Variable("no_proxy", "*")};
  CatalogueEntry entry{.name = "a", .file = "a.obj", .sha256 = sha256("mesh"), .url = server.url + "/absent"};
  EXPECT_THAT(error_of([&] { fetch(entry); }), HasSubstr("404"));
  EXPECT_EQ(server.requests, 1);
  entry.url = server.url + "/mesh";
  EXPECT_EQ(read_file(fetch(entry).file), "mesh");
  EXPECT_EQ(server.requests, 4);
}

TEST(Fetch, KeepsOnlyWholeFilesWithTheRightHash) {
  const ScratchFolder cache;
  const std::string ok = "HTTP/1.0 200 OK\r\nContent-Length: 4\r\n\r\n";
  const Server server({{"/mesh", ok + "mesh"},
                       {"/moved", "HTTP/1.0 302 Found\r\nLocation: /mesh\r\n\r\n"},
                       {"/data", ok + "data"},
                       {"/short", ok + "me"},
                       {"/mirror/m/a.gltf", ok + "mesh"}});
  const std::array variables{Variable("TRIBENCH_CACHE", cache.path()), Variable("TRIBENCH_MIRROR", ""),
                             Variable("TRIBENCH_DATA", ""), Variable("no_proxy", "*")};
  CatalogueEntry entry{.name = "a", .file = "m/a.gltf", .sha256 = sha256("mesh")};
  for (const auto& [path, message] :
       {std::pair("/absent", "404"), {"/short", "cannot download it in 4 attempts"}, {"/data", "SHA-256"}}) {
    entry.url = server.url + path;
    EXPECT_THAT(error_of([&] { fetch(entry); }), HasSubstr(message));
    EXPECT_TRUE(fs::is_empty(cache.path()));
  }
  entry.url = server.url + "/moved";
  entry.companions = {{"m/a.bin", sha256("data"), server.url + "/data"}};
  EXPECT_EQ(fetch(entry).downloaded_bytes, 8U);
  EXPECT_EQ(read_file(locate(entry)), "mesh");
  EXPECT_EQ(fetch(entry).downloaded_bytes, 0U);

  cache.write("m/a.gltf", "damaged");
  EXPECT_EQ(locate(entry), fs::path());
  entry.url = server.url + "/absent";
  const Variable mirror("TRIBENCH_MIRROR", server.url + "/mirror");
  EXPECT_EQ(fetch(entry).downloaded_bytes, 4U);

  EXPECT_THAT(refusal_of("cow"), HasSubstr("tribench fetch cow_5804"));
  cache.write("cow_5804.obj", read_file(sample("house.obj")));
  EXPECT_THAT(refusal_of("cow"), HasSubstr("SHA-256"));
}

}  // namespace
}  // namespace tribench::testing
