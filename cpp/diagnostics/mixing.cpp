#include "diagnostics/mixing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "diagnostics/sums.hpp"

namespace sympatry::diagnostics {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

}  // namespace

Mixing::Mixing(std::span<float> values, std::size_t chains)
    : centred_(values), length_(values.size() / chains) {
  if (length_ < 2) return;
  const auto length = static_cast<double>(length_);
  double grandMean = 0;
  double spread = 0;
  for (std::size_t chain = 0; chain < chains; ++chain) {
    float* own = values.data() + chain * length_;
    const double mean =
        sumOf<double>(length_, [=](std::size_t at) { return static_cast<double>(own[at]); }) / length;
    fill(own, length_, [own, centre = static_cast<float>(mean)](std::size_t at) { return own[at] - centre; });
    const double step = mean - grandMean;
    grandMean += step / static_cast<double>(chain + 1);
    spread += step * (mean - grandMean);
  }
  const double variance = autocovariance(0);
  within_ = variance * length / (length - 1);
  pooled_ = variance + spread / static_cast<double>(chains - 1);
}

double Mixing::autocovariance(std::size_t lag) const {
  double sum = 0;
  for (std::size_t start = 0; start < centred_.size(); start += length_) {
    sum += dot(&centred_[start], &centred_[start + lag], length_ - lag);
  }
  return sum / static_cast<double>(centred_.size());
}

double Mixing::rhat() const { return pooled_ > 0 ? std::sqrt(pooled_ / within_) : undefined; }

// Geyer's initial monotone sequence needs only the lags up to its first negative pair. That is usually a
// handful, so they are summed directly and no Fourier transform is made.
double Mixing::effectiveSize(const Job& job) const {
  if (length_ < 3 || !(pooled_ > 0)) return undefined;
  const auto correlation = [&](std::size_t lag) { return 1 - (within_ - autocovariance(lag)) / pooled_; };
  double even = 1;
  double pair = even + correlation(1);
  double least = pair;
  double sum = 0;
  std::size_t lag = 0;
  while (lag + 5 < length_ && pair > 0) {
    job.checkCancelled();
    least = std::min(least, pair);
    sum += least;
    lag += 2;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  // The last even lag counts once, which steadies the estimate for antithetic chains. Without any pair, the
  // time is 2, as in R's posterior.
  const double time = lag == 0 ? 2 : -1 + 2 * sum + (pair >= 0 ? even : std::max(even, 0.0));
  const auto draws = static_cast<double>(centred_.size());
  return draws / std::max(time, 1 / std::log10(draws));
}

}  // namespace sympatry::diagnostics
