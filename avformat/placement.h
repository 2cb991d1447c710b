// The pixel format of each stream, and how a view's picture gets into it.
#pragma once

#include "avformat/manifest.h"
#include "avformat/pictures.h"

namespace dm::capture {

/// The pictures of one view, and the manifest's key for them.
struct TypedSource {
    DMPictureType type;
    std::string place;
};

struct StreamType : DMPictureType {
    bool is_stated = false; ///< by the manifest, so depth of any bit depth may go in if its values fit
};

/// Throws unless pictures of that type hold depth. `first` is called only if the type alone cannot tell.
void check_depth_picture(const DMPictureType& type, const std::string& name, ImageCoder& coder,
                         const std::function<Picture()>& first);

/// The sources' own format where they share one that can be tiled.
StreamType choose_stream_type(const Rig& rig, std::span<const TypedSource> sources, const Manifest& manifest);

/// Copies the picture to the rectangle. Depth keeps its values, or it throws.
void place_picture(const Picture& picture, const std::string& name, const Frame& frame, const Rect& rect,
                   DMContent content, bool is_stated, ImageCoder& coder);

} // namespace dm::capture
