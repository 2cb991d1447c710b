#include "model/motion/imported_scene.h"

#include <assimp/IOSystem.hpp>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>

namespace dm {
namespace {

/// Stands in for the file system, so that Assimp reads only what the asset allows.
class AssetFiles final : public Assimp::IOSystem {
public:
    AssetFiles(const Asset& asset, std::string main_name) : asset_(asset), main_name_(std::move(main_name)) {}

    bool Exists(const char* name) const override { return find(name) != nullptr; }
    [[nodiscard]] char getOsSeparator() const override { return '/'; }
    void Close(Assimp::IOStream* stream) override { delete stream; }

    Assimp::IOStream* Open(const char* name, const char* /*mode*/) override
    {
        const Bytes* bytes = find(name);
        return bytes ? new Assimp::MemoryIOStream(bytes->data(), bytes->size()) : nullptr;
    }

private:
    const Bytes* find(std::string name) const
    {
        name.erase(0, name.starts_with("./") ? 2 : 0);
        if (name == main_name_)
            return &asset_.bytes;
        const auto [entry, is_new] = opened_.try_emplace(name);
        std::optional<Bytes>& bytes = entry->second;
        if (is_new && asset_.open_beside)
            bytes = asset_.open_beside(name);
        return bytes ? &*bytes : nullptr;
    }

    const Asset& asset_;
    std::string main_name_;
    mutable std::map<std::string, std::optional<Bytes>> opened_;
};

double metres_per_unit(const aiScene& scene)
{
    // FBX alone states its unit this way, in centimetres.
    float narrow = 0;
    double wide = 0;
    if (scene.mMetaData && scene.mMetaData->Get("UnitScaleFactor", narrow))
        wide = narrow;
    else if (scene.mMetaData)
        scene.mMetaData->Get("UnitScaleFactor", wide);
    return wide > 0 ? wide / 100 : 1;
}

} // namespace

Eigen::Affine3d to_affine(const aiMatrix4x4& matrix)
{
    Eigen::Affine3d affine = Eigen::Affine3d::Identity();
    for (unsigned row = 0; row < 3; ++row)
        for (unsigned column = 0; column < 4; ++column)
            affine(row, column) = matrix[row][column];
    return affine;
}

ImportedScene::ImportedScene(const Asset& asset)
{
    const std::string main_name = asset.name.substr(asset.name.find_last_of('/') + 1);
    importer_.SetIOHandler(new AssetFiles(asset, main_name));
    importer_.SetPropertyBool(AI_CONFIG_IMPORT_FBX_PRESERVE_PIVOTS, false);
    importer_.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    scene_ = importer_.ReadFile(main_name, aiProcess_Triangulate | aiProcess_ValidateDataStructure);
    if (!scene_ || !scene_->mRootNode)
        fail_data("cannot read ", asset.name, " as a 3D scene: ", importer_.GetErrorString());
    base_.scale(metres_per_unit(*scene_));
    list_nodes();
    for (const Node& node : nodes_)
        if (!node.world.matrix().allFinite())
            fail_data(asset.name, ": the transform of node ", node.source->mName.C_Str(), " is not a finite number");
    choose_joints(moving_nodes());
    if (rest_.size() > max_joints)
        fail_data(asset.name, " has ", rest_.size(), " joints, over the limit of ", max_joints);
}

void ImportedScene::list_nodes()
{
    for (std::vector<std::pair<const aiNode*, int>> pending{{scene_->mRootNode, -1}}; !pending.empty();) {
        const auto [source, parent] = pending.back();
        pending.pop_back();
        const auto index = static_cast<int>(nodes_.size());
        nodes_.push_back(
            {source, parent, (parent < 0 ? base_ : nodes_[parent].world) * to_affine(source->mTransformation), 0});
        node_names_.emplace(source->mName.C_Str(), index);
        for (unsigned child = source->mNumChildren; child-- > 0;)
            pending.emplace_back(source->mChildren[child], index);
    }
}

int ImportedScene::find_node(const aiString& name) const
{
    const auto found = node_names_.find(name.C_Str());
    return found == node_names_.end() ? -1 : found->second;
}

std::vector<int> ImportedScene::moving_nodes() const
{
    std::vector<int> moving;
    const auto has_weight = [](const aiVertexWeight& weight) { return weight.mWeight > 0; };
    for (const aiMesh* mesh : std::span(scene_->mMeshes, scene_->mNumMeshes))
        for (const aiBone* bone : std::span(mesh->mBones, mesh->mNumBones))
            if (std::ranges::any_of(std::span(bone->mWeights, bone->mNumWeights), has_weight))
                moving.push_back(find_node(bone->mName));
    if (moving.empty())
        for (const aiAnimation* animation : std::span(scene_->mAnimations, scene_->mNumAnimations))
            for (const aiNodeAnim* channel : std::span(animation->mChannels, animation->mNumChannels))
                moving.push_back(find_node(channel->mNodeName));
    std::erase(moving, -1);
    return moving.empty() ? std::vector{0} : moving;
}

void ImportedScene::choose_joints(const std::vector<int>& moving)
{
    std::vector<size_t> below(nodes_.size());
    for (const int node : moving)
        ++below[node];
    size_t root = 0;
    for (size_t index = nodes_.size() - 1; index > 0; --index) {
        below[nodes_[index].parent] += below[index];
        root = root == 0 && below[index] == moving.size() ? index : root;
    }
    for (size_t index = root; index < nodes_.size(); ++index) {
        Node& node = nodes_[index];
        node.joint = index == root ? -1 : nodes_[node.parent].joint;
        if (below[index] == 0)
            continue;
        const std::string name = node.source->mName.C_Str();
        rest_.push_back({name.substr(name.size() - std::min<size_t>(name.size(), DM_NAME_SIZE - 1)), node.joint,
                         node.world.translation()});
        node.joint = static_cast<int>(joint_nodes_.size());
        joint_nodes_.push_back(static_cast<int>(index));
    }
}

} // namespace dm
