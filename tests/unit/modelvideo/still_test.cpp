#include "avcodec/modelvideo/mixing.h"
#include "avcodec/modelvideo/still.h"
#include "tests/unit/modelvideo/pictures.h"

#include <gtest/gtest.h>
#include <random>

namespace dm::modelvideo {
namespace {

TEST(ModelVideoStill, DecodesAsEncodedAtAnySize)
{
    for (const StillCoder kind : {StillCoder::surpluses, StillCoder::pixels}) {
        for (const Size size : {Size{1, 1}, {1, 99}, {99, 2}, {17, 13}, {65, 48}}) {
            const Picture picture = test::striped_picture(size);
            const CodedStill coded = encode_still(picture, kind, 256);
            EXPECT_EQ(decode_still(coded.data, size), coded.decoded) << size.width << "x" << size.height;
            EXPECT_LT(test::mean_squared_error(picture, coded.decoded), kind == StillCoder::pixels ? 120 : 3)
                << size.width << "x" << size.height;
        }
    }
}

TEST(ModelVideoStill, FillsItsBudget)
{
    const std::vector pictures{test::striped_picture({96, 64}), test::striped_picture({50, 70}, 20)};
    StillRateControl control(StillCoder::surpluses);
    for (const double budget : {300, 1500}) {
        const std::vector<CodedStill> coded = control.encode(pictures, budget, Executor());
        EXPECT_LE(coded[0].data.size() + coded[1].data.size(), budget);
        EXPECT_GE(coded[0].data.size() + coded[1].data.size(), 0.85 * budget);
    }
    EXPECT_EQ(control.encode(pictures, 1, Executor()).size(), 2U);
    EXPECT_EQ(control.step(), max_still_step);
}

TEST(ModelVideoMixing, LearnsWhichContextTells)
{
    std::mt19937 random(4);
    RangeEncoder coder;
    MixedBit<2> model(4);
    for (int index = 0; index < 16000; ++index) {
        const int telling = static_cast<int>(random() % 2);
        model.code(coder, (random() % 20 == 0) != (telling == 1), {static_cast<int>(random() % 4), telling});
    }
    // The entropy of a 5% chance is 0.286 bits.
    EXPECT_LT(coder.finish().size() * 8.0 / 16000, 0.31);
}

} // namespace
} // namespace dm::modelvideo
