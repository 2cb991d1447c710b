# Links FFmpeg's programs from its own objects and archives plus the components here. FFmpeg is compiled once,
# and a change to a component, or a new one, costs only a relink.

include(${DEPTHMOVIE_FFMPEG}/parts.cmake)
list(TRANSFORM FFMPEG_ARCHIVES PREPEND ${DEPTHMOVIE_FFMPEG}/)
set(generated ${PROJECT_BINARY_DIR}/generated)

file(GLOB_RECURSE glue_sources CONFIGURE_DEPENDS avutil/*.c avcodec/*.c avfilter/*.c avformat/*.c)

# register_components(<FFmpeg's list> <struct type>): writes that list again with every "const <type> ff_... = {"
# of the glue added, where FFmpeg's registry source finds it first.
function(register_components list_file type)
    set(declarations "")
    set(entries "")
    foreach(source IN LISTS glue_sources)
        file(STRINGS ${source} definitions REGEX "^const ${type} ff_[a-z0-9_]+ = ")
        foreach(definition IN LISTS definitions)
            string(REGEX MATCH "ff_[a-z0-9_]+" symbol "${definition}")
            string(APPEND declarations "extern const ${type} ${symbol};\n")
            string(APPEND entries "    &${symbol},\n")
        endforeach()
    endforeach()
    file(READ ${DEPTHMOVIE_FFMPEG}/${list_file} list)
    string(REPLACE "    NULL }" "${entries}    NULL }" list "${list}")
    file(CONFIGURE OUTPUT ${generated}/${list_file} CONTENT "${declarations}${list}" @ONLY)
endfunction()

register_components(libavcodec/codec_list.c FFCodec)
register_components(libavcodec/bsf_list.c FFBitStreamFilter)
register_components(libavfilter/filter_list.c AVFilter)
register_components(libavformat/demuxer_list.c FFInputFormat)
register_components(libavformat/muxer_list.c FFOutputFormat)

# Copies, because a quoted #include looks beside its file first.
set(registry_sources "")
foreach(source libavcodec/allcodecs.c libavcodec/bitstream_filters.c libavfilter/allfilters.c libavformat/allformats.c)
    configure_file(${DEPTHMOVIE_FFMPEG}/${source} ${generated}/${source} COPYONLY)
    get_filename_component(library ${source} DIRECTORY)
    set_source_files_properties(${generated}/${source} PROPERTIES
                                COMPILE_OPTIONS "-w;-iquote;${generated};-iquote;${DEPTHMOVIE_FFMPEG}/${library}")
    list(APPEND registry_sources ${generated}/${source})
endforeach()

add_library(dm_glue OBJECT ${glue_sources} ${registry_sources})
target_include_directories(dm_glue SYSTEM PRIVATE ${DEPTHMOVIE_FFMPEG} ${DEPTHMOVIE_FFMPEG}/compat/stdbit)
target_compile_definitions(dm_glue PRIVATE HAVE_AV_CONFIG_H PIC _FILE_OFFSET_BITS=64)
# Option tables leave their trailing fields out, as FFmpeg's own do.
target_compile_options(dm_glue PRIVATE -Wno-missing-field-initializers)

foreach(program ffmpeg ffprobe ffplay)
    list(TRANSFORM FFMPEG_OBJECTS_${program} PREPEND ${DEPTHMOVIE_FFMPEG}/)
    add_executable(${program} ${FFMPEG_OBJECTS_${program}} $<TARGET_OBJECTS:dm_glue>)
    set_target_properties(${program} PROPERTIES LINKER_LANGUAGE CXX RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    target_link_options(${program} PRIVATE -Wl,--as-needed -Wl,-z,noexecstack -Wl,-Bsymbolic)
    target_link_libraries(${program} PRIVATE ${FFMPEG_ARCHIVES} dm_core ${FFMPEG_SYSTEM_LIBS})
endforeach()
target_link_libraries(ffplay PRIVATE ${FFMPEG_FFPLAY_LIBS})
