// Where each buffer view's bytes are stored, and whether they may take more or less room.
#pragma once

#include "gltf/document.hpp"

namespace tribench::gltf {

class Layout {
 public:
  Layout() = default;
  explicit Layout(const Document& document);

  /// For each view: its own bytes, or its meshopt stream.
  std::vector<Extent> stored;

  bool understood = false;  ///< Nothing but views names the bytes of buffers, so what lies between them is not used.

  /// Whether the view's stored bytes may be replaced by others, which moves those behind them.
  [[nodiscard]] bool can_resize(std::size_t view) const { return resizable_.at(view); }

 private:
  std::vector<bool> resizable_;
};

}  // namespace tribench::gltf
