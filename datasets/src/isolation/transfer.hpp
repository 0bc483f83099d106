// Values on their way from a child process to its parent.
#pragma once

#include <type_traits>
#include <vector>

#include "formats/bytes.hpp"
#include "isolation/child.hpp"
#include "tribench/datasets/dataset.hpp"
#include "tribench/types/error.hpp"

namespace tribench::isolation {

/// Carries values in either direction, so that one list of a type's members serves both. A type that is not plain
/// bytes needs `void transfer(Wire&, Type&)`.
class Wire {
 public:
  /// For sending.
  Wire() = default;
  /// For receiving. The sender's memory may have been damaged, so no size is trusted.
  Wire(const Task& task, std::string received) : bytes(std::move(received)), task_(&task) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (carry(values), ...);
  }

  std::string bytes;

 private:
  void expect(std::size_t count, std::size_t size) const {
    if (task_ != nullptr && count > (bytes.size() - at_) / size)
      throw Error(task_->file, task_->parser + " gave a damaged result; export the file again");
  }

  void copy(void* data, std::size_t size) {
    if (size == 0) return;
    expect(size, 1);
    if (task_ == nullptr) bytes.append(static_cast<const char*>(data), size);
    if (task_ != nullptr) std::memcpy(data, bytes.data() + at_, size);
    at_ += size;
  }

  template <typename Value>
  void carry(Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      copy(&value, sizeof value);
    } else if constexpr (requires { value.resize(0); }) {
      using Item = typename Value::value_type;
      constexpr bool plain = std::is_trivially_copyable_v<Item>;
      std::size_t count = value.size();
      carry(count);
      expect(count, plain ? sizeof(Item) : 1);
      value.resize(count);
      if constexpr (plain) {
        copy(value.data(), count * sizeof(Item));
      } else {
        for (Item& item : value) carry(item);
      }
    } else {
      transfer(*this, value);
    }
  }

  const Task* task_ = nullptr;
  std::size_t at_ = 0;
};

// The bindings stop compiling when a member is added, so that none is lost on the way. No reader that runs in a child
// process makes a mask.
inline void transfer(Wire& wire, Draw& draw) {
  auto& [first, count, material, double_sided, blended, mirrored, instance_of, name, material_number, masked,
         first_vertex, mask] = draw;
  wire(first, count, material, double_sided, blended, mirrored, instance_of, name, material_number, masked,
       first_vertex);
}
inline void transfer(Wire& wire, Clip& clip) {
  auto& [name, frames] = clip;
  wire(name, frames);
}
inline void transfer(Wire& wire, Mesh& mesh) {
  auto& [positions, indices, draws, clips, origin, mask_vertices, cameras, vertex_numbers] = mesh;
  wire(positions, indices, draws, clips, origin, mask_vertices, cameras, vertex_numbers);
}
/// What Assimp's reader fills.
inline void transfer(Wire& wire, Dataset& dataset) { wire(dataset.mesh, dataset.warnings, dataset.notes); }

/// What `parse` returns: from a child process if that is wanted, and otherwise from this one.
template <typename Parse>
auto guarded(const Task& task, Parse parse) {
  if (!wanted()) return parse();
  Wire reply(task, run_in_child(task, [&] {
               auto value = parse();
               lift_limits();
               Wire wire;
               wire(value);
               return std::move(wire.bytes);
             }));
  decltype(parse()) value;
  reply(value);
  return value;
}

}  // namespace tribench::isolation
