cmake_minimum_required(VERSION 3.25)
project(depthmovie VERSION 1.0.0 LANGUAGES C CXX)

set(DEPTHMOVIE_FFMPEG "" CACHE PATH "The FFmpeg tree made by scripts/build; empty builds only the FFmpeg-free core")
option(DEPTHMOVIE_WERROR "Treat warnings as errors" OFF)
option(DEPTHMOVIE_CODECS_ONLY "Build only the codecs and their tests, which need few libraries" OFF)
option(DEPTHMOVIE_TESTS "Define the tests and the benchmark's tools" ON)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

include(cmake/libraries.cmake)

if(DEPTHMOVIE_FFMPEG)
    include(cmake/ffmpeg.cmake)
    include(cmake/install.cmake)
endif()
if(DEPTHMOVIE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
