#include "tests/fuzz/targets.h"
#include "tests/support/stored_stream.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

class KeptInputs : public testing::TestWithParam<std::string> {};

/// Each is named for its fault. A missing check often shows only under the sanitizers: see scripts/test-builds.
TEST_P(KeptInputs, AreRefused)
{
    int count = 0;
    for (const auto& input : std::filesystem::directory_iterator(DM_TESTS_FOLDER "/fuzz/refused/" + GetParam())) {
        EXPECT_FALSE(run_fuzz_target(GetParam(), read_file(input))) << input.path();
        ++count;
    }
    EXPECT_GT(count, 0);
}

INSTANTIATE_TEST_SUITE_P(Fuzzing, KeptInputs,
                         testing::Values("proxydepth", "spiht4d", "modelvideo", "side_data", "manifest", "calibration",
                                         "motion"));

} // namespace
} // namespace dm::test
