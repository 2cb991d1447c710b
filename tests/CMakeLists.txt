find_package(GTest REQUIRED)
# Debian's own interpreter, which sees Debian's python3-* packages.
find_program(PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)
set(DEPTHMOVIE_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Real captures; tests that need them skip if absent")

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(dm_test_support STATIC EXCLUDE_FROM_ALL ${support_sources})
target_link_libraries(dm_test_support PUBLIC dm_core Threads::Threads)

# Each folder of unit/ is one GoogleTest program, unit_<folder>.
add_custom_target(unit_tests)
file(GLOB unit_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true unit/*)
foreach(folder IN LISTS unit_folders)
    get_filename_component(name ${folder} NAME)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(unit_${name} EXCLUDE_FROM_ALL ${sources})
    target_compile_options(unit_${name} PRIVATE -O1)
    target_link_libraries(unit_${name} PRIVATE dm_test_support GTest::gmock GTest::gtest_main)
    add_dependencies(unit_tests unit_${name})
    add_test(NAME unit.${name} COMMAND unit_${name} --gtest_brief=1)
    set_tests_properties(unit.${name} PROPERTIES ENVIRONMENT DEPTHMOVIE_DATA=${DEPTHMOVIE_DATA} LABELS unit TIMEOUT 600)
endforeach()

# Each bench/<name>.cpp is a program, bench_<name>, that scripts/bench builds when a suite asks for it.
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.cpp)
foreach(source IN LISTS bench_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(bench_${name} PRIVATE dm_test_support)
endforeach()
target_link_libraries(bench_depth_peers PRIVATE charls jxl Lerc)

# Each cli/test_<name>.py drives the built programs.
if(DEPTHMOVIE_FFMPEG)
    file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
    foreach(script IN LISTS cli_tests)
        string(REGEX REPLACE ".*/test_(.*)\\.py" "\\1" name ${script})
        add_test(NAME cli.${name} COMMAND ${PYTHON} -B -m pytest -q ${script} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
        set_tests_properties(cli.${name} PROPERTIES LABELS cli TIMEOUT 900
                             ENVIRONMENT "DEPTHMOVIE_BIN=${PROJECT_BINARY_DIR}/bin;DEPTHMOVIE_DATA=${DEPTHMOVIE_DATA}")
    endforeach()
endif()

# Each fuzz/<name>.cpp is a libFuzzer target, fuzz_<name>. Only scripts/fuzz, which builds with clang, can link it.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
foreach(source IN LISTS fuzz_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(fuzz_${name} PRIVATE dm_test_support -fsanitize=fuzzer)
endforeach()
