# The C++ of each folder, as the static library dm_<folder>. model/ is three: the codecs need only dm_geometry.

# Compiles the sources of each folder as one unit, which halves the time. Those that Highway includes again stay apart.
function(unite_folders target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        file(STRINGS ${source} per_target REGEX "foreach_target\\.h")
        if(NOT per_target)
            cmake_path(GET source PARENT_PATH folder)
            cmake_path(GET folder FILENAME name)
            set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
        endif()
    endforeach()
endfunction()

# depthmovie_library(<name> <sources> <libraries>...)
function(depthmovie_library name sources)
    add_library(dm_${name} STATIC ${sources})
    target_link_libraries(dm_${name} PUBLIC ${ARGN})
    unite_folders(dm_${name})
endfunction()

foreach(folder model avutil avcodec avfilter avformat)
    file(GLOB_RECURSE ${folder}_sources CONFIGURE_DEPENDS ${folder}/*.cpp)
endforeach()
file(GLOB geometry_sources model/*.cpp model/atlas/*.cpp model/body/*.cpp)
file(GLOB fit_sources model/fit/*.cpp)
list(REMOVE_ITEM model_sources ${geometry_sources} ${fit_sources})

# Heavily inlined code takes many minutes to build with these checks too. ASan still sees every access.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
    set(fewer_checks -fno-sanitize=alignment,null,pointer-overflow,object-size,vptr -fno-sanitize-address-use-after-scope)
endif()

depthmovie_library(geometry "${geometry_sources}" Eigen3::Eigen PkgConfig::HWY)
depthmovie_library(avutil "${avutil_sources}" dm_geometry)
depthmovie_library(avcodec "${avcodec_sources}" dm_avutil ZLIB::ZLIB ${JBIG_LIBRARY} ${DEFLATE_LIBRARY})
set(band_coders avcodec/proxydepth/predictive/band_coder.cpp avcodec/proxydepth/predictive/fast/band_coder.cpp)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    # Or GCC builds each vector constant from a general register, inside the loop, in place of one memory operand.
    set_source_files_properties(${band_coders} PROPERTIES COMPILE_OPTIONS -mtune-ctrl=^inter_unit_moves_to_vec)
else()
    set_source_files_properties(${band_coders} PROPERTIES COMPILE_OPTIONS "${fewer_checks}")
endif()
if(DEPTHMOVIE_CODECS_ONLY)
    return()
endif()

depthmovie_library(model "${model_sources}" dm_geometry assimp::assimp nlohmann_json::nlohmann_json yaml-cpp
                   pugixml::pugixml PkgConfig::TOML PkgConfig::STB)
# Only these kernels gain from AVX-512.
set_source_files_properties(model/warp/blend.cpp model/warp/edge_marks.cpp model/warp/splat.cpp PROPERTIES
                            COMPILE_OPTIONS "-UHWY_DISABLED_TARGETS;-DHWY_DISABLED_TARGETS=(${unused_targets})")
depthmovie_library(fit "${fit_sources}" dm_model)
if(fewer_checks)
    # No fuzzer reaches the fitter.
    target_compile_options(dm_fit PRIVATE ${fewer_checks} -fno-sanitize-coverage=inline-8bit-counters,pc-table)
endif()
depthmovie_library(avfilter "${avfilter_sources}" dm_avutil dm_fit)
depthmovie_library(avformat "${avformat_sources}" dm_avutil dm_model Threads::Threads ${DEFLATE_LIBRARY})
# The fuzzers link the manifest without FFmpeg, and ASan keeps everything that an object's classes call.
set_source_files_properties(avformat/manifest.cpp PROPERTIES UNITY_GROUP manifest)
add_library(dm_core INTERFACE)
target_link_libraries(dm_core INTERFACE dm_avformat dm_avfilter dm_avcodec)
