// The alpha of an image file.
#pragma once

#include <memory>
#include <string_view>

#include "tribench/types/alpha_mask.hpp"

namespace tribench {

/// Decodes PNG or WebP, as the bytes say. Null if every texel is opaque, as in any JPEG. Throws an Error whose message
/// is a clause, such as "it is in KTX2". A texture that is still in use is shared, and not decoded again.
std::shared_ptr<const AlphaTexture> decode_alpha(std::string_view bytes, AlphaTexture::Sampler sampler);

}  // namespace tribench
