// What the SPIHT coder of one strip works with.
#pragma once

#include "avcodec/spiht4d/forest.h"

namespace dm::spiht4d {

/// Bit planes of weighted magnitudes. The last one is a quarter of a grey level.
inline constexpr int last_plane = 4;
inline constexpr int max_plane = 30;
inline constexpr int passes_per_plane = 3;

enum class SetKind : uint8_t {
    descendants,       ///< of a coefficient, within its slice
    grand_descendants, ///< the same without the children
    slices,            ///< the whole trees at one root, in a slice and all slices below it
};

/// A coefficient, or a set that belongs to it.
struct Node {
    uint32_t at; ///< its offset in the strip
    uint16_t slice;
    uint8_t band;
    SetKind kind;
};

struct Significant {
    Node node;
    int32_t value; ///< the bits known so far, then a 1 that marks their end; negative if the coefficient is
};

/// What both sides know about one strip of one component.
struct StripSetup {
    Layout layout;
    const Forest* forest = nullptr;
    int strip = 0;
    int first_plane = 0;
    bool uses_contexts = true;
};

/// Scratch that the caller keeps from walk to walk: fresh pages cost more than the coding does.
struct WalkMemory {
    Volume<uint8_t> state;
    std::vector<Node> insignificant;
    std::vector<Node> sets;
    std::vector<Node> waiting_sets;
    std::vector<Significant> significant;
};

} // namespace dm::spiht4d
