// Q has the eigenvectors of C at every ρ.
#include "priors/phylogeny.hpp"
#include "support/spectrum.hpp"

namespace sympatry {
namespace {

class MatrixPhylogeny final : public Phylogeny {
 public:
  MatrixPhylogeny(const Value& spec, Index species, const Job& job)
      : Phylogeny(spec, species), inverseVariances_(Matrix::Zero(species, grid_.size())) {
    const Matrix correlation = readMatrix(spec["correlation"], species, species);
    Spectrum spectrum = spectrumOf((correlation + correlation.transpose()) / 2, job);
    // A table's rounded cells can leave a singular matrix slightly indefinite.
    require(spectrum.values.allFinite() && spectrum.values.minCoeff() > -1e-3 &&
                correlation.isApprox(correlation.transpose(), 1e-5),
            "C is not a correlation matrix: it must be symmetric, with no negative eigenvalue.");
    axes_ = std::move(spectrum.vectors);
    for (int rho = 0; rho < grid_.size(); ++rho) {
      const Eigen::ArrayXd variances = grid_.values[rho] * spectrum.values.array() + (1 - grid_.values[rho]);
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

std::unique_ptr<Phylogeny> phylogenyFromMatrix(const Value& spec, Index species, const Job& job) {
  return std::make_unique<MatrixPhylogeny>(spec, species, job);
}

}  // namespace sympatry
