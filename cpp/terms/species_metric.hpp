// A small dense metric for each species' coefficients, with the species in the vector lanes.
#pragma once

#include "model/predictor.hpp"
#include "priors/field.hpp"

namespace sympatry {

class SpeciesMetric {
 public:
  // Fill this with the metric, padded species × pairIndex, and then call `factorise`.
  FloatMatrix pairs;

  // Leaves each Cholesky factor in place, with its diagonal inverted. Any factor gives a valid step, so a
  // slight ridge keeps rounding from spoiling the pivots of near-collinear columns.
  void factorise(Index size, Index species) {
    constexpr float kRidge = 2e-5F;
    for (Index at = 0; at < pairs.rows(); at += kLanes) {
      for (Index a = 0; a < size; ++a) {
        for (Index b = 0; b <= a; ++b) {
          const Lanes given = entry(at, a, b);
          Lanes rest = b < a ? given : (1 + kRidge) * given;
          for (Index k = 0; k < b; ++k) rest -= entry(at, a, k) * entry(at, b, k);
          store(&pairs(at, pairIndex(a, b)),
                b < a ? rest * entry(at, b, b) : 1 / sqrt(max(rest, kRidge * given + 1e-30F)));
        }
      }
    }
    pairs.bottomRows(pairs.rows() - species).setZero();
  }

  // Uses `gradient` as scratch.
  void leap(FloatMatrix& gradient, FloatMatrix& position, Leap& leap) const {
    float* momenta = leap.take(gradient.size());
    const Index size = gradient.cols();
    for (Index at = 0; at < gradient.rows(); at += kLanes) {
      for (Index a = 0; a < size; ++a) {
        Lanes rest = load(&gradient(at, a));
        for (Index k = 0; k < a; ++k) rest -= entry(at, a, k) * load(&gradient(at, k));
        store(&gradient(at, a), rest * entry(at, a, a));
      }
      for (Index a = size - 1; a >= 0; --a) {
        float* momentum = momenta + a * gradient.rows() + at;
        Lanes rest = load(momentum) + leap.kick * load(&gradient(at, a));
        store(momentum, rest);
        for (Index k = size - 1; k > a; --k) rest -= entry(at, k, a) * load(&gradient(at, k));
        const Lanes velocity = rest * entry(at, a, a);
        store(&gradient(at, a), velocity);
        store(&position(at, a), load(&position(at, a)) + leap.drift * velocity);
      }
    }
  }

  // These act on the species from `at` on, whose vectors are x[0] … x[size − 1], with L the Cholesky factor.
  void solve(Index at, Index size, Lanes* x) const {
    for (Index a = 0; a < size; ++a) {
      Lanes rest = x[a];
      for (Index k = 0; k < a; ++k) rest -= entry(at, a, k) * x[k];
      x[a] = rest * entry(at, a, a);
    }
  }
  void solveTransposed(Index at, Index size, Lanes* x) const {
    for (Index a = size - 1; a >= 0; --a) {
      const Lanes solved = x[a] *= entry(at, a, a);
      for (Index k = 0; k < a; ++k) x[k] -= entry(at, a, k) * solved;
    }
  }
  // L⁻¹, by pairIndex.
  void invert(Index at, Index size, Lanes* inverse) const {
    for (Index a = 0; a < size; ++a) {
      Lanes* row = inverse + pairIndex(a, 0);
      const Lanes pivot = row[a] = entry(at, a, a);
      for (Index k = 0; k < a; ++k) {
        const Lanes by = -pivot * entry(at, a, k);
        const Lanes* earlier = inverse + pairIndex(k, 0);
        for (Index b = 0; b < k; ++b) row[b] += by * earlier[b];
        row[k] = by * earlier[k];
      }
    }
  }

  // Each species' row becomes Lᵀ times itself.
  void multiplyTransposed(FloatMatrix& x) const {
    for (Index at = 0; at < x.rows(); at += kLanes) {
      for (Index a = 0; a < x.cols(); ++a) {
        Lanes total = entry(at, a, a) > 0 ? load(&x(at, a)) / entry(at, a, a) : Lanes{};
        for (Index k = a + 1; k < x.cols(); ++k) total += entry(at, k, a) * load(&x(at, k));
        store(&x(at, a), total);
      }
    }
  }

 private:
  [[nodiscard]] SYMPATRY_INLINE Lanes entry(Index at, Index row, Index column) const {
    return load(&pairs(at, pairIndex(row, column)));
  }
};

}  // namespace sympatry
