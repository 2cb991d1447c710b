// The first byte picks the codec. Chunks follow without checksums, which would stop every mutation at the door, and
// a type of 0 ends a packet.

#include "avcodec/common/chunk.h"
#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/proxydepth/api.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "tests/support/test_codec.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace dm;
    if (size == 0)
        return 0;
    ByteReader input({data, size}, "the input");
    DMDecoder* made = nullptr;
    const int codec = input.u8() % 3;
    const int status = codec == 0   ? dm_proxydepth_decoder_create({}, {}, nullptr, &made)
                       : codec == 1 ? dm_spiht4d_decoder_create({}, {}, &made)
                                    : dm_modelvideo_decoder_create({}, {}, &made);
    check_status(status, "create a decoder");
    const test::DecoderHandle decoder(made, dm_decoder_free);
    // The guard is for the end of the input. The decoder has its own.
    Host().guard([&] {
        for (int packets = 0; packets < 12; ++packets) {
            Bytes packet;
            for (uint8_t type = input.u8(); type != 0; type = input.u8())
                write_chunk(packet, type, input.block());
            test::decode(*decoder, packet, 1 << 16);
        }
    });
    return 0;
}
