// Generators, preparations, the catalogue and its downloads.
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>
#include <set>
#include <thread>

#include "support/meshes.hpp"

namespace tribench::testing {
namespace {

namespace fs = std::filesystem;

// Whether every edge is used as often in one direction as in the other.
bool is_closed(const Mesh& mesh) {
  std::vector<std::pair<Index, Index>> forward;
  std::vector<std::pair<Index, Index>> backward;
  for (std::size_t c = 0; c < mesh.indices.size(); ++c) {
    forward.emplace_back(mesh.indices[c], mesh.indices[c - c % 3 + (c + 1) % 3]);
    backward.emplace_back(forward.back().second, forward.back().first);
  }
  std::sort(forward.begin(), forward.end());
  std::sort(backward.begin(), backward.end());
  return forward == backward;
}

TEST(Generators, ComeNearAnyCountAndAreClosedAndWoundOutward) {
  for (const GeneratorInfo& generator : generators()) {
    for (const double wanted : {3000.0, 40000.0}) {
      const std::string source = fmt::format("{}:{}", generator.name, wanted);
      SCOPED_TRACE(source);
      const Dataset dataset = load_dataset(source);
      EXPECT_NEAR(dataset.mesh.triangle_count(), wanted, 0.06 * wanted);
      EXPECT_NEAR(static_cast<double>(estimate_triangles(source)), wanted, 0.06 * wanted);
      EXPECT_THAT(dataset.warnings, IsEmpty());
      EXPECT_EQ(is_closed(dataset.mesh), generator.name != "grid");
      EXPECT_EQ(load_dataset(source, {.flip = true}).warnings.size(), generator.name != "grid" ? 1U : 0U);
    }
    EXPECT_GT(load_dataset(generator.name + ":1").mesh.triangle_count(), 0U);
  }
}

TEST(Generators, HaveTheirStatedForms) {
  EXPECT_THAT(load_dataset("grid:2x1").mesh.indices, ElementsAre(0, 1, 3, 3, 1, 4, 1, 2, 4, 4, 2, 5));
  EXPECT_EQ(source_sha256("sphere:65024"), source_sha256("sphere:256x128"));
  EXPECT_EQ(vertices_of(load_dataset("icosphere:320").mesh), 162U);
  EXPECT_EQ(load_dataset("shells:4x2,count=300").mesh.triangle_count(), 2400U);
  EXPECT_THAT(refusal_of("grid:0x4"), HasSubstr("the form is grid:WxH"));
  EXPECT_THAT(refusal_of("shells:100,cont=2"), HasSubstr("unknown parameter 'cont'"));
  EXPECT_THAT(refusal_of("grid:100000x100000"), HasSubstr("limit"));
  EXPECT_THAT(refusal_of("spere:100"), HasSubstr("did you mean 'sphere'"));
}

// Stored results name generated meshes by this hash, so it must not move with the compiler or the library.
TEST(Generators, AreTheSameEverywhere) {
  std::string hashes;
  for (const GeneratorInfo& generator : generators()) hashes += source_sha256(generator.name + ":2000");
  EXPECT_EQ(sha256(hashes), "92270a6da9131eac1c8c0baabd1760ad12c8ece36264859003211c5707d9e7fe");
}

TEST(Character, HasSixDifferentClipsOnOneWeldedSkin) {
  const Mesh mesh = load_dataset("character", {.clips = {"all"}}).mesh;
  EXPECT_NEAR(mesh.triangle_count(), 13000, 300);
  EXPECT_EQ(load_dataset("character", {.weld = true}).mesh.positions.size(), mesh.positions.size());
  std::set<double> radii;
  for (const Clip& clip : mesh.clips) {
    EXPECT_TRUE(clip.frames.size() >= 30 && clip.frames.size() <= 70) << clip.name;
    radii.insert(
        {bounding_sphere(clip.frames[0], mesh.indices).radius, bounding_sphere(clip.frames[9], mesh.indices).radius});
  }
  EXPECT_EQ(radii.size(), 12U);
}

TEST(Preparations, DoWhatTheySay) {
  const auto prepared = [](const std::string& source, const std::string& step) {
    return load_dataset(source, {.prepare = {step}}).mesh;
  };
  const Mesh simple = prepared("icosphere:5120", "simplify:1000");
  EXPECT_NEAR(simple.triangle_count(), 1000, 20);
  EXPECT_NEAR(area_of(simple), 12.5, 0.15);
  const Mesh fine = prepared("icosphere:20", "subdivide:2");
  EXPECT_EQ(vertices_of(fine), 162U);
  EXPECT_NEAR(area_of(fine), area_of(load_dataset("icosphere:20").mesh), 1e-5);
  EXPECT_TRUE(is_closed(simple) && is_closed(fine));
  // An icosahedron's faces meet at 41.8 degrees.
  EXPECT_EQ(vertices_of(prepared("icosphere:20", "crease:41")), 60U);
  EXPECT_EQ(vertices_of(prepared("icosphere:20", "crease:42")), 12U);
  const Mesh shuffled = prepared("grid:9x9", "shuffle:1");
  EXPECT_NE(order_from_indices(load_dataset("grid:9x9").mesh.indices, shuffled.indices), identity_order(162));
  EXPECT_NE(shuffled.indices, prepared("grid:9x9", "shuffle:2").indices);
  EXPECT_THAT(refusal_of("grid", {.prepare = {"subdivide:14"}}), HasSubstr("limit"));
  EXPECT_THAT(refusal_of("grid", {.prepare = {"shufle"}}), HasSubstr("did you mean 'shuffle'"));
}

TEST(Preparations, KeepInstancesAndClips) {
  const Mesh mesh =
      load_dataset(sample("scene.glb"),
                   {.clips = {"turn"}, .prepare = {"subdivide:3", "shuffle", "crease:10", "simplify:500"}})
          .mesh;
  check_mesh(mesh);
  EXPECT_LE(mesh.triangle_count(), 500U);
  EXPECT_EQ(frame_count(mesh), 30U);
  for (std::uint32_t c = 0; c < 3 * mesh.draws[0].count; ++c) {
    EXPECT_EQ(mesh.positions[mesh.indices[c]].x, -mesh.positions[mesh.indices[3 * mesh.draws[1].first + c]].x);
  }
}

TEST(Preparations, MergingTurnsMirroredFacesAndWeldingLooksAtEveryFrame) {
  LoadOptions options{.merge_draws = true, .weld = true};
  const Mesh mesh = load_dataset(sample("scene.glb"), options).mesh;
  ASSERT_EQ(mesh.draws.size(), 1U);
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) EXPECT_GT(area_normal(mesh.positions, mesh.indices, t).z, 0);
  EXPECT_EQ(vertices_of(mesh), 14U);
  options.clips = {"bulge"};
  EXPECT_EQ(vertices_of(load_dataset(sample("scene.glb"), options).mesh), 15U);
}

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
    EXPECT_EQ(warnings.find("--flip") != std::string::npos, entry.notes == "wound inward");
    EXPECT_EQ(warnings.find("--weld") != std::string::npos, entry.name == "Fox" || entry.alias == "robot" ||
                                                                entry.alias == "soldier" ||
                                                                entry.name == "bridge_garden");
  }
}

TEST(HanSander, FramesAreOneClipInTheFilesOwnCoordinates) {
  const ScratchFolder folder;
  const std::string faces = folder.write("face.txt", "0\n1\n2\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("no frame1v.txt"));
  for (int f = 1; f <= 12; ++f)
    folder.write(fmt::format("frame{}v.txt", f), fmt::format("9000\r\n0\r\n{}\r\n9001\n0\n0\n9000\n1\n0\n", f));
  const Mesh mesh = load_dataset(faces).mesh;
  ASSERT_EQ(frame_count(mesh), 12U);
  EXPECT_TRUE(mesh.origin == DVec3{} && frame_positions(mesh, 9)[0] == (Vec3{9000, 0, 10}));
  EXPECT_EQ(frame_positions(load_dataset(faces, {.frames = 3}).mesh, 2)[0].z, 9);
  folder.write("face.txt", "0\n1\n3\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("face.txt: line 3: index 3 is past the 3 vertices"));
  folder.write("frame2v.txt", "0\n0\n0\n");
  EXPECT_THAT(refusal_of(faces), HasSubstr("frame2v.txt: it has 1 positions"));
}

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
