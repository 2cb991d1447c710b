#include "avcodec/proxydepth/bitplane/residue_tile.h"

#include "avcodec/common/bilevel.h"
#include "avcodec/proxydepth/bitplane/tile_masks.h"

namespace dm::proxydepth {
namespace {

/// An R frame is a D frame with no frame before it. Differences are from the decoded residue, so errors never add up.
class ResidueTile final : public ProxyTileCoder {
public:
    explicit ResidueTile(const PlaneBudget* budget) : budget_(budget) {}

    void encode(const TileFrame& frame, PlaneView<const uint16_t> depth, ByteWriter& writer) override
    {
        start(frame, depth.size());
        masks_.find(depth, frame.encoding);
        for (const BitMask& layer : masks_.layers)
            write_mask(layer, writer);
        place_proxy(frame, depth.size());
        if (frame.is_key) {
            rule_ = guess_.choose_rule(depth, frame.encoding);
            rule_.write(writer);
        }
        predict(frame);

        size_t index = 0;
        for_each_set(masks_.valid(), [&](int x, int y) {
            if (depth(x, y) > frame.max_code)
                fail_data("a pixel is ", depth(x, y), ", but its pixel format ends at ", frame.max_code);
            magnitudes_[index] = static_cast<uint16_t>(std::abs(depth(x, y) - estimates_[index]));
            ++index;
        });
        const PlaneRange range = PlaneRange::choose(magnitudes_, *budget_);
        index = 0;
        for_each_set(masks_.valid(), [&](int x, int y) {
            magnitudes_[index] = range.keep(magnitudes_[index]);
            sign(x, y) = magnitudes_[index] != 0 && depth(x, y) < estimates_[index];
            ++index;
        });
        write_planes(range, writer);
        reconstruct(frame, [](int, int, uint16_t) {});
    }

    void decode(const TileFrame& frame, ByteReader& reader, PlaneView<uint16_t> picture) override
    {
        start(frame, picture.size());
        masks_.clear(picture.size(), frame.encoding);
        for (BitMask& layer : masks_.layers)
            read_mask(reader, layer);
        place_proxy(frame, picture.size());
        if (frame.is_key)
            rule_ = UncoveredRule::read(reader);
        predict(frame);
        read_planes(reader);
        masks_.paint_holes(picture, frame.encoding);
        reconstruct(frame, [&](int x, int y, uint16_t code) { picture(x, y) = code; });
    }

private:
    uint8_t& sign(int x, int y) { return bilevel_(x - box_.x, y - box_.y); }

    void clear_bilevel(const Rect& box)
    {
        bilevel_.resize(box.size());
        std::ranges::fill(bilevel_, 0);
    }

    void start(const TileFrame& frame, Size size)
    {
        std::swap(masks_, earlier_);
        if (!frame.is_key)
            return;
        earlier_.clear(size, frame.encoding);
        residues_.resize(size);
        mean_residue_ = 0;
    }

    void write_mask(const BitMask& mask, ByteWriter& writer)
    {
        const Rect box = bounds_of(mask);
        writer.varint(box.width);
        if (box.empty())
            return;
        for (const int number : {box.height, box.x, box.y})
            writer.varint(number);
        clear_bilevel(box);
        for_each_set(mask, [&](int x, int y) { bilevel_(x - box.x, y - box.y) = 1; });
        writer.block(encode_jbig(bilevel_));
    }

    void read_mask(ByteReader& reader, BitMask& mask)
    {
        Rect box;
        box.width = reader.ranged(0, mask.size().width, "a mask's width");
        if (box.width == 0)
            return;
        box.height = reader.ranged(1, mask.size().height, "a mask's height");
        box.x = reader.ranged(0, mask.size().width - box.width, "a mask's left edge");
        box.y = reader.ranged(0, mask.size().height - box.height, "a mask's top edge");
        bilevel_.resize(box.size());
        decode_jbig(reader.block(), bilevel_);
        for (int y = 0; y < box.height; ++y)
            for (int x = 0; x < box.width; ++x)
                if (bilevel_(x, y) != 0)
                    mask.set(box.x + x, box.y + y, true);
    }

    void place_proxy(const TileFrame& frame, Size size)
    {
        box_ = bounds_of(masks_.valid());
        guess_.assign(size, box_, frame.proxy);
    }

    /// Finds what each valid pixel decodes to with no planes at all.
    void predict(const TileFrame& frame)
    {
        estimates_.clear();
        for_each_set(masks_.valid(), [&](int x, int y) {
            const int residue = earlier_.valid().get(x, y) ? residues_(x, y) : mean_residue_;
            estimates_.push_back(valid_code(guess_.at(x, y, rule_) + residue, 1, frame.encoding, frame.max_code));
        });
        magnitudes_.assign(estimates_.size(), 0);
        clear_bilevel(box_);
    }

    void write_planes(PlaneRange range, ByteWriter& writer) const
    {
        writer.varint(range.count);
        if (range.count == 0)
            return;
        writer.varint(range.low);
        writer.block(encode_jbig(bilevel_));
        writer.bytes(pack_planes(magnitudes_, range));
    }

    void read_planes(ByteReader& reader)
    {
        PlaneRange range;
        range.count = reader.ranged(0, box_.empty() ? 0 : max_planes, "the count of bit planes");
        if (range.count == 0)
            return;
        range.low = reader.ranged(0, max_planes - range.count, "the lowest bit plane");
        decode_jbig(reader.block(), bilevel_);
        unpack_planes(reader.rest(), range, magnitudes_);
    }

    /// A cut magnitude falls short of the source, so stepping on from an invalid code only comes nearer to it.
    template <class Output>
    void reconstruct(const TileFrame& frame, const Output& output)
    {
        size_t index = 0;
        int64_t sum = 0;
        for_each_set(masks_.valid(), [&](int x, int y) {
            const int direction = sign(x, y) != 0 ? -1 : 1;
            const uint16_t code = valid_code(estimates_[index] + direction * magnitudes_[index], direction,
                                             frame.encoding, frame.max_code);
            output(x, y, code);
            sum += residues_(x, y) = code - guess_.at(x, y, rule_);
            ++index;
        });
        mean_residue_ = index == 0 ? 0 : static_cast<int>(sum / static_cast<int64_t>(index));
    }

    const PlaneBudget* budget_;
    TileMasks masks_, earlier_;
    Rect box_; ///< round the valid pixels
    ProxyGuess guess_;
    UncoveredRule rule_; ///< fixed within a block, or the running residues would lose their meaning
    Plane<int32_t> residues_;
    int mean_residue_ = 0;
    std::vector<uint16_t> estimates_, magnitudes_; ///< of the valid pixels, in raster order
    Plane<uint8_t> bilevel_;                       ///< a mask, and later the signs within box_
};

} // namespace

std::unique_ptr<ProxyTileCoder> make_residue_tile(const PlaneBudget* budget)
{
    return std::make_unique<ResidueTile>(budget);
}

} // namespace dm::proxydepth
