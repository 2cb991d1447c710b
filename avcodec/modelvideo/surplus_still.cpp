#include "avcodec/modelvideo/surplus_still.h"

#include "avcodec/modelvideo/eed.h"
#include "avcodec/modelvideo/surplus.h"
#include "avcodec/modelvideo/surplus_model.h"

#include <optional>
#include <utility>

namespace dm::modelvideo {
namespace {

constexpr std::array<int, 2> inpainting_steps{16, 32};
constexpr int max_inpainting_rounds = 4;
constexpr int enlargement_contrast = 32;

/// For each level, the finest first, the picture and its surpluses. The last level is one sample.
struct Levels {
    std::vector<Field> pictures, surpluses;

    Levels() = default;
    explicit Levels(Field picture)
    {
        for (int level = halvings(picture.size()); level > 0; --level) {
            surpluses.push_back(to_surpluses(picture));
            pictures.push_back(std::exchange(picture, even_samples(surpluses.back())));
        }
        pictures.push_back(std::move(picture));
    }
};

/// The level above in its places, and the surpluses that diffusion gives its enlargement.
Field foresee(const Field& coarse, Size size, const std::optional<Conductances>& guide)
{
    const auto with_coarse = [&](Field surpluses) {
        for_each_position(coarse.size(), [&](int x, int y) { surpluses(2 * x, 2 * y) = coarse(x, y); });
        return surpluses;
    };
    Field picture = from_surpluses(with_coarse(Field(size)));
    if (guide)
        diffuse(*guide, inpainting_steps, picture);
    else
        diffuse(edge_conductances(picture, enlargement_contrast), inpainting_steps, picture);
    return with_coarse(to_surpluses(std::move(picture)));
}

/// Diffusion fills in the surpluses that are not stored, while the stored points and the level above stay as they are.
/// A surplus that was not stored is small, which bounds what diffusion may do. The encoder says when to stop.
template <class Coder>
Field inpaint_level(Coder& coder, const LevelContext& context, const Plane<int16_t>& values,
                    std::optional<Conductances> conductances, const Field* target)
{
    Field stored(values.size());
    for_each_position(values.size(), [&](int x, int y) {
        stored(x, y) = is_surplus(x, y)
                           ? std::clamp<int64_t>(int64_t{values(x, y)} * context.unit(x, y), -max_surplus, max_surplus)
                           : context.expected(x, y);
    });
    Field picture = from_surpluses(stored);
    if (!conductances)
        conductances = edge_conductances(picture, std::clamp(context.step >> 6, 1, 1023));
    const int bound = 5 * context.step >> 4;
    for (int round = 0; round < max_inpainting_rounds; ++round) {
        Field next;
        const auto advance = [&] {
            next = picture;
            diffuse(*conductances, inpainting_steps, next);
            next = to_surpluses(std::move(next));
            for_each_position(values.size(), [&](int x, int y) {
                next(x, y) =
                    is_surplus(x, y) && values(x, y) == 0 ? std::clamp(next(x, y), -bound, bound) : stored(x, y);
            });
            next = from_surpluses(std::move(next));
        };
        if (target)
            advance();
        if (coder.code_bits(target && squared_distance(*target, next) < squared_distance(*target, picture), 1) == 0)
            break;
        if (!target)
            advance();
        picture = std::move(next);
    }
    return picture;
}

/// `source` is empty in the decoder, and `luma` while luma is coded.
template <class Coder>
Field code_levels(Coder& coder, SurplusModel& model, Size size, int step, const Levels& source, const Levels& luma)
{
    Field picture({1, 1});
    const int mean = Coder::is_encoder ? std::clamp((source.pictures.back()(0, 0) + 8) / 16, 0, 1023) : 0;
    picture(0, 0) = 16 * static_cast<int>(coder.code_bits(mean, 10));
    Plane<int16_t> values;
    for (int level = halvings(size) - 1; level >= 0; --level) {
        std::optional<Conductances> guide;
        if (!luma.pictures.empty())
            guide = edge_conductances(luma.pictures[level], enlargement_contrast);
        const Field expected = foresee(picture, in_cells(size, level), guide);
        // An error at this level is spread over 4^level samples.
        const LevelContext context{level, std::max(step >> level, 16), expected, values,
                                   guide ? &luma.surpluses[level] : nullptr};
        values = model.code(coder, context, Coder::is_encoder ? &source.surpluses[level] : nullptr);
        picture = inpaint_level(coder, context, values, std::move(guide),
                                Coder::is_encoder ? &source.pictures[level] : nullptr);
    }
    return picture;
}

} // namespace

template <class Coder>
Picture code_surplus_still(Coder& coder, Size size, int step, const Picture* source)
{
    Picture decoded;
    SurplusModel model;
    Levels luma;
    for (int plane = 0; plane < plane_count; ++plane) {
        const Field field = code_levels(coder, model, in_cells(size, plane_shift(plane)), step,
                                        source ? Levels(to_field(source->planes[plane])) : Levels(), luma);
        decoded.planes[plane] = to_samples(field);
        if (plane == 0)
            luma = Levels(even_samples(to_surpluses(field)));
    }
    return decoded;
}

template Picture code_surplus_still(RangeEncoder&, Size, int, const Picture*);
template Picture code_surplus_still(RangeDecoder&, Size, int, const Picture*);

} // namespace dm::modelvideo
