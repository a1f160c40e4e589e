#include "site/adjust/least_squares.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <stdexcept>

namespace gravreg::site {
namespace {

constexpr double kDamping = 1e-14;  // of the diagonal: enough for an axis that nothing holds, too little to slow a step
constexpr double kLeastRedundancy = 1e-6;  // less is rounding

SmallVector residual_after(const Observation& observation, const Eigen::VectorXd& step) {
    SmallVector residual = observation.residual;
    for (const auto& [start, derivative] : observation.terms) {
        residual += derivative.lazyProduct(step.segment(start, derivative.cols()));
    }
    return residual.cwiseQuotient(observation.sigma);
}

/// An observation that is not active adds zeros, so that the inverse is known where it needs it.
void add_to_normals(const Observation& observation, std::vector<Eigen::Triplet<double>>& entries,
                    Eigen::VectorXd& gradient) {
    const SmallVector weights = observation.sigma.cwiseAbs2().cwiseInverse() * (observation.active ? 1 : 0);
    for (const Observation::Term& left : observation.terms) {
        const SmallMatrix weighted = left.derivative.transpose() * weights.asDiagonal();
        gradient.segment(left.start, weighted.rows()) += weighted.lazyProduct(observation.residual);
        for (const Observation::Term& right : observation.terms) {
            if (right.start > left.start) continue;
            const SmallMatrix block = weighted.lazyProduct(right.derivative);
            for (Eigen::Index column = 0; column < block.cols(); ++column) {
                for (Eigen::Index row = 0; row < block.rows(); ++row) {
                    entries.emplace_back(left.start + row, right.start + column, block(row, column));
                }
            }
        }
    }
}

}  // namespace

LeastSquares::LeastSquares(Eigen::Index unknowns, const std::vector<Observation>& observations) {
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(unknowns);
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(unknowns);
    for (Eigen::Index i = 0; i < unknowns; ++i) entries.emplace_back(i, i, 0);
    for (const Observation& observation : observations) add_to_normals(observation, entries, gradient);
    Eigen::SparseMatrix<double> normals(unknowns, unknowns);
    normals.setFromTriplets(entries.begin(), entries.end());
    Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors;
    factors.setShift(kDamping, 1 + kDamping).compute(normals);
    if (factors.info() == Eigen::Success) step_ = factors.solve(-gradient);
    if (factors.info() != Eigen::Success || !step_.allFinite()) {
        throw std::runtime_error("the links and the control leave the adjustment undetermined");
    }
    const Eigen::VectorXd diagonal = factors.vectorD().cwiseAbs();
    deviance_ = diagonal.array().log().sum();
    for (const Observation& observation : observations) {
        if (!observation.active) continue;
        deviance_ += residual_after(observation, step_).squaredNorm() + 2 * observation.sigma.array().log().sum();
    }
    order_ = factors.permutationP().indices();
    inverse_ = factors.matrixL().nestedExpression();
    invert(diagonal);
}

/// Takahashi's recurrence: if N = L D L', then Z = inverse(N) obeys Z = inverse(D) inverse(L) + (I - L') Z. Column by
/// column from the last, that needs Z only where L has entries, so it overwrites L and costs about as much as L did.
void LeastSquares::invert(const Eigen::VectorXd& diagonal) {
    const int *starts = inverse_.outerIndexPtr(), *rows = inverse_.innerIndexPtr();
    double* values = inverse_.valuePtr();
    inverse_diagonal_ = diagonal.cwiseInverse();
    std::vector<double> sums;
    for (Eigen::Index column = diagonal.size() - 1; column >= 0; --column) {
        const int begin = starts[column], end = starts[column + 1];
        sums.assign(end - begin, 0);
        for (int a = begin; a < end; ++a) {
            sums[a - begin] += inverse_diagonal_[rows[a]] * values[a];
            for (int b = a + 1, at = starts[rows[a]]; b < end; ++b) {
                while (rows[at] != rows[b]) ++at;  // fill-in has put each later row of this column in that one
                sums[a - begin] += values[at] * values[b];
                sums[b - begin] += values[at] * values[a];
            }
        }
        for (int a = begin; a < end; ++a) {
            inverse_diagonal_[column] += values[a] * sums[a - begin];
            values[a] = -sums[a - begin];
        }
    }
}

double LeastSquares::inverse_at(Eigen::Index row, Eigen::Index column) const {
    const auto [low, high] = std::minmax(order_[row], order_[column]);
    return low == high ? inverse_diagonal_[low] : inverse_.coeff(high, low);
}

SmallMatrix LeastSquares::covariance(const std::vector<Observation::Term>& terms) const {
    SmallMatrix sum = SmallMatrix::Zero(terms.front().derivative.rows(), terms.front().derivative.rows());
    for (const Observation::Term& left : terms) {
        for (const Observation::Term& right : terms) {
            SmallMatrix block(left.derivative.cols(), right.derivative.cols());
            for (Eigen::Index column = 0; column < block.cols(); ++column) {
                for (Eigen::Index row = 0; row < block.rows(); ++row) {
                    block(row, column) = inverse_at(left.start + row, right.start + column);
                }
            }
            sum += SmallMatrix(left.derivative.lazyProduct(block)).lazyProduct(right.derivative.transpose());
        }
    }
    return sum;
}

Residual LeastSquares::residual(const Observation& observation) const {
    using Matrix6 = Eigen::Matrix<double, 6, 6>;
    const SmallVector scaled = residual_after(observation, step_);
    const SmallVector scale = observation.sigma.cwiseInverse();
    const Eigen::Index rows = scaled.size();
    // The solution follows an observation that it has used, and errs independently of one that it has not.
    Matrix6 spread = Matrix6::Identity();
    spread.topLeftCorner(rows, rows) +=
        (observation.active ? -1 : 1) * (scale.asDiagonal() * covariance(observation.terms) * scale.asDiagonal());
    Residual result{scaled.cwiseAbs2(), spread.diagonal().head(rows).cwiseMax(0), 0};
    const Eigen::SelfAdjointEigenSolver<Matrix6> axes(spread);
    for (Eigen::Index i = 0; i < 6; ++i) {
        const double along = axes.eigenvectors().col(i).head(rows).dot(scaled);
        if (axes.eigenvalues()[i] > kLeastRedundancy) result.surprise += along * along / axes.eigenvalues()[i];
    }
    return result;
}

}  // namespace gravreg::site
