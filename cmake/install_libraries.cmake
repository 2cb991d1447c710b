# Installs FFmpeg's static libraries with the components inside them, their headers and their pkg-config files.

# What the C++ of each library links, and the Debian packages that a program needs to link them all.
set(component_libs_avutil "-lhwy -lassimp -lyaml-cpp -lpugixml -ltomlplusplus -lstb -lstdc++")
set(component_libs_avcodec "-ljbig -ldeflate")
set(component_libs_avformat "-ldeflate")
set(component_requires_avformat swscale)
set(development_packages g++ pkgconf zlib1g-dev libbz2-dev liblzma-dev libx264-dev libx265-dev libhwy-dev libassimp-dev
                         libyaml-cpp-dev libpugixml-dev libtomlplusplus-dev libstb-dev libjbig-dev libdeflate-dev)

# make_variable(<result> <makefile> <name>): the words of a plain assignment.
function(make_variable result makefile name)
    file(READ ${DEPTHMOVIE_FFMPEG}/${makefile} text)
    string(REPLACE "\\\n" " " text "\n${text}")
    string(REGEX MATCH "\n${name} *=[^\n]*" line "${text}")
    string(REGEX REPLACE "^\n${name} *=" "" line "${line}")
    separate_arguments(words UNIX_COMMAND "${line}")
    set(${result} ${words} PARENT_SCOPE)
endfunction()

function(install_headers library)
    make_variable(headers lib${library}/Makefile HEADERS)
    make_variable(built_headers lib${library}/Makefile BUILT_HEADERS)
    list(APPEND headers ${built_headers})
    list(TRANSFORM headers PREPEND ${DEPTHMOVIE_FFMPEG}/lib${library}/)
    install(FILES ${headers} DESTINATION include/lib${library})
endfunction()

# There are only static libraries, so nothing is private: pkg-config needs no --static.
function(install_pkg_config library)
    make_variable(version lib${library}/lib${library}.version lib${library}_VERSION)
    make_variable(requires ffbuild/config.mak ${library}_FFLIBS)
    make_variable(system_libs ffbuild/config.mak EXTRALIBS-${library})
    list(PREPEND requires ${component_requires_${library}})
    list(TRANSFORM requires PREPEND lib)
    list(JOIN requires ", " requires)
    list(JOIN system_libs " " system_libs)
    file(CONFIGURE OUTPUT ${generated}/lib${library}.pc @ONLY CONTENT [[
prefix=${pcfiledir}/../..
libdir=${prefix}/lib
includedir=${prefix}/include

Name: lib@library@
Description: FFmpeg's lib@library@, as built for depthmovie @PROJECT_VERSION@
Version: @version@
Requires: @requires@
Libs: -L${libdir} -l@library@ @component_libs@ @system_libs@
Cflags: -I${includedir}
]])
    install(FILES ${generated}/lib${library}.pc DESTINATION lib/pkgconfig)
endfunction()

# In the installed archive, the registries that list the components replace FFmpeg's, and the components join them.
function(install_components library)
    set(objects "$<FILTER:$<TARGET_OBJECTS:dm_glue>,INCLUDE,/dm_glue\\.dir/([.]/)?(.*generated/lib)?${library}/>"
                "$<TARGET_OBJECTS:dm_${library}>")
    if(library STREQUAL "avutil")
        list(APPEND objects "$<TARGET_OBJECTS:dm_geometry>" "$<TARGET_OBJECTS:dm_model>"
             "$<TARGET_OBJECTS:dm_fit>")
    endif()
    set(stale ${registry_sources})
    list(FILTER stale INCLUDE REGEX "/lib${library}/[^/]+$")
    list(TRANSFORM stale REPLACE ".*/(.+)\\.c$" "\\1.o")
    install(CODE "
        set(archive \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/lib${library}.a\")
        set(objects \"${objects}\")
        execute_process(COMMAND \"${CMAKE_AR}\" dS \"\${archive}\" ${stale} COMMAND_ERROR_IS_FATAL ANY)
        execute_process(COMMAND \"${CMAKE_AR}\" q \"\${archive}\" \${objects} COMMAND_ERROR_IS_FATAL ANY)")
endfunction()

foreach(archive IN LISTS FFMPEG_ARCHIVES)
    string(REGEX REPLACE ".*/lib(.+)\\.a$" "\\1" library ${archive})
    set(component_libs ${component_libs_${library}})
    install(FILES ${archive} DESTINATION lib)
    if(TARGET dm_${library})
        install_components(${library})
    endif()
    install_headers(${library})
    install_pkg_config(${library})
endforeach()
install(FILES model/side_data.h DESTINATION include/depthmovie)
