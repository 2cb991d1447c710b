#pragma once

#include "model/body/mesh.h"
#include "model/motion/asset.h"

namespace dm {

/// How a mesh is coloured. It stays with the file: side data holds geometry alone.
struct Appearance {
    struct Material {
        std::array<float, 3> color{1, 1, 1}; ///< for when there is no image
        Bytes image;                         ///< as a file, such as a PNG
    };
    struct Face {
        uint32_t material = 0;
        std::array<std::array<float, 2>, 3> uv{}; ///< v runs up the image
    };

    std::vector<Material> materials;
    std::vector<Face> faces; ///< one per triangle
};

/// All meshes of a file that Assimp reads, as one, in metres, with positions rounded to 1/4096 m and weights to 1/32.
/// A file with no skin and no animation gives a rigid object of one joint.
Mesh import_mesh(const Asset& asset, Appearance* appearance = nullptr);

} // namespace dm
