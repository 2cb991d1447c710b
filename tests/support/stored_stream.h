// The streams of tests/conformance, read and decoded without FFmpeg.
#pragma once

#include "tests/support/test_codec.h"

namespace dm::test {

Bytes read_file(const std::filesystem::path& path);

/// The one track of a Matroska file as FFmpeg writes it.
struct StoredStream {
    explicit StoredStream(const std::filesystem::path& path);

    std::string codec;
    std::vector<Bytes> packets;
};

/// For proxydepth, spiht4d or modelvideo.
DecoderHandle make_decoder(std::string_view codec, const DMHost& host, const char* views = nullptr);

} // namespace dm::test
