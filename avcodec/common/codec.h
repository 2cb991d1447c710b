#pragma once

#include "avcodec/common/codec_api.h"
#include "avutil/frame.h"
#include "avutil/host.h"

#include <deque>
#include <memory>

namespace dm {

struct Packet {
    Bytes data;
    bool is_key = false;
};

using PacketQueue = std::deque<Packet>;

/// Makes exactly one packet per frame, in order. An encoder that looks ahead makes them later.
class Encoder {
public:
    virtual ~Encoder() = default;

    [[nodiscard]] virtual Bytes extradata() const = 0;
    virtual void encode(const Frame& frame, bool force_key, PacketQueue& packets) = 0;
    /// Codes the frames still held, at the end of the stream.
    virtual void finish(PacketQueue& /*packets*/) {}
    /// Logs totals, when the encoder is closed.
    virtual void report() {}
};

class DecoderOutput {
public:
    explicit DecoderOutput(const DMDecoderOutput& output) : output_(output) {}

    /// Throws if the size is over the project's limits or the user's -max_pixels. Call it before taking memory.
    void check_size(int64_t width, int64_t height) const;
    /// The frame for this packet, with unset pixels. Call it at most once.
    [[nodiscard]] Frame create(const DMPicture& picture) const;
    /// True if the pixels may stay unset. Probing asks so of a decoder with FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM.
    [[nodiscard]] bool discards() const { return output_.discards != 0; }

private:
    const DMDecoderOutput& output_;
};

class Decoder {
public:
    virtual ~Decoder() = default;

    virtual void decode(ByteSpan packet, const DecoderOutput& output) = 0;
    /// Forgets earlier packets: after a seek, and after decode() has thrown.
    virtual void flush() = 0;
};

} // namespace dm

struct DMEncoder {
    dm::Host host;
    std::unique_ptr<dm::Encoder> core;
    dm::Bytes extradata;
    dm::PacketQueue packets;
    dm::Packet lent;
    bool finished = false;
};

struct DMDecoder {
    dm::Host host;
    std::unique_ptr<dm::Decoder> core;
};

namespace dm {

/// The body of an encoder's or decoder's create function. The core is made from the host and the arguments.
template <class Core, class Handle, class... Arguments>
int create_codec(const DMHost& host, Handle** handle, const Arguments&... arguments) noexcept
{
    return Host(host).guard([&] {
        auto made = std::make_unique<Handle>();
        made->host = Host(host);
        made->core = std::make_unique<Core>(made->host, arguments...);
        if constexpr (std::is_same_v<Handle, DMEncoder>)
            made->extradata = made->core->extradata();
        *handle = made.release();
    });
}

} // namespace dm
