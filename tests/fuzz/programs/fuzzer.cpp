// The libFuzzer program. FUZZ_TARGET in the environment names what it runs.

#include "tests/fuzz/targets.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const char* const target = std::getenv("FUZZ_TARGET");
    dm::test::run_fuzz_target(target ? target : "", {data, size});
    return 0;
}
