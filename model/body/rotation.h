// The proxy's fixed-point values as floating-point vectors and matrices: for filters and searches, not decoders.
#pragma once

#include "model/body/fixed.h"

#include <Eigen/Core>

namespace dm {

/// Metres.
inline Eigen::Vector3d point_to_vector(const Point& point)
{
    return {to_metres(point[0]), to_metres(point[1]), to_metres(point[2])};
}

/// Throws unless the coordinates are finite and in range.
Point vector_to_point(const Eigen::Vector3d& metres);

Eigen::Matrix3d rotation_to_matrix(const Rotation& rotation);

inline Eigen::Matrix3d angles_to_matrix(const Angles& angles)
{
    return rotation_to_matrix(fixed_rotation(angles));
}

/// Of the two sets of angles that give a rotation, the one nearer to `hint`. Throws unless the matrix is finite.
Angles matrix_to_angles(const Eigen::Matrix3d& rotation, const Angles& hint = {});

} // namespace dm
