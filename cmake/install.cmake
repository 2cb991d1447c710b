# Installs the programs and the libraries into a prefix of their own, and defines the .deb and the tarball.

set(own_prefix /opt/depthmovie)
# In CMake's default prefix, these libraries and headers would hide the system's FFmpeg from every compiler.
if(CMAKE_INSTALL_PREFIX STREQUAL "/usr/local")
    set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE ${own_prefix})
endif()

foreach(program ffmpeg ffprobe ffplay)
    install(PROGRAMS $<TARGET_FILE:${program}> DESTINATION bin RENAME dm-${program})
endforeach()
install(FILES LICENSE README.md DESTINATION share/depthmovie)
install(DIRECTORY docs examples DESTINATION share/depthmovie PATTERN __pycache__ EXCLUDE)
include(cmake/install_libraries.cmake)
install(SCRIPT cmake/install_links.cmake)

# The tests build the C example against an installation. This target tells the linter how to read it.
configure_file(model/side_data.h ${generated}/include/depthmovie/side_data.h COPYONLY)
add_library(dm_examples OBJECT EXCLUDE_FROM_ALL examples/read_depth.c)
target_include_directories(dm_examples SYSTEM PRIVATE ${DEPTHMOVIE_FFMPEG} ${generated}/include)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_FILE_NAME depthmovie-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_CONTACT "The depthmovie project" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "FFmpeg with codecs and filters for multiview depth movies")
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/install_package.cmake)
set(CPACK_INSTALL_PREFIX ${own_prefix})
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "dm-ffmpeg, dm-ffprobe and dm-ffplay store, stream and replay depth movies.
They and their static libav libraries live in ${own_prefix}, apart from the
system's FFmpeg. The suggested packages are for linking those libraries.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_PACKAGE_SECTION video)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
list(JOIN development_packages ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
include(CPack)
