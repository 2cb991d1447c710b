#include "tests/fuzz/targets.h"
#include "tests/support/stored_stream.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

/// Most of these fail only under the sanitizers: see scripts/test-builds.
TEST(Fuzzing, TheInputsThatOnceFailedDoNoHarm)
{
    int count = 0;
    for (const auto& target : std::filesystem::directory_iterator(DM_TESTS_FOLDER "/fuzz/found"))
        for (const auto& input : std::filesystem::directory_iterator(target)) {
            EXPECT_NO_THROW(run_fuzz_target(target.path().filename().string(), read_file(input))) << input.path();
            ++count;
        }
    EXPECT_GT(count, 0);
}

} // namespace
} // namespace dm::test
