// The covariance of least squares takes each residual to be independent, so it shrinks without end as points are
// added. But the gaps on one wall or tree share their errors: the angle of incidence, the sampling, the wind. So the
// overlap is cut into blocks, and the covariance is the jackknife's: the sum of the squares of how far the pose would
// move without each block. Errors that a block shares then count once, and an axis that few blocks hold is loose.
#include "pipeline/refine/fit_precision.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>

namespace gravreg {
namespace {

using Gaps = std::vector<SurfaceGap>::iterator;

constexpr int kHalvings = 5;
constexpr double kDamping = 1e-9;
constexpr double kLeastKept = 0.1;    // of a block's stiffness stays without it, or a sole wall could never be spared
constexpr double kLeastShare = 0.01;  // of an axis's stiffness that is taken to be real

struct Block {
    Matrix6d stiffness = Matrix6d::Zero();
    Vector6d pull = Vector6d::Zero();
};

Vector6d row_of(const SurfaceGap& gap) {
    return plane_row(gap.arm, (gap.fixed_normal + gap.moving_normal).normalized());
}

/// Halves the gaps across their longest side, again and again.
void cut_blocks(Gaps begin, Gaps end, int halvings, std::vector<Block>& blocks) {
    if (halvings == 0 || end - begin < 2) {
        Block& block = blocks.emplace_back();
        for (auto gap = begin; gap != end; ++gap) {
            const Vector6d row = row_of(*gap);
            block.stiffness.noalias() += gap->weight * row * row.transpose();
            block.pull += gap->weight * gap->gap * row;
        }
        return;
    }
    Eigen::AlignedBox3d box;
    for (auto gap = begin; gap != end; ++gap) box.extend(gap->arm);
    Eigen::Index axis = 0;
    box.sizes().maxCoeff(&axis);
    const auto middle = begin + (end - begin) / 2;
    std::nth_element(begin, middle, end, [&](const auto& a, const auto& b) { return a.arm[axis] < b.arm[axis]; });
    cut_blocks(begin, middle, halvings - 1, blocks);
    cut_blocks(middle, end, halvings - 1, blocks);
}

/// Noise in the normals makes a bare wall seem to resist a slide along it. It averages out when one scan's normals are
/// paired with the other's. Returns the matrix that takes a true error of the pose to the one that the fit can see.
Matrix6d real_share(const std::vector<SurfaceGap>& gaps, const Matrix6d& stiffness) {
    Matrix6d paired = Matrix6d::Zero();
    for (const SurfaceGap& gap : gaps) {
        paired.noalias() +=
            gap.weight * plane_row(gap.arm, gap.fixed_normal) * plane_row(gap.arm, gap.moving_normal).transpose();
    }
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d> modes((paired + paired.transpose()) / 2, stiffness);
    const Matrix6d& motions = modes.eigenvectors();  // V, for which V' stiffness V is the identity
    return motions * modes.eigenvalues().cwiseMax(kLeastShare).asDiagonal() * motions.transpose() * stiffness;
}

}  // namespace

Matrix6d fit_precision(std::vector<SurfaceGap> gaps, double least_gap) {
    std::vector<Block> blocks;
    cut_blocks(gaps.begin(), gaps.end(), kHalvings, blocks);
    Matrix6d stiffness = Matrix6d::Zero();
    for (const Block& block : blocks) stiffness += block.stiffness;
    stiffness.diagonal().head<3>().array() += kDamping * stiffness.diagonal().head<3>().mean();
    stiffness.diagonal().tail<3>().array() += kDamping * stiffness.diagonal().tail<3>().mean();

    // A few blocks may agree by chance, so half of the estimate is what independent gaps would give.
    double squares = 0;
    for (const SurfaceGap& gap : gaps) squares += gap.weight * (gap.gap * gap.gap + least_gap * least_gap);
    Matrix6d covariance = stiffness.ldlt().solve(Matrix6d::Identity()) * squares / static_cast<double>(gaps.size());
    for (const Block& block : blocks) {
        const Vector6d move = Matrix6d(stiffness - (1 - kLeastKept) * block.stiffness).ldlt().solve(block.pull);
        covariance.noalias() += move * move.transpose();
    }
    covariance /= 2;
    const Matrix6d seen = real_share(gaps, stiffness);
    const Matrix6d precision = seen.transpose() * covariance.ldlt().solve(seen);
    return precision.allFinite() ? Matrix6d((precision + precision.transpose()) / 2) : Matrix6d::Zero();
}

}  // namespace gravreg
