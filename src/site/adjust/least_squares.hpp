// Sparse linear least squares that also says how well each observation is checked by the others.
#pragma once

#include <Eigen/SparseCore>
#include <vector>

namespace gravreg::site {

using SmallVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 6, 1>;
using SmallMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 6, 6>;

/// Up to six rows with independent errors.
struct Observation {
    /// The derivative by the unknowns from `start` on.
    struct Term {
        Eigen::Index start;
        SmallMatrix derivative;
    };
    std::vector<Term> terms;
    SmallVector residual;
    SmallVector sigma;   ///< of each row
    bool active = true;  ///< otherwise it is only compared with the solution
};

/// What the solution says of one observation.
struct Residual {
    SmallVector squares;     ///< of each row, over its variance
    SmallVector redundancy;  ///< of each row: 0 if nothing checks it, and 1 if the others fix it; they sum to the
                             ///< degrees of freedom
    double surprise = 0;     ///< how much the observation adds to the sum of squares; chi-squared if it is right
};

class LeastSquares {
public:
    /// Throws std::runtime_error if the observations are not finite.
    LeastSquares(Eigen::Index unknowns, const std::vector<Observation>& observations);

    const Eigen::VectorXd& step() const { return step_; }
    /// Minus twice the log of the restricted likelihood, less a constant: it compares choices of the sigmas.
    double deviance() const { return deviance_; }
    /// Of a linear function of the unknowns. One of the observations must involve all of them.
    SmallMatrix covariance(const std::vector<Observation::Term>& terms) const;
    Residual residual(const Observation& observation) const;

private:
    void invert(const Eigen::VectorXd& diagonal);
    double inverse_at(Eigen::Index row, Eigen::Index column) const;

    Eigen::VectorXd step_;
    double deviance_ = 0;
    Eigen::VectorXi order_;                ///< each unknown's place in the factor
    Eigen::SparseMatrix<double> inverse_;  ///< of the normal matrix, below the diagonal, where the factor has entries
    Eigen::VectorXd inverse_diagonal_;
};

}  // namespace gravreg::site
