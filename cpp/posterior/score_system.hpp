// The linear algebra of a Gaussian approximation to linked units' scores z, whose precision is I + Wᵀ C W.
// W takes z to the cells' predictors, and C holds each cell's curvature. Units without a normal prior are
// left out.
#pragma once

#include <Eigen/Cholesky>
#include <utility>

#include "posterior/conditioning.hpp"
#include "support/matrix.hpp"

namespace sympatry::posterior {

struct WeightedSite {
  Index i;
  double weight;  // of the unit's effect there
};

struct Block {
  NewUnit unit{};
  const ScorePrior* prior = nullptr;
  Index first = 0;  // in z
  Index width = 0;
  std::vector<WeightedSite> sites;
  Matrix loadings;               // W: species × width
  Eigen::LLT<Matrix> precision;  // of this unit's scores given the others', under the approximation
};

struct ScoreSystem {
  static constexpr int kMostSolverSteps = 200;

  // Call it whenever the curvature has changed.
  void factorise() {
    for (Block& block : blocks) {
      const Matrix weighted = curvatureOf(block).asDiagonal() * block.loadings;
      Matrix precision = block.loadings.transpose() * weighted;
      // The relative part keeps a huge curvature of low rank from rounding the prior's share away.
      precision.diagonal() = precision.diagonal().array() * (1 + 1e-12) + 1;
      block.precision.compute(precision);
    }
  }

  // W z, and below it Wᵀ c.
  [[nodiscard]] Matrix toCells(const Vector& scores) const {
    Matrix result = Matrix::Zero(curvature.rows(), curvature.cols());
    for (const Block& block : blocks) {
      if (!block.prior->isStandardNormal()) continue;
      const Vector shift = block.loadings * scores.segment(block.first, block.width);
      addAtSites(block, shift, result);
    }
    return result;
  }

  [[nodiscard]] static Vector sumOverSites(const Block& block, const Matrix& cells) {
    Vector sum = Vector::Zero(cells.rows());
    for (const auto [i, weight] : block.sites) sum += weight * cells.col(i);
    return sum;
  }

  static void addAtSites(const Block& block, const Vector& shift, Matrix& cells) {
    for (const auto [i, weight] : block.sites) cells.col(i) += weight * shift;
  }

  [[nodiscard]] Vector curvatureOf(const Block& block) const {
    Vector sum = Vector::Zero(curvature.rows());
    for (const auto [i, weight] : block.sites) sum += weight * weight * curvature.col(i);
    return sum;
  }

  [[nodiscard]] Vector toScores(const Matrix& cells) const {
    Vector result = Vector::Zero(blocks.back().first + blocks.back().width);
    for (const Block& block : blocks) {
      if (!block.prior->isStandardNormal()) continue;
      result.segment(block.first, block.width) = block.loadings.transpose() * sumOverSites(block, cells);
    }
    return result;
  }

  [[nodiscard]] Vector preconditioned(const Vector& residual) const {
    Vector result = Vector::Zero(residual.size());
    for (const Block& block : blocks) {
      if (!block.prior->isStandardNormal()) continue;
      const Vector own = residual.segment(block.first, block.width);
      result.segment(block.first, block.width) = block.precision.solve(own);
    }
    return result;
  }

  // Solves (I + Wᵀ C W) x = residual by conjugate gradients, in one step for a lone unit.
  [[nodiscard]] Vector solve(Vector residual) const {
    Vector direction = preconditioned(residual);
    if (blocks.size() == 1) return direction;
    Vector solution = Vector::Zero(residual.size());
    double size = residual.dot(direction);
    for (int step = 0; step < kMostSolverSteps && size > 1e-10; ++step) {
      const Vector image = direction + toScores(curvature.cwiseProduct(toCells(direction)));
      const double length = size / direction.dot(image);
      solution += length * direction;
      residual -= length * image;
      const Vector next = preconditioned(residual);
      const double previous = std::exchange(size, residual.dot(next));
      direction = next + (size / previous) * direction;
    }
    return solution;
  }

  std::vector<Block> blocks;
  Matrix curvature;  // species × sites
};

}  // namespace sympatry::posterior
