// R-hat and the effective sample size of a set of chains (Vehtari et al. 2021).
#pragma once

#include <cstddef>
#include <span>

#include "support/job.hpp"

namespace sympatry::diagnostics {

class Mixing {
 public:
  // `values` holds at least two chains, one after another. Each is centred in place.
  Mixing(std::span<float> values, std::size_t chains);

  // Both are NaN for constant or very short chains.
  [[nodiscard]] double rhat() const;
  [[nodiscard]] double effectiveSize(const Job& job) const;

 private:
  [[nodiscard]] double autocovariance(std::size_t lag) const;

  std::span<const float> centred_;
  std::size_t length_;
  double within_ = 0;  // W, the mean of the chains' variances
  double pooled_ = 0;  // var⁺, which adds the variance of their means
};

}  // namespace sympatry::diagnostics
