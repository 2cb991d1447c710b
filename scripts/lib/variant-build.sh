# shellcheck shell=bash
# Builds of the FFmpeg-free core for other compilers, CPUs and sanitizers, each in build/<variant>.

# configure_variant NAME CMAKE_ARGUMENT...
configure_variant() {
    cmake -S "$ROOT" -B "$BUILD/$1" -G Ninja --log-level=WARNING "${@:2}" >/dev/null
}

# configure_with_clang NAME FLAGS
configure_with_clang() {
    install_packages build sanitizers
    configure_variant "$1" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Sanitize \
        -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only $2"
}

# The fuzzers share this build. They count edges only: tracing comparisons would make the pixel loops many times slower.
configure_asan() {
    configure_with_clang asan "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
        -D_GLIBCXX_ASSERTIONS -fsanitize-coverage=inline-8bit-counters,pc-table"
}

# build_variant NAME TARGET...
build_variant() {
    cmake --build "$BUILD/$1" --parallel "$JOBS" --target "${@:2}"
}

# The sanitizers of clang 14 cannot start in the widely randomised address space of recent kernels.
without_randomised_addresses() {
    setarch "$(uname -m)" --addr-no-randomize "$@"
}
