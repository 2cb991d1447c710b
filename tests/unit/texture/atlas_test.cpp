#include "model/atlas/resample.h"
#include "model/atlas/texture_render.h"
#include "tests/support/expect_error.h"
#include "tests/unit/texture/texture_scene.h"

#include <random>
#include <utility>
#include <zlib.h>

namespace dm::test {
namespace {

Plane<int> owners_of(const Atlas& atlas)
{
    Plane<int> owners(atlas.size(), -1);
    for (size_t triangle = 0; triangle < atlas.triangles().size(); ++triangle)
        for (const TexelRun run : atlas.runs(triangle))
            for (int x = run.x; x < run.x + run.length; ++x)
                EXPECT_EQ(std::exchange(owners(x, run.y), static_cast<int>(triangle)), -1);
    return owners;
}

Plane<uint8_t> mask_of(const AtlasScene& scene, const Camera& camera)
{
    Plane<uint8_t> mask(scene.atlas->size());
    TexelVisibility().find(*scene.atlas, scene.surface, {camera, camera.size}, mask);
    return mask;
}

/// Squares that face +z, each given as its half side and its z, in 1/16 m.
std::shared_ptr<Mesh> squares(std::initializer_list<std::pair<int, int>> list)
{
    auto mesh = std::make_shared<Mesh>();
    mesh->joints.push_back({"root"});
    for (const auto& [half, z] : list) {
        const auto first = static_cast<uint32_t>(mesh->vertices.size());
        for (const auto& [x, y] : {std::pair{-1, -1}, {1, -1}, {1, 1}, {-1, 1}})
            mesh->vertices.push_back({{x * half * 4096, y * half * 4096 + 59000, z * 4096}});
        mesh->triangles.insert(mesh->triangles.end(), {{first, first + 1, first + 2}, {first, first + 2, first + 3}});
    }
    return mesh;
}

AtlasScene scene_of(const std::shared_ptr<const Mesh>& mesh, Size size)
{
    AtlasScene scene;
    scene.surface.add(mesh, ActorPose::rest(mesh->joints));
    scene.atlas = AtlasCache().atlas(scene.surface, size);
    return scene;
}

TEST(Atlas, GivesEachTriangleRoomOfItsOwn)
{
    const AtlasScene scene = AtlasSceneCache().scene({}, resting_pose(), {384, 256});
    const Plane<int> owners = owners_of(*scene.atlas);
    EXPECT_GT(std::ranges::count_if(owners, [](int owner) { return owner >= 0; }), 384 * 256 / 2);
    for (size_t index = 0; index < scene.atlas->triangles().size(); ++index) {
        const auto [x, y] = scene.atlas->triangles()[index].anchor;
        for (const int owner : {owners(x, y), owners(x + 1, y), owners(x, y + 1), owners(x + 1, y + 1)}) {
            ASSERT_GE(owner, 0);
            // The texels around a triangle's middle belong to it or to one close by on the body.
            const Point& here = scene.surface.vertices[scene.surface.triangles[index][0]];
            const Point& there = scene.surface.vertices[scene.surface.triangles[owner][0]];
            EXPECT_LT(std::hypot(here[0] - there[0], here[1] - there[1], here[2] - there[2]), DM_METRE / 5) << index;
        }
    }
}

TEST(Atlas, StaysTheSameWhenTheBodyChangesShape)
{
    AtlasSceneCache cache;
    const AtlasScene first = cache.scene({}, resting_pose(), {64, 64});
    Model model{{Body{}}};
    model.bodies[0].shape[0] *= 2;
    const AtlasScene second = cache.scene(model.to_side_data(), resting_pose(), {64, 64});
    EXPECT_NE(first.surface.vertices, second.surface.vertices);
    EXPECT_EQ(first.atlas, second.atlas);
}

// Streams leave their masks to the decoder, so a change here breaks every stored file.
TEST(Atlas, MasksAreFixedByTheFormat)
{
    const Camera camera{
        {160, 160}, {208, 0, 80, 0, 208, 80, 0, 0, 1}, {0.8, 0, -0.6, 0, -1, 0, -0.6, 0, -0.8}, {0, 0.9, 3}, {}};
    const Plane<uint8_t> mask = mask_of(AtlasSceneCache().scene({}, resting_pose(), {256, 256}), camera);
    EXPECT_EQ(crc32(0, mask.row(0), 256 * 256), 3367263476U);
}

TEST(Atlas, RefusesASizeTooSmallForItsPatches)
{
    EXPECT_TRUE(fails_with([] { AtlasSceneCache().scene({}, resting_pose(), {16, 16}); }, "too small"));
}

TEST(Atlas, SurvivesRandomAndDegenerateTriangles)
{
    std::mt19937 random(1);
    for (const int extent : {1, 40, DM_METRE, max_mesh_coordinate}) {
        const auto mesh = squares({});
        std::uniform_int_distribution<int32_t> coordinate(-extent, extent);
        for (int index = 0; index < 30; ++index)
            mesh->vertices.push_back({{coordinate(random), coordinate(random), coordinate(random)}});
        std::uniform_int_distribution<uint32_t> vertex(0, 29);
        for (int index = 0; index < 200; ++index)
            mesh->triangles.push_back({vertex(random), vertex(random), vertex(random)});
        const AtlasScene scene = scene_of(mesh, {96, 96});
        const Plane<int> owners = owners_of(*scene.atlas);
        const Plane<uint8_t> mask = mask_of(scene, ring_camera(0));
        EXPECT_TRUE(std::ranges::equal(mask, owners, [](uint8_t used, int owner) { return !used || owner >= 0; }));
    }
}

TEST(TexelVisibility, CastsTheShadowOfWhatIsInFront)
{
    const AtlasScene scene = scene_of(squares({{12, 0}, {4, 16}}), {128, 128});
    const auto seen_share = [&](double angle, int square) {
        const Plane<uint8_t> mask = mask_of(scene, ring_camera(angle));
        const Plane<int> owners = owners_of(*scene.atlas);
        double seen = 0;
        double all = 0;
        for (int index = 0; index < 128 * 128; ++index) {
            const bool counts = owners.row(0)[index] >> 1 == square;
            all += counts;
            seen += counts && mask.row(0)[index];
        }
        return seen / all;
    };
    // From 3 m, a square 1 m in front throws a shadow 1.5 times its side: a quarter of the large one.
    EXPECT_NEAR(seen_share(0, 0), 0.75, 0.02);
    EXPECT_EQ(seen_share(0, 1), 1);
    // An open mesh shows its back.
    EXPECT_EQ(seen_share(3.1416, 0), 1);
    EXPECT_EQ(seen_share(3.1416, 1), 0);
}

/// Paints each camera's image, moves it into the atlas, and draws the result for another camera.
template <class Paint>
Plane<Rgb> through_the_atlas(int views, const Camera& target, const Paint& paint)
{
    const Rig rig = ring_of_atlases(views, {256, 256});
    const AtlasScene scene = AtlasSceneCache().scene({}, resting_pose(), {256, 256});
    Plane<Rgb> atlases(rig.frame_size);
    Raster raster;
    std::vector<Plane<Rgb>> images(views);
    std::vector<AtlasView> inputs;
    for (int view = 0; view < views; ++view) {
        const FixedCamera camera = atlas_camera(rig.views[view]);
        raster.draw(scene.surface, camera);
        Plane<Rgb>& image = images[view] = Plane<Rgb>(camera.size());
        for (int y = 0; y < image.height(); ++y)
            for (int x = 0; x < image.width(); ++x)
                image(x, y) = raster.triangle(x, y) == no_triangle ? Rgb{0, 0, 255} : paint(view, x, y);
        inputs.push_back({camera, image, atlases.view().crop(rig.views[view].rect)});
    }
    AtlasResampler().resample(scene, inputs, 2, Executor());
    TextureRenderer renderer;
    renderer.set_frame(atlases, rig, {}, resting_pose(), Executor());
    raster.draw(scene.surface, {target, target.size});
    Plane<Rgb> picture(target.size);
    renderer.draw(raster, target, picture);
    return picture;
}

TEST(TextureRenderer, GivesACameraItsOwnImageBackWithoutTheBackground)
{
    const auto paint = [](int view, int x, int y) {
        return Rgb{static_cast<uint8_t>(128 + 100 * std::sin(x * 0.7) * std::sin(y * 0.6)),
                   static_cast<uint8_t>(20 + 60 * view), 0};
    };
    const Plane<Rgb> picture = through_the_atlas(4, ring_camera(0), paint);
    double squares_sum = 0;
    int count = 0;
    for (int y = 0; y < picture.height(); ++y) {
        for (int x = 0; x < picture.width(); ++x) {
            if (picture(x, y) == Rgb{})
                continue;
            squares_sum += std::pow(picture(x, y).r - paint(0, x, y).r, 2) + std::pow(picture(x, y).g - 20, 2) +
                           std::pow(picture(x, y).b, 2);
            ++count;
        }
    }
    EXPECT_GT(count, 2000);
    EXPECT_LT(std::sqrt(squares_sum / count), 1.5);
}

TEST(TextureRenderer, BlendsTheTwoNearestViewsBetweenThem)
{
    const Plane<Rgb> picture = through_the_atlas(8, ring_camera(6.2832 / 16), [](int view, int /*x*/, int /*y*/) {
        return view == 0 ? Rgb{200, 0, 0} : view == 1 ? Rgb{0, 200, 0} : Rgb{0, 0, 200};
    });
    const Rgb chest = picture(80, 55);
    EXPECT_NEAR(chest.r, 100, 10);
    EXPECT_NEAR(chest.g, 100, 10);
    EXPECT_LT(chest.b, 12);
}

} // namespace
} // namespace dm::test
