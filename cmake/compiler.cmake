set(CMAKE_C_STANDARD 17)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

find_program(CCACHE ccache)
if(CCACHE)
    set(CMAKE_C_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()

include_directories(${PROJECT_SOURCE_DIR})
# Fused multiply-adds would let an encoder's floating-point choices, and so its bytes, depend on the CPU.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition -Wall -Wextra
                    $<$<COMPILE_LANGUAGE:CXX>:-Wshadow> $<$<BOOL:${DEPTHMOVIE_WERROR}>:-Werror>)
# Kernels are built for the targets that the tests can run: AVX2, SSE4, NEON and plain C++.
set(unused_targets HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)
add_compile_definitions("HWY_DISABLED_TARGETS=(HWY_AVX3|${unused_targets})")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
    # Highway's NEON implies +crypto, which no kernel uses. Unless std::array has it too, GCC cannot fill one with vectors.
    add_compile_options(-march=armv8-a+crypto)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports an overlap in "text" + std::string where there is none.
    add_compile_options(-Wno-restrict)
endif()
# A folder is one object. Programs without FFmpeg can link it only by dropping the functions that call the glue.
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize-coverage")
    # Or the coverage tables would keep every function.
    add_link_options(-Wl,-z,start-stop-gc)
endif()
