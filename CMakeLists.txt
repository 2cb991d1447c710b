cmake_minimum_required(VERSION 3.25)
project(depthmovie VERSION 1.0.0 LANGUAGES C CXX)

set(DEPTHMOVIE_FFMPEG "" CACHE PATH "The FFmpeg tree made by scripts/build; empty builds only the FFmpeg-free core")
option(DEPTHMOVIE_WERROR "Treat warnings as errors" OFF)
option(DEPTHMOVIE_TESTS "Define the tests and the benchmark's tools" ON)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

# depthmovie_library(<folder> <libraries>...): the C++ of that folder, as dm_<folder>.
function(depthmovie_library folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_library(dm_${folder} STATIC ${sources})
    target_link_libraries(dm_${folder} PUBLIC ${ARGN})
endfunction()

depthmovie_library(model Eigen3::Eigen PkgConfig::HWY assimp::assimp nlohmann_json::nlohmann_json yaml-cpp
                   pugixml::pugixml PkgConfig::TOML PkgConfig::STB)

# The fitter's files all instantiate the same parts of Eigen, so they compile several times faster as one unit.
file(GLOB fit_sources RELATIVE ${PROJECT_SOURCE_DIR} model/fit/*.cpp)
set_source_files_properties(${fit_sources} PROPERTIES HEADER_FILE_ONLY ON)
list(TRANSFORM fit_sources REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" fit_includes ${fit_sources})
file(CONFIGURE OUTPUT fit_unit.cpp CONTENT "${fit_includes}")
target_sources(dm_model PRIVATE ${PROJECT_BINARY_DIR}/fit_unit.cpp)

depthmovie_library(avutil dm_model)
depthmovie_library(avcodec dm_avutil ZLIB::ZLIB ${JBIG_LIBRARY})
depthmovie_library(avfilter dm_avutil)
depthmovie_library(avformat dm_avutil Threads::Threads deflate)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    # Or GCC builds each vector constant from a general register, inside the loop, in place of one memory operand.
    set_source_files_properties(avcodec/proxydepth/predictive/band_coder.cpp PROPERTIES
                                COMPILE_OPTIONS -mtune-ctrl=^inter_unit_moves_to_vec)
endif()
if(CMAKE_BUILD_TYPE STREQUAL "Fuzz")
    # With the sanitizers, clang takes many minutes to compile it for every SIMD target.
    set_source_files_properties(avcodec/proxydepth/predictive/band_coder.cpp PROPERTIES
                                COMPILE_OPTIONS "-O0;-DHWY_COMPILE_ONLY_SCALAR")
endif()
add_library(dm_core INTERFACE)
target_link_libraries(dm_core INTERFACE dm_avformat dm_avfilter dm_avcodec)

if(DEPTHMOVIE_FFMPEG)
    include(cmake/ffmpeg.cmake)
    include(cmake/install.cmake)
endif()
if(DEPTHMOVIE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
