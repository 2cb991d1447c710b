#include "avcodec/modelvideo/appearance_coder.h"

#include "avcodec/modelvideo/mixing.h"
#include "avcodec/modelvideo/still.h"

namespace dm::modelvideo {
namespace {

constexpr int vertex_color_step = 4;

/// For each vertex, the lower-numbered corners of its triangles, repeats included.
std::vector<std::vector<uint32_t>> earlier_neighbours(const Mesh& mesh)
{
    std::vector<std::vector<uint32_t>> neighbours(mesh.vertices.size());
    for (const Triangle& triangle : mesh.triangles)
        for (const uint32_t vertex : triangle)
            for (const uint32_t other : triangle)
                if (other < vertex)
                    neighbours[vertex].push_back(other);
    return neighbours;
}

/// A vertex that no camera saw takes the colour that its neighbours predict, which costs least.
template <class Coder>
void code_vertex_colors(Coder& coder, int step, const SeenColors* seen, Paint& paint)
{
    std::vector<std::vector<uint32_t>> neighbours = earlier_neighbours(*paint.mesh);
    std::vector<MixedNumber<2>> models(plane_count, MixedNumber<2>(64));
    for (int vertex = 0; vertex < std::ssize(paint.colors); ++vertex) {
        if (neighbours[vertex].empty() && vertex > 0)
            neighbours[vertex].push_back(vertex - 1);
        std::array<int, plane_count> changes{};
        for (int plane = 0; plane < plane_count; ++plane) {
            int64_t sum = 0;
            int low = 255;
            int high = 0;
            for (const uint32_t other : neighbours[vertex]) {
                sum += paint.colors[other][plane];
                low = std::min<int>(low, paint.colors[other][plane]);
                high = std::max<int>(high, paint.colors[other][plane]);
            }
            const int64_t count = std::ssize(neighbours[vertex]);
            const int expected = count > 0 ? static_cast<int>((sum + count / 2) / count) : 128;
            int change = 0;
            if (seen && (*seen)[plane](vertex, 0).weight > 0)
                change = static_cast<int>(std::lround(((*seen)[plane](vertex, 0).mean() - expected) / step));
            const MixedNumber<2>::Contexts contexts{log_class(std::max(high - low, 0) / step, 7),
                                                    signed_class(changes[0], 4) * 5 + signed_class(changes[1], 2)};
            changes[plane] = models[plane].code(coder, change, contexts, contexts);
            paint.colors[vertex][plane] = std::clamp(expected + changes[plane] * step, 0, 255);
        }
    }
}

void take_texels(const Picture& atlas, Paint& paint)
{
    for_each_position(atlas.size(), [&](int x, int y) {
        paint.colors[y * atlas.size().width + x] = {atlas.planes[0](x, y), atlas.planes[1](x / 2, y / 2),
                                                    atlas.planes[2](x / 2, y / 2)};
    });
}

} // namespace

void write_paint(const SeenColors& seen, int still_step, Paint& paint, Bytes& payload)
{
    ByteWriter writer(payload);
    writer.varint(paint.atlas ? paint.atlas->size().width : 0);
    if (paint.atlas) {
        Picture atlas;
        atlas.planes = {filled_means(seen[0]), filled_means(halved(seen[1])), filled_means(halved(seen[2]))};
        const CodedStill coded = encode_still(atlas, StillCoder::surpluses, still_step);
        writer.block(coded.data);
        take_texels(coded.decoded, paint);
    } else {
        RangeEncoder coder;
        code_vertex_colors(coder, vertex_color_step, &seen, paint);
        writer.varint(vertex_color_step);
        writer.block(coder.finish());
    }
}

void write_view_offsets(const Appearance& appearance, Bytes& payload)
{
    for (const auto& offsets : appearance.view_offsets)
        for (const int offset : offsets)
            ByteWriter(payload).fixed(static_cast<int8_t>(offset));
}

Appearance read_appearance(ByteSpan payload, const Surface& surface, size_t view_count)
{
    ByteReader reader(payload, "the appearance chunk");
    Appearance appearance;
    int64_t texels = 0;
    for (const Surface::Actor& actor : surface.actors) {
        const int side = reader.ranged(0, 2048, "an atlas's side");
        if ((texels += side * side) > max_atlas_texels || (side > 0 && side < 64))
            fail_data("the appearance chunk holds an atlas of side ", side, ", which is too small or over the total");
        Paint& paint = appearance.paints.emplace_back(actor, side);
        if (side > 0) {
            take_texels(decode_still(reader.block(), {side, side}), paint);
        } else {
            const int step = reader.ranged(1, 255, "the step of vertex colours");
            RangeDecoder coder(reader.block());
            code_vertex_colors(coder, step, nullptr, paint);
        }
    }
    appearance.view_offsets.resize(view_count);
    for (auto& offsets : appearance.view_offsets)
        for (int& offset : offsets)
            offset = (reader.u8() ^ 128) - 128;
    return appearance;
}

} // namespace dm::modelvideo
