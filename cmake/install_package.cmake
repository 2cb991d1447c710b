# Read by CPack for each package. The .deb has fixed paths and links on the PATH; the tarball can go anywhere.
if(CPACK_GENERATOR STREQUAL "DEB")
    set(CPACK_SET_DESTDIR ON)
    set(ENV{DEPTHMOVIE_LINKS} /usr/bin)
else()
    set(CPACK_SET_DESTDIR OFF)
    set(ENV{DEPTHMOVIE_LINKS} none)
endif()
