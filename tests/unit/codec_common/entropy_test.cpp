#include "avcodec/common/bilevel.h"
#include "avcodec/common/range_coder.h"
#include "tests/support/expect_error.h"

#include <random>

namespace dm::test {
namespace {

TEST(RangeCoder, NumbersOfEverySizeRoundTrip)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 300; ++trial) {
        std::vector<int32_t> values(trial);
        for (int32_t& value : values)
            value = static_cast<int32_t>(random()) >> random() % 32;
        RangeEncoder encoder;
        AdaptiveNumber state;
        for (const int32_t value : values)
            encoder.code_signed(value, state);
        const Bytes coded = encoder.finish();
        RangeDecoder decoder(coded);
        state = {};
        for (const int32_t value : values)
            ASSERT_EQ(decoder.code_signed(0, state), value);
    }
}

TEST(RangeCoder, ConstantBitsCostNearlyNothing)
{
    for (const bool bit : {false, true}) {
        RangeEncoder encoder;
        AdaptiveBit state;
        for (int index = 0; index < 100000; ++index)
            encoder.code(bit, state);
        EXPECT_LT(encoder.finish().size(), 30U);
    }
}

TEST(Jbig, MasksRoundTripAndCutsAreNoticed)
{
    std::mt19937 random(2);
    for (const Size size : {Size{1, 1}, Size{17, 13}, Size{200, 150}}) {
        Plane<uint8_t> mask(size);
        for (uint8_t& sample : mask)
            sample = random() % 5 == 0;
        const Bytes coded = encode_jbig(mask);
        Plane<uint8_t> decoded(size);
        decode_jbig(coded, decoded);
        EXPECT_EQ(decoded, mask);
        EXPECT_TRUE(fails_with([&] { decode_jbig(ByteSpan(coded).first(coded.size() - 1), decoded); }, "JBIG"));
    }
}

} // namespace
} // namespace dm::test
