#include "model/text_file.h"
#include "tests/support/expect_error.h"

namespace dm {
namespace {

template <class Unit>
Bytes text_bytes(std::basic_string_view<Unit> text, bool big_endian = false)
{
    Bytes bytes;
    for (const Unit unit : text)
        for (size_t index = 0; index < sizeof unit; ++index)
            bytes.push_back(static_cast<uint8_t>(unit >> 8 * (big_endian ? sizeof unit - 1 - index : index)));
    return bytes;
}

TEST(TextFile, EveryEncodingGivesTheSameText)
{
    const std::string clean = "a \u00e9\n\n\u20ac\U0001f3a5\n";
    EXPECT_EQ(decode_text(text_bytes<char>("\ufeffa \u00e9\r\n\r\u20ac\U0001f3a5\n"), "f"), clean);
    for (const bool big : {false, true}) {
        EXPECT_EQ(decode_text(text_bytes<char16_t>(u"\ufeffa \u00e9\r\n\r\n\u20ac\U0001f3a5\r\n", big), "f"), clean);
        EXPECT_EQ(decode_text(text_bytes<char16_t>(u"a \u00e9\n\n\u20ac\U0001f3a5\n", big), "f"), clean);
        EXPECT_EQ(decode_text(text_bytes<char32_t>(U"\ufeffa \u00e9\n\n\u20ac\U0001f3a5\n", big), "f"), clean);
    }
}

TEST(TextFile, BinaryDataIsRefused)
{
    const Bytes bytes{'a', 'b', '\n', 'c', 0, 'd'};
    EXPECT_TRUE(test::fails_with([&] { decode_text(bytes, "f.txt"); }, "f.txt:2: this is not text"));
    EXPECT_EQ(decode_text_start(bytes), "ab\nc");
}

TEST(TextFile, LinesKeepTheirNumbers)
{
    const std::vector<TextLine> lines = split_lines("# title\n\n +1\t2e-001\u00a0.5 # note\n1,5 nan", "f.txt", '#');
    ASSERT_EQ(lines.size(), 2U);
    EXPECT_EQ(lines[0].values(0, lines[0].words.size()), (std::vector{1.0, 0.2, 0.5}));
    EXPECT_TRUE(test::fails_with([&] { return lines[1].value(0); }, "f.txt:4: '1,5' has a decimal comma"));
    EXPECT_TRUE(test::fails_with([&] { return lines[1].value(1); }, "'nan' is not a finite number"));
    EXPECT_TRUE(test::fails_with([&] { return lines[1].value(2); }, "has 2 values"));
}

} // namespace
} // namespace dm
