#include "opengl/opengl.hpp"

#include "tribench/raster/device.hpp"
#include "tribench/raster/device_views.hpp"
#include "tribench/types/error.hpp"

#ifdef TRIBENCH_HAVE_OPENGL

#include <fmt/format.h>

#include <array>
#include <map>
#include <mutex>
#include <vector>

#include "opengl/disjoint_runs.hpp"
#include "opengl/egl.hpp"

namespace tribench {
namespace {

// Programs that share it must give a triangle the same depths.
constexpr const char* vertex_shader = R"(#version 330 core
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 mask_vertex;
uniform mat4 transform;
out vec3 masking;
invariant gl_Position;
void main() { gl_Position = transform * vec4(position, 1); masking = mask_vertex; })";
constexpr const char* fragment_shader = "#version 330 core\nvoid main() {}";

// An occlusion query counts samples, so with several to a pixel, or with masks, the shader counts its own runs.
constexpr const char* counting_shader = R"(#version 420 core
layout(early_fragment_tests) in;
layout(binding = 0) uniform atomic_uint runs;
void main() { atomicCounterIncrement(runs); })";

constexpr const char* masking_shader = R"(#version 330 core
in vec3 masking;
uniform mat3x2 to_texture;
uniform float factor, cutoff;
uniform sampler2D alpha;
void main() {
  if (factor * masking.z * textureLod(alpha, to_texture * vec3(masking.xy, 1), 0).r < cutoff) discard;
})";

GLuint link_program(const char* fragment) {
  const GLuint program = glCreateProgram();
  for (const GLenum stage : {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}) {
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, stage == GL_VERTEX_SHADER ? &vertex_shader : &fragment, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  GLint linked = GL_FALSE;
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  return linked == GL_TRUE ? program : 0;
}

std::uint64_t result_of(GLuint query) {
  GLuint64 value = 0;
  glGetQueryObjectui64v(query, GL_QUERY_RESULT, &value);
  return value;
}

// The process's one context, and what it draws into.
struct Device : GlContext {
  Device() : GlContext(device_context()) {
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
    plain = link_program(fragment_shader), counting = link_program(counting_shader),
    masking = link_program(masking_shader);
    glGenBuffers(2, counters.data());
    glGenBuffers(1, &runs);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    GLuint object = 0;
    glGenVertexArrays(1, &object);
    glBindVertexArray(object);
    glEnableVertexAttribArray(0);
    glGenFramebuffers(1, &object);
    glBindFramebuffer(GL_FRAMEBUFFER, object);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    glGenRenderbuffers(1, &object);
    glBindRenderbuffer(GL_RENDERBUFFER, object);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, object);
    glGenQueries(2, queries.data());
    glEnable(GL_DEPTH_TEST);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  }

  void resize(std::uint32_t pixels, std::uint32_t sample_count) {
    if (pixels == resolution && sample_count == samples) return;
    samples = sample_count;
    const auto side = static_cast<GLsizei>(pixels);
    const GLint wanted = samples > 1 ? static_cast<GLint>(samples) : 0;
    GLint given = 0;
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, wanted, GL_DEPTH24_STENCIL8, side, side);
    glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_SAMPLES, &given);
    glViewport(0, 0, side, side);
    const bool complete = glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE && given == wanted;
    resolution = glGetError() == GL_NO_ERROR && complete ? pixels : 0;
    if (resolution != 0) return;
    throw Error(fmt::format("the OpenGL device cannot draw {0} × {0} pixels{1}", pixels,
                            samples > 1 ? fmt::format(" with {} samples", samples) : ""));
  }

  // Chooses how a scene's fragments are counted.
  void start(const Scene& scene, std::uint32_t sample_count) {
    resize(scene.options.resolution, sample_count);
    in_shader = samples > 1 || !scene.masks.empty();
    if (in_shader && counting == 0)
      throw Error("counting several samples or an alpha test needs OpenGL 4.2; use --visibility raster");
  }

  [[nodiscard]] GLuint program() const { return in_shader ? counting : plain; }

  // Counts the fragments that `draw` shades with program(). A shader that counts has only two places.
  template <typename Draw>
  void count(std::size_t place, Draw draw) {
    if (!in_shader) glBeginQuery(GL_SAMPLES_PASSED, queries[place]);
    if (in_shader) {
      const GLuint zero = 0;
      glBindBufferBase(GL_ATOMIC_COUNTER_BUFFER, 0, counters[place]);
      glBufferData(GL_ATOMIC_COUNTER_BUFFER, sizeof zero, &zero, GL_DYNAMIC_READ);
    }
    draw();
    if (!in_shader) glEndQuery(GL_SAMPLES_PASSED);
  }

  [[nodiscard]] std::uint64_t counted(std::size_t place) const {
    if (!in_shader) return result_of(queries[place]);
    GLuint count = 0;
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    glBindBuffer(GL_ATOMIC_COUNTER_BUFFER, counters[place]);
    glGetBufferSubData(GL_ATOMIC_COUNTER_BUFFER, 0, sizeof count, &count);
    return count;
  }

  bool in_shader = false;
  GLuint plain = 0, counting = 0, masking = 0, runs = 0;
  std::uint32_t samples = 1;
  std::array<GLuint, 2> counters{};
  std::vector<GLuint> queries = std::vector<GLuint>(2);
  std::uint32_t resolution = 0;
  std::mutex mutex;
};

// Lends the device to this thread.
struct Session {
  Session() : device(shared()), lock(device.mutex) {
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(device.display, EGL_NO_SURFACE, EGL_NO_SURFACE, device.context);
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() { eglMakeCurrent(device.display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT); }

  static Device& shared() {
    static Device device;
    return device;
  }

  Device& device;
  std::lock_guard<std::mutex> lock;
};

void check_device() {
  if (const GLenum code = glGetError(); code != GL_NO_ERROR) throw Error(fmt::format("OpenGL error {:#x}", code));
}

std::array<float, 16> clip_matrix(const Camera& camera, bool upside_down) {
  std::array<float, 16> rows{};
  const auto set_row = [&](int row, DVec3 axis, double constant) {
    const Vec3 a = narrow(axis);
    std::ranges::copy(std::array{a.x, a.y, a.z, static_cast<float>(constant - dot(axis, camera.eye))}, &rows[4 * row]);
  };
  const double range = camera.far - camera.near;
  const double middle = (camera.far + camera.near) / range;
  const bool perspective = camera.projection == Projection::perspective;
  set_row(0, camera.right / camera.half_width, 0);
  set_row(1, (upside_down ? -camera.up : camera.up) / camera.half_width, 0);
  set_row(2, camera.back * (perspective ? -middle : -2 / range),
          perspective ? -2 * camera.far * camera.near / range : -middle);
  set_row(3, perspective ? -camera.back : DVec3{}, perspective ? 0 : 1);
  return rows;
}

void use_program(GLuint program, const std::array<float, 16>& transform) {
  glUseProgram(program);
  glUniformMatrix4fv(glGetUniformLocation(program, "transform"), 1, GL_TRUE, transform.data());
}

// No texture is one opaque texel.
GLuint upload_texture(const AlphaTexture* given) {
  const AlphaTexture white(1, 1, std::array<std::uint8_t, 1>{255}, {});
  const AlphaTexture& texture = given != nullptr ? *given : white;
  GLuint name = 0;
  glGenTextures(1, &name);
  glBindTexture(GL_TEXTURE_2D, name);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, static_cast<GLsizei>(texture.width()), static_cast<GLsizei>(texture.height()),
               0, GL_RED, GL_UNSIGNED_BYTE, texture.texels().data());
  constexpr std::array<GLint, 3> wraps{GL_REPEAT, GL_CLAMP_TO_EDGE, GL_MIRRORED_REPEAT};
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wraps[static_cast<int>(texture.sampler().wrap_u)]);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wraps[static_cast<int>(texture.sampler().wrap_v)]);
  for (const GLenum filter : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
    glTexParameteri(GL_TEXTURE_2D, filter, texture.sampler().nearest ? GL_NEAREST : GL_LINEAR);
  return name;
}

void draw_triangles(std::size_t first, std::size_t count) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): OpenGL takes an offset as a pointer.
  const auto* offset = reinterpret_cast<const void*>(3 * sizeof(Index) * first);
  glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(3 * count), GL_UNSIGNED_INT, offset);
}

}  // namespace

struct DeviceOrder {
  // Three more vertices, after the mesh's, make a triangle over the whole image, at the far plane.
  DeviceOrder(std::span<const Vec3> positions, std::span<const Index> indices)
      : screen_triangle(static_cast<GLint>(positions.size())) {
    std::vector<Vec3> all(positions.begin(), positions.end());
    all.insert(all.end(), {{-1, -1, 1}, {3, -1, 1}, {-1, 3, 1}});
    const Session session;
    glGenBuffers(3, buffers.data());
    bind();
    glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(all.size() * sizeof(Vec3)), all.data(), GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, static_cast<GLsizeiptr>(indices.size_bytes()), indices.data(),
                 GL_STATIC_DRAW);
    check_device();
  }
  DeviceOrder(const DeviceOrder&) = delete;
  DeviceOrder& operator=(const DeviceOrder&) = delete;
  ~DeviceOrder() {  // NOLINT(bugprone-exception-escape): the device exists by now.
    const Session session;
    glDeleteBuffers(3, buffers.data());
    for (const auto& [texture, name] : textures) glDeleteTextures(1, &name);
  }

  void add_masks(const Mesh& mesh, std::vector<Index> indices) {
    masked_indices = std::move(indices);
    std::vector<MaskVertex> all = mesh.mask_vertices;
    all.resize(all.size() + 3);
    const Session session;
    glBindBuffer(GL_ARRAY_BUFFER, buffers[2]);
    glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(all.size() * sizeof(MaskVertex)), all.data(), GL_STATIC_DRAW);
    for (const Draw& draw : mesh.draws) {
      if (has_holes(mesh, draw) && !textures.contains(draw.mask->texture.get()))
        textures[draw.mask->texture.get()] = upload_texture(draw.mask->texture.get());
    }
    check_device();
  }

  void bind() const {
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
    (textures.empty() ? glDisableVertexAttribArray : glEnableVertexAttribArray)(1);
    if (textures.empty()) return;
    glBindBuffer(GL_ARRAY_BUFFER, buffers[2]);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
  }

  std::array<GLuint, 3> buffers{};
  std::map<const AlphaTexture*, GLuint> textures;
  std::vector<Index> masked_indices;  // The whole order, if any draw has holes.
  GLint screen_triangle;
};

std::shared_ptr<const DeviceOrder> upload_order(const Scene& scene, std::span<const std::uint32_t> order) {
  std::vector<Index> indices = index_buffer(scene.mesh.indices, order);
  auto uploaded = std::make_shared<DeviceOrder>(scene.positions, indices);
  if (!scene.masks.empty()) uploaded->add_masks(scene.mesh, std::move(indices));
  return uploaded;
}

namespace {

void draw_masked(const Device& device, const Scene& scene, const DeviceOrder& order, const Camera& camera, Range call) {
  const auto own = std::span(order.masked_indices).subspan(3 * std::size_t{call.first}, 3 * std::size_t{call.count});
  std::vector<Index> indices(own.begin(), own.end());
  const std::vector<std::uint32_t> ends = sort_into_disjoint_runs(scene, camera, indices);
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, device.runs);
  glBufferData(GL_ELEMENT_ARRAY_BUFFER, static_cast<GLsizeiptr>(own.size_bytes()), indices.data(), GL_STREAM_DRAW);
  const AlphaMask& mask = *scene.draw_at(call.first).mask;
  std::array<float, 6> to_texture{};
  std::ranges::transform(mask.transform, to_texture.begin(), [](double value) { return static_cast<float>(value); });
  glBindTexture(GL_TEXTURE_2D, order.textures.at(mask.texture.get()));
  glUseProgram(device.masking);
  glUniformMatrix3x2fv(glGetUniformLocation(device.masking, "to_texture"), 1, GL_TRUE, to_texture.data());
  glUniform1f(glGetUniformLocation(device.masking, "factor"), mask.factor);
  glUniform1f(glGetUniformLocation(device.masking, "cutoff"), mask.cutoff);
  std::uint32_t first = 0;
  for (const std::uint32_t end : ends) {
    for (const bool writes : {false, true}) {
      glUseProgram(writes ? device.masking : device.counting);
      glDepthMask(writes ? GL_TRUE : GL_FALSE);
      draw_triangles(first, end - first);
    }
    first = end;
  }
  glUseProgram(device.counting);
  order.bind();
}

// Its shaded fragments are counted in `place`, and its covered pixels in the next.
void queue_view(Device& device, const Scene& scene, const DeviceOrder& order, const Camera& camera,
                std::span<const Range> calls, std::size_t place) {
  const std::uint32_t samples = device.samples;
  // The standard sample positions count from the top row, and OpenGL's first row is at the bottom.
  const bool upside_down = samples > 1;
  order.bind();
  glDepthMask(GL_TRUE);
  glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  // Blended and discarded fragments leave no depth, so they mark the stencil. Otherwise it would only slow the device.
  const bool stencil = scene.any_blended || !scene.masks.empty();
  (stencil ? glEnable : glDisable)(GL_STENCIL_TEST);
  glStencilFunc(GL_ALWAYS, 1, 1);
  glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
  glDepthFunc(GL_LESS);
  if (!scene.masks.empty()) use_program(device.masking, clip_matrix(camera, upside_down));
  use_program(device.program(), clip_matrix(camera, upside_down));
  device.count(place, [&] {
    for (const Range call : calls) {
      if (call.count == 0) continue;
      const Draw& draw = scene.draw_at(call.first);
      (scene.two_sided(draw) ? glDisable : glEnable)(GL_CULL_FACE);
      glFrontFace(draw.mirrored != upside_down ? GL_CW : GL_CCW);
      glDepthMask(draw.blended ? GL_FALSE : GL_TRUE);
      has_holes(scene.mesh, draw) ? draw_masked(device, scene, order, camera, call)
                                  : draw_triangles(call.first, call.count);
    }
  });

  // Clipping would cut the triangle in two, and both parts would shade a pixel that has samples on either side. So with
  // samples it is halved, in a viewport of twice the size.
  const GLsizei side = static_cast<GLsizei>(scene.options.resolution), zoom = device.in_shader ? 2 : 1;
  const float scale = 1.0F / static_cast<float>(zoom);
  const std::array<float, 16> whole_image{scale, 0, 0, scale - 1, 0, scale, 0, scale - 1, 0, 0, 1, 0, 0, 0, 0, 1};
  glViewport(0, 0, zoom * side, zoom * side);
  use_program(device.program(), whole_image);
  glDisable(GL_CULL_FACE);
  glDepthMask(GL_FALSE);
  glDepthFunc(stencil ? GL_ALWAYS : GL_GREATER);
  glStencilFunc(GL_EQUAL, 1, 1);
  device.count(place + 1, [&] { glDrawArrays(GL_TRIANGLES, order.screen_triangle, 3); });
  glViewport(0, 0, side, side);
}

}  // namespace

std::vector<PixelCounts> draw_views_on_device(const Mesh& mesh, std::span<const std::uint32_t> order,
                                              std::span<const Camera> cameras, const RenderOptions& options) {
  const Scene scene(mesh, 0, options);
  const std::shared_ptr<const DeviceOrder> uploaded = upload_order(scene, order);
  const std::vector<Range> calls = whole_draws(mesh);
  const Session session;
  Device& device = session.device;
  device.start(scene, 1);
  const std::size_t together = device.in_shader ? 1 : cameras.size();
  while (device.queries.size() < 2 * together) glGenQueries(1, &device.queries.emplace_back());
  std::vector<PixelCounts> counts;
  while (counts.size() < cameras.size()) {
    for (std::size_t i = 0; i < together; ++i) {
      queue_view(device, scene, *uploaded, scene.localize(cameras[counts.size() + i]), calls, 2 * i);
      glFlush();
    }
    for (std::size_t i = 0; i < together; ++i)
      counts.push_back({.covered = device.counted(2 * i + 1), .fragments = {.shaded = device.counted(2 * i)}});
  }
  check_device();
  return counts;
}

PixelCounts draw_on_device(const Scene& scene, const DeviceOrder& order, const Camera& camera,
                           std::span<const Range> calls, std::uint32_t samples) {
  const Session session;
  Device& device = session.device;
  device.start(scene, samples);
  queue_view(device, scene, order, camera, calls, 0);
  const PixelCounts counts{.covered = device.counted(1), .fragments = {.shaded = device.counted(0)}};
  check_device();
  return counts;
}

std::uint64_t device_invocations(std::span<const Index> indices, std::size_t vertex_count) {
  const DeviceOrder order(std::vector<Vec3>(vertex_count), indices);
  const Session session;
  session.device.resize(std::max(session.device.resolution, 1U), 1);
  glUseProgram(session.device.plain);
  order.bind();
  GLuint query = 0;
  glGenQueries(1, &query);
  glBeginQuery(GL_VERTEX_SHADER_INVOCATIONS, query);
  if (glGetError() != GL_NO_ERROR) throw Error("the OpenGL device has no pipeline statistics queries");
  draw_triangles(0, indices.size() / 3);
  glEndQuery(GL_VERTEX_SHADER_INVOCATIONS);
  const std::uint64_t invocations = result_of(query);
  glDeleteQueries(1, &query);
  check_device();
  return invocations;
}

}  // namespace tribench

#else

namespace tribench {
namespace {

// In this build, device_name throws the error that says what is missing.
[[noreturn]] void refuse() { throw Error(device_name()); }

}  // namespace

std::shared_ptr<const DeviceOrder> upload_order(const Scene&, std::span<const std::uint32_t>) { refuse(); }
PixelCounts draw_on_device(const Scene&, const DeviceOrder&, const Camera&, std::span<const Range>, std::uint32_t) {
  refuse();
}
std::vector<PixelCounts> draw_views_on_device(const Mesh&, std::span<const std::uint32_t>, std::span<const Camera>,
                                              const RenderOptions&) {
  refuse();
}
std::uint64_t device_invocations(std::span<const Index>, std::size_t) { refuse(); }

}  // namespace tribench

#endif
