#pragma once

#include "avformat/output_folder.h"

namespace dm::capture {

/// Writes one view's pictures as images that give the same samples back: PNG, or TIFF for YUV, which PNG cannot hold.
class ViewImages {
public:
    /// Throws if neither can hold the format.
    ViewImages(const DMPixelFormat& format, std::string folder);

    /// Whether the manifest has to name the format, because the images have another.
    [[nodiscard]] bool changes_format() const { return changes_format_; }
    [[nodiscard]] const NumberedFiles& files() const { return files_; }

    void write(OutputFolder& output, size_t number, const Frame& frame, const Rect& rect);

private:
    DMPictureType image_type_;
    bool changes_format_;
    NumberedFiles files_;
    PicturePool pool_;
};

} // namespace dm::capture
