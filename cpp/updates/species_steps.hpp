// The steps in one normal species' σ and loadings, given the other species and with η integrated out. Each is
// reversible.
#pragma once

#include "random/multivariate.hpp"
#include "random/steps.hpp"
#include "updates/normal_residuals.hpp"

namespace sympatry {

class SpeciesSteps {
 public:
  using EntryDensity = std::function<double(Index factor, double loading)>;

  // Given the other species, a site's scores have this covariance and its row of the means.
  SpeciesSteps(const NormalResiduals& residuals, Index j, const Vector& own, Matrix covariance,
               const Matrix& means, Vector start, EntryDensity entryDensity)
      : loadings(std::move(start)),
        variance(residuals.variances[j]),
        residuals_(residuals),
        j_(j),
        entryDensity_(std::move(entryDensity)),
        covariance_(std::move(covariance)),
        products_(crossProducts(means)),
        totals_(means.transpose().lazyProduct(own)),
        squares_(own.squaredNorm()) {}

  void sliceVariance(Stream& stream) {
    const Fit fit = fitWith(loadings);
    const auto logDensity = [&](double at) { return logPosterior(fit, std::exp(at)); };
    variance = std::exp(sliceStep(std::log(variance), 1, logDensity, stream));
  }

  // Between σ and a loading, keeping the species' conditional variance. It can cross between the modes at
  // both ends.
  void trade(Index factor, Stream& stream) {
    const auto entryTerm = [&](double loading) {
      return entryDensity_(factor, loading) + std::log(std::abs(loading));
    };
    const double part = covariance_(factor, factor) * square(loadings[factor]);
    const double logOdds = std::log(part / variance) + kLongestTrade * std::pow(2 * stream.uniform() - 1, 3);
    const double proposedVariance = (part + variance) * logistic(-logOdds);
    Vector proposed = loadings;
    proposed[factor] = std::copysign(
        std::sqrt((part + variance) * logistic(logOdds) / covariance_(factor, factor)), loadings[factor]);
    const double reached = logPosterior(fitWith(proposed), proposedVariance) + entryTerm(proposed[factor]);
    if (stream.accepts(reached - logPosterior(fitWith(loadings), variance) - entryTerm(loadings[factor])))
      std::tie(loadings, variance) = std::pair(proposed, proposedVariance);
  }

  // A slice step in a loading, with σ making up the change in the conditional variance.
  void sliceLoading(Index factor, Stream& stream) {
    const Fit start = fitWith(loadings);
    const double total = start.shared + variance;
    const double sharedSlope = 2 * covariance_.col(factor).dot(loadings);
    const double unexplainedSlope = 2 * (products_.col(factor).dot(loadings) - totals_[factor]);
    const auto varianceAt = [&](double step) {
      return variance - step * (sharedSlope + step * covariance_(factor, factor));
    };
    const auto logDensity = [&](double step) {
      const double own = varianceAt(step);
      if (!(own > 0)) return -kInfinity;
      return entryDensity_(factor, loadings[factor] + step) + residuals_.logPriorOfLogVariance(j_, own) -
             std::log(own) - step * (unexplainedSlope + step * products_(factor, factor)) / (2 * total);
    };
    const double step = sliceStep(0, std::sqrt(total), logDensity, stream);
    variance = varianceAt(step);
    loadings[factor] += step;
  }

  Vector loadings;
  double variance;

 private:
  static constexpr double kLongestTrade = 14;  // in log odds

  struct Fit {
    double shared;       // the variance that the scores add
    double unexplained;  // the sum of squares about their means
  };

  [[nodiscard]] Fit fitWith(const Vector& at) const {
    return {at.dot(covariance_.lazyProduct(at)), squares_ + at.dot(products_.lazyProduct(at) - 2 * totals_)};
  }
  [[nodiscard]] double logPosterior(const Fit& fit, double own) const {
    const auto sites = static_cast<double>(residuals_.values.rows());
    return residuals_.logPriorOfLogVariance(j_, own) -
           (sites * std::log(fit.shared + own) + fit.unexplained / (fit.shared + own)) / 2;
  }

  const NormalResiduals& residuals_;
  Index j_;
  EntryDensity entryDensity_;
  Matrix covariance_;
  Matrix products_;
  Vector totals_;
  double squares_;
};

}  // namespace sympatry
