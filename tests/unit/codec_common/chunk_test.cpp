#include "avcodec/common/chunk.h"
#include "avcodec/common/deflate.h"
#include "tests/support/expect_error.h"

namespace dm::test {
namespace {

TEST(Chunk, EveryChangedByteIsNoticed)
{
    Bytes packet;
    write_chunk(packet, 0x10, Bytes(200, 7));
    write_chunk(packet, 0x81, {});
    ASSERT_EQ(read_chunks(packet).size(), 2U);
    for (uint8_t& byte : packet) {
        byte ^= 0x40;
        EXPECT_TRUE(fails_with([&] { read_chunks(packet); }, "the packet"));
        byte ^= 0x40;
    }
}

TEST(Chunk, OnlyOptionalTypesAreSkipped)
{
    EXPECT_NO_THROW(skip_unknown_chunk({0x80, {}}));
    EXPECT_TRUE(fails_with([] { skip_unknown_chunk({0x7f, {}}); }, "later release"));
}

TEST(Extradata, LaterVersionsAreRefused)
{
    EXPECT_NO_THROW(check_extradata(make_extradata("PXDP", 1), "PXDP", 1));
    EXPECT_TRUE(fails_with([] { check_extradata(make_extradata("PXDP", 2), "PXDP", 1); }, "version 2"));
}

TEST(Deflate, RoundTripsWithinItsLimit)
{
    for (const size_t size : {0, 1, 100000}) {
        const Bytes data(size, 3);
        EXPECT_EQ(inflate_bytes(deflate_bytes(data), size), data);
    }
    EXPECT_TRUE(fails_with([] { inflate_bytes(deflate_bytes(Bytes(100)), 99); }, "limit"));
}

} // namespace
} // namespace dm::test
