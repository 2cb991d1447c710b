#include "model/fit/cloud.h"

#include <Eigen/Eigenvalues>
#include <numeric>

namespace dm::fit {
namespace {

constexpr int key_bits = 21;

int root_of(Indices& parents, int index)
{
    while (parents[index] != index)
        index = parents[index] = parents[parents[index]];
    return index;
}

/// For each cell, the first cell of the group that it touches.
Indices join_cells(const CellIndex& cells)
{
    Indices parents(cells.keys().size());
    std::iota(parents.begin(), parents.end(), 0);
    for (int cell = 0; cell < std::ssize(parents); ++cell)
        for (int neighbour = 0; neighbour < 13; ++neighbour) {
            const int other = cells.find(
                CellIndex::moved(cells.keys()[cell], neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1));
            if (other >= 0)
                parents[root_of(parents, other)] = root_of(parents, cell);
        }
    for (int cell = 0; cell < std::ssize(parents); ++cell)
        parents[cell] = root_of(parents, cell);
    return parents;
}

} // namespace

uint64_t CellIndex::key(const Vec3& position) const
{
    constexpr float middle = 1 << (key_bits - 1);
    uint64_t key = 0;
    for (int axis = 0; axis < 3; ++axis) {
        // In this order, min and max also turn NaN into a number.
        const float cell = std::max(1 - middle, std::min(middle - 2, position[axis] * per_metre_));
        key = key << key_bits | static_cast<uint32_t>(static_cast<double>(cell) + middle);
    }
    return key;
}

uint64_t CellIndex::moved(uint64_t key, int x, int y, int z)
{
    constexpr int64_t row = int64_t{1} << key_bits;
    return key + (x * row + y) * row + z;
}

size_t CellIndex::slot(uint64_t key) const
{
    size_t at = scramble(key) & (slots_.size() - 1);
    while (slots_[at] != 0 && keys_[slots_[at] - 1] != key)
        at = (at + 1) & (slots_.size() - 1);
    return at;
}

int CellIndex::insert(uint64_t key)
{
    int& entry = slots_[slot(key)];
    if (entry != 0)
        return entry - 1;
    keys_.push_back(key);
    const int count = entry = static_cast<int>(keys_.size());
    if (3 * keys_.size() > slots_.size()) {
        slots_.assign(4 * slots_.size(), 0);
        for (int index = 0; index < count; ++index)
            slots_[slot(keys_[index])] = index + 1;
    }
    return count - 1;
}

int CloudBuilder::add(const CloudPoint& measured)
{
    const int index = cells_.insert(cells_.key(measured.position));
    if (index == std::ssize(sums_)) {
        sums_.emplace_back();
        counts_.push_back(0);
    }
    CloudPoint& sum = sums_[index];
    sum.position += measured.position;
    sum.normal += measured.normal;
    sum.noise += measured.noise;
    sum.moved |= measured.moved;
    ++counts_[index];
    return index;
}

Cloud CloudBuilder::finish()
{
    for (size_t index = 0; index < sums_.size(); ++index) {
        sums_[index].position /= counts_[index];
        sums_[index].noise /= counts_[index];
        sums_[index].normal.normalize();
    }
    return std::move(sums_);
}

std::vector<Indices> find_clusters(const Cloud& cloud, const Indices& among, float gap)
{
    CellIndex cells(gap);
    Indices cell_of;
    cell_of.reserve(among.size());
    for (const int index : among)
        cell_of.push_back(cells.insert(cells.key(cloud[index].position)));
    const Indices roots = join_cells(cells);
    std::vector<Indices> clusters(roots.size());
    for (size_t at = 0; at < among.size(); ++at)
        clusters[roots[cell_of[at]]].push_back(among[at]);
    std::erase_if(clusters, [](const Indices& cluster) { return cluster.empty(); });
    std::ranges::stable_sort(clusters, std::greater{}, &Indices::size);
    return clusters;
}

Cloud shuffled_subset(const Cloud& cloud, const Indices& indices)
{
    // Ordered by place, so that a body at rest keeps its sample from frame to frame and its pose does not jitter.
    const CellIndex cells(cloud_spacing);
    std::vector<uint64_t> order;
    order.reserve(indices.size());
    for (const int index : indices)
        order.push_back(uint64_t{scramble(cells.key(cloud[index].position))} << 32 | static_cast<uint32_t>(index));
    std::ranges::sort(order);
    Cloud subset;
    subset.reserve(order.size());
    for (const uint64_t entry : order)
        subset.push_back(cloud[static_cast<uint32_t>(entry)]);
    return subset;
}

Spread spread_of(const Cloud& cloud)
{
    const auto count = static_cast<float>(cloud.size());
    Vec3 center = Vec3::Zero();
    for (const CloudPoint& point : cloud)
        center += point.position / count;
    Mat3 covariance = Mat3::Zero();
    for (const CloudPoint& point : cloud)
        covariance += (point.position - center) * (point.position - center).transpose() / count;
    Eigen::SelfAdjointEigenSolver<Mat3> solver;
    solver.computeDirect(covariance);
    return {center, solver.eigenvectors(), solver.eigenvalues().cwiseMax(0).cwiseSqrt()};
}

} // namespace dm::fit
