#pragma once

#include "model/motion/humanoid.h"

namespace dm {

/// The proportions that make the built-in body most like a person's mesh, as a tailor would measure them.
BodyShape shape_like(const Mesh& mesh, const Humanoid& humanoid);

/// For each vertex, the HumanJoint that it mostly follows.
std::vector<int> vertex_roles(const Mesh& mesh, const Humanoid& humanoid);

} // namespace dm
