// Q has the eigenvectors of C at every ρ.
#include <Eigen/Eigenvalues>

#include "priors/phylogeny.hpp"

namespace sympatry {
namespace {

class MatrixPhylogeny final : public Phylogeny {
 public:
  MatrixPhylogeny(const Value& spec, Index species) : Phylogeny(spec, species), inverseVariances_(Matrix::Zero(species, grid_.size())) {
    const Matrix correlation = readMatrix(spec["correlation"], species, species);
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(correlation);
    // A table's rounded cells can leave a singular matrix slightly indefinite.
    require(solver.info() == Eigen::Success && solver.eigenvalues()[0] > -1e-3 && correlation.isApprox(correlation.transpose(), 1e-5),
            "C is not a correlation matrix: it must be symmetric, with no negative eigenvalue.");
    axes_ = solver.eigenvectors();
    for (int rho = 0; rho < grid_.size(); ++rho) {
      const Eigen::ArrayXd variances = grid_.values[rho] * solver.eigenvalues().array() + (1 - grid_.values[rho]);
      if (variances.minCoeff() < kSingular) {
        dropSingular(rho);
        continue;
      }
      inverseVariances_.col(rho) = variances.inverse();
      logDeterminants_[rho] = variances.log().sum();
    }
    inverseDiagonals_ = Matrix(axes_.cwiseAbs2()) * inverseVariances_;
  }

  void whiten(int rho, Matrix& columns) const override {
    columns = axes_.transpose() * columns;
    columns.array().colwise() *= inverseVariances_.col(rho).array().sqrt();
  }

  void solve(int rho, Matrix& columns) const override {
    columns = axes_.transpose() * columns;
    columns.array().colwise() *= inverseVariances_.col(rho).array();
    columns = axes_ * columns;
  }

 private:
  Matrix axes_;
  Matrix inverseVariances_;
};

}  // namespace

std::unique_ptr<Phylogeny> phylogenyFromMatrix(const Value& spec, Index species) { return std::make_unique<MatrixPhylogeny>(spec, species); }

}  // namespace sympatry
