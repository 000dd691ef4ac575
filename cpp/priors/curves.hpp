// The penalised rows of β. In the basis of a curve, its roughness is the sum of its squared coefficients. So
// the community's curve, which is those rows of Γ at the traits' intercept, is N(0, scale² I). Species differ
// more in some bends than in others, so each row has its own sd in V. The geometric mean of those has the
// prior `deviation`, and their logs scatter normally about it. Traits have no effect on these rows, and V
// ties them to no other.
#pragma once

#include "priors/distribution.hpp"
#include "support/matrix.hpp"

namespace sympatry {

using Positions = std::vector<int>;

struct Curves {
  static constexpr double kScatter = 0.5;  // the sd of a row's log sd

  // `prior` is the niches'. It may have no curves.
  Curves(const Value& prior, Index rows, Index traits);

  [[nodiscard]] Index count() const { return std::ssize(rowsOf); }
  // The place of a row's community coefficient in vec(Γ).
  [[nodiscard]] Index inGamma(Index row) const { return row + trait * allRows; }

  // Of one curve's rows, given V⁻¹.
  [[nodiscard]] Eigen::ArrayXd logSds(Index curve, const Matrix& precision) const;
  // As a density in those, and its gradient.
  [[nodiscard]] double logPrior(const Eigen::ArrayXd& logSds) const;
  [[nodiscard]] Eigen::ArrayXd priorGradient(const Eigen::ArrayXd& logSds) const;

  Index allRows;
  std::vector<Positions> rowsOf;
  Positions plainRows;   // those of no curve
  Positions plainGamma;  // their entries in vec(Γ)
  Positions freeGamma;   // the entries that are not fixed at 0
  Index trait = 0;
  Distribution scale;
  Distribution deviation;
};

// Some rows and the same columns of a square matrix, and the way back to one of `size` with 0 elsewhere.
Matrix among(const Matrix& square, const Positions& positions);
Matrix embedded(const Matrix& square, const Positions& positions, Index size);

}  // namespace sympatry
