// Q = ρC + (1 − ρ)I at each ρ of the grid, as a whitening map W with WᵀW = Q⁻¹.
#pragma once

#include <memory>

#include "priors/grid.hpp"
#include "support/job.hpp"

namespace sympatry {

class Phylogeny {
 public:
  virtual ~Phylogeny() = default;

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] double logDeterminant(int rho) const { return logDeterminants_[rho]; }
  [[nodiscard]] auto inverseDiagonal(int rho) const { return inverseDiagonals_.col(rho); }

  // These act on each column; the rows are species.
  virtual void whiten(int rho, Matrix& columns) const = 0;
  virtual void solve(int rho, Matrix& columns) const = 0;

 protected:
  Phylogeny(const Value& spec, Index species)
      : grid_(spec),
        logDeterminants_(Vector::Zero(grid_.size())),
        inverseDiagonals_(Matrix::Zero(species, grid_.size())) {
    spec["grid"].expect(grid_.values.maxCoeff() <= 1, "within 0 and 1");
  }

  // A variance of Q below this counts as 0, and its ρ gets no mass.
  static constexpr double kSingular = 1e-9;
  void dropSingular(int rho) {
    grid_.masses[rho] = 0;
    require(grid_.masses.sum() > 0,
            "The phylogeny's correlation matrix is singular, and rhopw gives mass to ρ = 1 alone. Give some "
            "to a smaller ρ.");
  }

  Grid grid_;
  Vector logDeterminants_;
  Matrix inverseDiagonals_;
};

// O(S) for each column.
std::unique_ptr<Phylogeny> phylogenyFromTree(const Value& spec, Index species);
// O(S²) for each column, after one eigendecomposition.
std::unique_ptr<Phylogeny> phylogenyFromMatrix(const Value& spec, Index species, const Job& job);

}  // namespace sympatry
