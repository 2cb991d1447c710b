// SPIHT over the 4D trees of one strip, written once for the encoder and the decoder.
//
// A tree starts at one position of the low band of slice 0. It branches across the slices, as the Haar transform
// pairs them, and within each slice down the wavelet levels.
#pragma once

#include "avcodec/common/range_coder.h"
#include "avcodec/spiht4d/bit_model.h"
#include "avcodec/spiht4d/tree.h"

namespace dm::spiht4d {

/// `Source` answers for the true coefficients: magnitude(node), is_negative(node) and planes(set), which is the
/// bit width of the set's largest magnitude. The decoder's answers are ignored.
template <class Coder, class Source>
class TreeWalk {
public:
    /// The decoder stops after `limit` bytes.
    TreeWalk(const StripSetup& setup, Coder coder, const Source& source, WalkMemory& memory, size_t limit = 0)
        : coder_(std::move(coder)), source_(source), layout_(setup.layout), forest_(*setup.forest), strip_(setup.strip),
          uses_contexts_(setup.uses_contexts), limit_(limit), plane_(setup.first_plane), width_(layout_.width),
          columns_(layout_.strip_size()), slices_(layout_.slices()), insignificant_(memory.insignificant),
          sets_(memory.sets), waiting_sets_(memory.waiting_sets), significant_(memory.significant)
    {
        insignificant_.clear();
        sets_.clear();
        significant_.clear();
        const size_t margin = width_ + 4;
        const size_t state_size = layout_.slices() * (layout_.strip_size() + margin) + margin;
        memory.state.resize(1, state_size);
        std::fill_n(memory.state[0], state_size, 0);
        for (int slice = 0; slice < layout_.slices(); ++slice) {
            slices_[slice].state = memory.state[0] + margin + slice * (layout_.strip_size() + margin);
            slices_[slice].branches = forest_.branches(slice, strip_);
            slices_[slice].kind = (slice >= layout_.views) * 2 + (slice % layout_.views != 0);
            if (slice > 0)
                slices_[layout_.parent_slice(slice)].children.push_back(slice);
        }
        for_each_root(layout_, [&](uint32_t at) { sets_.push_back({at, 0, 0, SetKind::slices}); });
    }

    [[nodiscard]] bool finished() const { return plane_ < last_plane || exhausted(); }
    Coder& coder() { return coder_; }
    [[nodiscard]] const std::vector<Significant>& significant() const { return significant_; }

    void run_pass()
    {
        if (pass_ == 0) {
            refinable_ = significant_.size();
            sort_coefficients();
        } else if (pass_ == 1) {
            sort_sets();
        } else {
            refine();
            --plane_;
        }
        pass_ = (pass_ + 1) % passes_per_plane;
    }

private:
    // A coefficient's state: a weighted count of its significant neighbours, and three flags.
    static constexpr uint8_t activity_bits = 0x1f, is_significant = 0x20, is_negative = 0x40, has_split = 0x80;
    static constexpr int lookahead = 12, set_lookahead = 6;

    /// Why a decision is asked for. After `sibling` comes the count of siblings still to be tested.
    enum Occasion { retest, after_sibling, sibling };

    struct Slice {
        uint8_t* state = nullptr;
        const uint8_t* branches = nullptr;
        int kind = 0;
        std::vector<uint16_t> children;
        Term coefficient_terms[4][2]{};
        Term set_terms[2][4][2]{};
    };

    /// In how many slices a position has become significant, or has had its descendants split; at most 15.
    struct Column {
        uint8_t significant = 0;
        uint8_t split = 0;
    };

    [[nodiscard]] bool exhausted() const
    {
        if constexpr (Coder::is_encoder)
            return false;
        else
            return coder_.position() > limit_;
    }

    template <class... Terms>
    [[gnu::always_inline]] bool code(bool bit, Terms&... terms)
    {
        return uses_contexts_ ? code_modelled(coder_, bit, terms...) : coder_.code_with(bit, 32768);
    }

    static uint32_t load_word(const uint8_t* bytes)
    {
        uint32_t word = 0;
        std::memcpy(&word, bytes, sizeof word);
        return word;
    }

    static int orientation_of(int band) { return band == 0 ? low_low : (band - 1) % 3 + 1; }
    /// 0 to 2 for the three finest levels, 3 for all others.
    static int scale_of(int band) { return band == 0 || band > 9 ? 3 : (band - 1) / 3; }

    [[gnu::always_inline]] void mark_significant(Node node)
    {
        static constexpr std::array<int8_t, 4> sign_of{0, 1, 0, -1};
        // Edges run along the low-pass direction, so neighbours there count more.
        static constexpr uint8_t along_rows[4]{3, 2, 4, 3};
        uint8_t* state = slices_[node.slice].state + node.at;
        const auto signs = [&](ptrdiff_t step) {
            return 2 + sign_of[state[-step] >> 5 & 3] + sign_of[state[step] >> 5 & 3];
        };
        const int orientation = orientation_of(node.band);
        const bool negative =
            code(source_.is_negative(node), sign_terms_[scale_of(node.band)][orientation][signs(1)][signs(width_)],
                 diagonal_sign_terms_[orientation][signs(width_ - 1)][signs(width_ + 1)]);
        if (exhausted())
            return;
        const int32_t magnitude = 3 << (plane_ - 1);
        significant_.push_back({node, negative ? -magnitude : magnitude});

        const uint8_t beside = along_rows[orientation];
        for (uint8_t* row : {state - width_, state + width_}) {
            row[-1] += 1;
            row[0] += 6 - beside;
            row[1] += 1;
        }
        state[-1] += beside;
        state[0] |= is_significant | (negative ? is_negative : 0);
        state[1] += beside;
        columns_[node.at].significant += columns_[node.at].significant < 15;
    }

    [[gnu::always_inline]] bool test_coefficient(Node node, int occasion)
    {
        Slice& slice = slices_[node.slice];
        const int scale = scale_of(node.band);
        const int fresh = occasion != retest;
        return code(source_.magnitude(node) >> plane_ != 0,
                    activity_terms_[occasion][scale][slice.state[node.at] & activity_bits],
                    column_terms_[fresh][slice.kind][columns_[node.at].significant],
                    slice.coefficient_terms[scale][fresh]);
    }

    [[gnu::always_inline]] bool test_set(Node set, int occasion)
    {
        const bool truth = source_.planes(set) > plane_;
        const int fresh = occasion != retest;
        Slice& slice = slices_[set.slice];
        if (set.kind == SetKind::slices)
            return code(truth, slice_set_terms_[fresh][slice.kind]);
        const uint8_t* state = slice.state + set.at;
        const int kind = static_cast<int>(set.kind);
        const int scale = scale_of(set.band);
        const auto splits = [](const uint8_t* row) { return load_word(row - 1) >> 7 & 0x010101; };
        const uint32_t around = (splits(state - width_) + splits(state) + splits(state + width_)) * 0x010101 >> 16 & 15;
        const unsigned branches = slice.branches[set.at];
        // A set without children is judged by them; one with children by its parent.
        const int own = kind ? significant_children(set) : (*state & (is_significant | activity_bits));
        return code(truth, set_state_terms_[kind][fresh][own], set_split_terms_[kind][occasion][around],
                    set_column_terms_[kind][slice.kind][fresh][columns_[set.at].split],
                    set_size_terms_[kind][scale][bit_count[kind ? branches >> 4 : branches & 15]],
                    slice.set_terms[kind][scale][fresh]);
    }

    [[gnu::always_inline]] Node child_of(Node node, int index) const
    {
        if (node.band == 0)
            return {node.at + root_child_offset(layout_, index + 1), node.slice,
                    static_cast<uint8_t>(band_index(layout_.levels, index + 1)), SetKind::descendants};
        return {static_cast<uint32_t>(2 * node.at + (index & 1) + (index >> 1) * width_), node.slice,
                static_cast<uint8_t>(node.band - 3), SetKind::descendants};
    }

    /// 8 times the count of significant children, plus an eighth of their activity, at most 7.
    [[nodiscard]] int significant_children(Node set) const
    {
        if (set.band == 0)
            return 0;
        const uint8_t* top = slices_[set.slice].state + 2 * set.at;
        const uint32_t square = (load_word(top) & 0xffff) | load_word(top + width_) << 16;
        const auto sum = [](uint32_t bytes) { return bytes * 0x01010101 >> 24; };
        return static_cast<int>(sum(square >> 5 & 0x01010101) * 8 + std::min(sum(square & 0x1f1f1f1f) / 8, 7U));
    }

    /// Calls visit(child, occasion, is_certain) for the children in `members`, of which one is significant unless
    /// `has_others`. Returns whether one was.
    template <class Visit>
    [[gnu::always_inline]] bool visit_children(Node node, unsigned members, bool has_others, const Visit& visit)
    {
        bool found = false;
        while (members != 0) {
            const Node child = child_of(node, std::countr_zero(members));
            members &= members - 1;
            found |= visit(child, found ? after_sibling : sibling + bit_count[members],
                           !found && !has_others && members == 0);
        }
        return found;
    }

    [[gnu::always_inline]] bool sort_coefficient(Node node, int occasion, bool is_certain)
    {
        if (is_certain || test_coefficient(node, occasion)) {
            mark_significant(node);
            return true;
        }
        insignificant_.push_back(node);
        return false;
    }

    [[gnu::always_inline]] bool sort_set(Node set, int occasion, bool is_certain)
    {
        if (is_certain || test_set(set, occasion)) {
            split(set);
            return true;
        }
        sets_.push_back(set);
        return false;
    }

    /// Most of the walk's time would be cache misses, because each step jumps to another row, level or slice.
    [[gnu::always_inline]] void prefetch_rows(const uint8_t* first, int count) const
    {
        for (int row = 0; row < count; ++row)
            __builtin_prefetch(first + row * width_);
    }

    [[gnu::always_inline]] void prefetch_node(Node node) const
    {
        prefetch_rows(slices_[node.slice].state + node.at - width_, 3);
        source_.prefetch(node);
    }

    [[gnu::always_inline]] void prefetch_children(Node node) const
    {
        if (node.band == 0)
            return;
        const Slice& slice = slices_[node.slice];
        prefetch_rows(slice.state + 2 * node.at - width_, 4);
        if (node.band > 6)
            prefetch_rows(slice.branches + 2 * node.at, 2);
        source_.prefetch(child_of(node, 0));
        source_.prefetch(child_of(node, 2));
    }

    /// Depth first, so that the list of sets stays in the order of the trees and the walk in the cache.
    [[gnu::noinline, gnu::flatten]] void split(Node set)
    {
        if (exhausted())
            return;
        Slice& slice = slices_[set.slice];
        const unsigned branches = slice.branches[set.at];
        if (set.kind == SetKind::slices) {
            split_slices(set);
        } else if (set.kind == SetKind::descendants) {
            slice.state[set.at] |= has_split;
            columns_[set.at].split += columns_[set.at].split < 15;
            const bool found = visit_children(set, branches & 15, branches > 15, [&](Node child, int why, bool sure) {
                return sort_coefficient(child, why, sure);
            });
            set.kind = SetKind::grand_descendants;
            if (branches > 15)
                sort_set(set, after_sibling, !found);
        } else {
            prefetch_children(child_of(set, 0));
            prefetch_children(child_of(set, 2));
            visit_children(set, branches >> 4, false,
                           [&](Node child, int why, bool sure) { return sort_set(child, why, sure); });
        }
    }

    [[gnu::noinline]] void split_slices(Node set)
    {
        const Node root{set.at, set.slice, 0, SetKind::descendants};
        if (forest_.present(set.slice)[strip_ * layout_.strip_size() + set.at])
            sort_coefficient(root, after_sibling, false);
        if (slices_[set.slice].branches[set.at] != 0)
            sort_set(root, after_sibling, false);
        for (const uint16_t child : slices_[set.slice].children)
            sort_set({set.at, child, 0, SetKind::slices}, after_sibling, false);
    }

    [[gnu::noinline, gnu::flatten]] void sort_coefficients()
    {
        size_t kept = 0;
        for (size_t index = 0; index < insignificant_.size() && !exhausted(); ++index) {
            if (index + lookahead < insignificant_.size())
                prefetch_node(insignificant_[index + lookahead]);
            const Node node = insignificant_[index];
            if (test_coefficient(node, retest))
                mark_significant(node);
            else
                insignificant_[kept++] = node;
        }
        insignificant_.resize(kept);
    }

    [[gnu::noinline, gnu::flatten]] void sort_sets()
    {
        std::swap(sets_, waiting_sets_);
        sets_.clear();
        for (size_t index = 0; index < waiting_sets_.size() && !exhausted(); ++index) {
            if (index + set_lookahead < waiting_sets_.size()) {
                const Node next = waiting_sets_[index + set_lookahead];
                prefetch_rows(slices_[next.slice].state + next.at - width_, 3);
                prefetch_rows(slices_[next.slice].branches + next.at, 1);
                prefetch_children(next);
                source_.prefetch_set(next);
            }
            sort_set(waiting_sets_[index], retest, false);
        }
    }

    [[gnu::noinline, gnu::flatten]] void refine()
    {
        const int32_t half = 1 << (plane_ - 1);
        for (size_t index = 0; index < refinable_; ++index) {
            if (index + lookahead < refinable_)
                source_.prefetch(significant_[index + lookahead].node);
            auto& [node, value] = significant_[index];
            // Small values are likelier, by about as much in any picture: learning it would cost time for nothing.
            const unsigned chance = !uses_contexts_ ? 32768 : std::abs(value) >> plane_ < 4 ? 24576 : 29696;
            const bool bit = coder_.code_with((source_.magnitude(node) >> plane_ & 1) != 0, chance);
            if (exhausted())
                return;
            value += (2 * (bit == (value > 0)) - 1) * half;
        }
    }

    static constexpr uint8_t bit_count[16]{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};

    Coder coder_;
    const Source& source_;
    Layout layout_;
    const Forest& forest_;
    int strip_;
    bool uses_contexts_;
    size_t limit_;
    int plane_;
    int pass_ = 0;
    ptrdiff_t width_;
    std::vector<Column> columns_;
    std::vector<Slice> slices_;

    std::vector<Node>& insignificant_;
    std::vector<Node>& sets_;
    std::vector<Node>& waiting_sets_;
    std::vector<Significant>& significant_;
    size_t refinable_ = 0;

    Term activity_terms_[6][4][32]{};
    Term column_terms_[2][4][16]{};
    Term sign_terms_[4][4][5][5]{};
    Term diagonal_sign_terms_[4][5][5]{};
    Term slice_set_terms_[2][4]{};
    Term set_state_terms_[2][2][64]{};
    Term set_split_terms_[2][6][10]{};
    Term set_column_terms_[2][4][2][16]{};
    Term set_size_terms_[2][4][5]{};
};

} // namespace dm::spiht4d
