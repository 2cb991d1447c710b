// What the mesh and the animation importers share.
#pragma once

#include "model/motion/asset.h"
#include "model/motion/motion.h"

#include <assimp/Importer.hpp>
#include <assimp/scene.h>
#include <map>

namespace dm {

Eigen::Affine3d to_affine(const aiMatrix4x4& matrix);

/// A file as Assimp reads it, in metres.
class ImportedScene {
public:
    struct Node {
        const aiNode* source;
        int parent;
        Eigen::Affine3d world;
        int joint; ///< the joint that it is or hangs from
    };

    explicit ImportedScene(const Asset& asset);

    [[nodiscard]] const aiScene& scene() const { return *scene_; }
    /// From the file's unit to metres.
    [[nodiscard]] const Eigen::Affine3d& base() const { return base_; }
    /// Parents come first.
    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
    /// -1 if there is none of that name.
    [[nodiscard]] int find_node(const aiString& name) const;

    /// The nodes that move the skin, or without a skin the animated ones, and those that join them into one tree.
    /// Their rest is the pose that the file shows when nothing is animated.
    [[nodiscard]] const RestPose& rest() const { return rest_; }
    [[nodiscard]] const std::vector<int>& joint_nodes() const { return joint_nodes_; }

private:
    void list_nodes();
    [[nodiscard]] std::vector<int> moving_nodes() const;
    void choose_joints(const std::vector<int>& moving);

    Assimp::Importer importer_;
    const aiScene* scene_ = nullptr;
    Eigen::Affine3d base_ = Eigen::Affine3d::Identity();
    std::vector<Node> nodes_;
    std::map<std::string, int> node_names_;
    RestPose rest_;
    std::vector<int> joint_nodes_;
};

} // namespace dm
