#include "families/family.hpp"

#include <array>
#include <utility>

#include "support/error.hpp"
#include "support/special.hpp"

namespace sympatry {
namespace {

double logFactorial(double count) { return count < 2 ? 0 : logGamma(count + 1); }

double logPoisson(double count, double logMean) {
  return (count == 0 ? 0 : count * logMean) - std::exp(logMean) - logFactorial(count);
}

double logNegBinomial(double count, double logMean, double kappa) {
  const double logOdds = logMean - std::log(kappa);
  if (count == 0) return -kappa * softplus(logOdds);
  return logGamma(count + kappa) - logGamma(kappa) - logFactorial(count) - count * softplus(-logOdds) -
         kappa * softplus(logOdds);
}

// The trapezoid rule about the mode of the integrand over ε, outwards until the terms are negligible.
double logLognormalPoisson(double count, double predictor, double variance) {
  // The slope is concave, so Newton's steps fall steadily from any start above the mode.
  double mode =
      std::min(predictor + count * variance, std::log(count + 1 + std::max(predictor, 0.0) / variance));
  for (int step = 0; step < 100; ++step) {
    const double mean = std::exp(mode);
    const double change = (count - mean - (mode - predictor) / variance) / (mean + 1 / variance);
    mode += change;
    if (!(std::abs(change) > 1e-9)) break;
  }
  const double mean = std::exp(mode);
  const double residual = mode - predictor;
  const double spacing = std::min(0.8 / std::sqrt(mean + 1 / variance), 0.4);
  double total = 1;
  for (const double direction : {-spacing, spacing}) {
    for (int node = 1; node < 4000; ++node) {
      const double shift = direction * node;
      const double term =
          std::exp(count * shift - mean * std::expm1(shift) - shift * (residual + shift / 2) / variance);
      total += term;
      if (!(term > 1e-10)) break;
    }
  }
  return logPoisson(count, mode) - square(residual) / (2 * variance) - kLogRootTwoPi +
         std::log(total * spacing / std::sqrt(variance));
}

double logNormal(double residual, double sd) {
  return -square(residual / sd) / 2 - std::log(sd) - kLogRootTwoPi;
}

double withExtraZeros(double count, double logBase, double zeroInflation) {
  const double counted = std::log1p(-zeroInflation) + logBase;
  if (count > 0 || zeroInflation == 0) return counted;
  return std::log(zeroInflation + std::exp(counted));
}

bool isZeroInflated(Family family) { return family == Family::ZiPoisson || family == Family::ZiNegBinomial; }

}  // namespace

Family familyNamed(const std::string& name) {
  static constexpr std::array<std::pair<const char*, Family>, 9> kNames{{
      {"normal", Family::Normal},
      {"probit", Family::Probit},
      {"lognormal_poisson", Family::LognormalPoisson},
      {"gaussian", Family::Gaussian},
      {"binomial", Family::Binomial},
      {"poisson", Family::Poisson},
      {"neg_binomial", Family::NegBinomial},
      {"zi_poisson", Family::ZiPoisson},
      {"zi_neg_binomial", Family::ZiNegBinomial},
  }};
  for (const auto& [known, family] : kNames) {
    if (name == known) return family;
  }
  throw InputError("The core has no family named " + name + ".");
}

double logDensity(Family family, double response, const Cell& cell) {
  const double predictor = cell.predictor;
  switch (family) {
    case Family::Normal:
      return logNormal(response - predictor, std::sqrt(cell.dispersion));
    case Family::Gaussian:
      return logNormal(response - predictor, cell.dispersion);
    case Family::Probit:
      return logNormalCdf((response > 0 ? predictor : -predictor) / std::sqrt(cell.dispersion));
    case Family::LognormalPoisson:
      return logLognormalPoisson(response, predictor, cell.dispersion);
    case Family::Binomial:
      return logFactorial(cell.trials) - logFactorial(response) - logFactorial(cell.trials - response) -
             response * softplus(-predictor) - (cell.trials - response) * softplus(predictor);
    case Family::Poisson:
      return logPoisson(response, predictor);
    case Family::NegBinomial:
      return logNegBinomial(response, predictor, cell.dispersion);
    case Family::ZiPoisson:
      return withExtraZeros(response, logPoisson(response, predictor), cell.zeroInflation);
    case Family::ZiNegBinomial:
      break;
  }
  return withExtraZeros(response, logNegBinomial(response, predictor, cell.dispersion), cell.zeroInflation);
}

double expectedValue(Family family, const Cell& cell) {
  switch (family) {
    case Family::Normal:
    case Family::Gaussian:
      return cell.predictor;
    case Family::Probit:
      return normalCdf(cell.predictor / std::sqrt(cell.dispersion));
    case Family::LognormalPoisson:
      return std::exp(cell.predictor + cell.dispersion / 2);
    case Family::Binomial:
      return cell.trials * logistic(cell.predictor);
    default:
      return (isZeroInflated(family) ? 1 - cell.zeroInflation : 1) * std::exp(cell.predictor);
  }
}

double presenceProbability(Family family, const Cell& cell) {
  if (family == Family::Normal || family == Family::Probit) return expectedValue(Family::Probit, cell);
  if (family == Family::Gaussian) return normalCdf(cell.predictor / cell.dispersion);
  return std::max(-std::expm1(logDensity(family, 0, cell)), 0.0);
}

double simulate(Family family, const Cell& cell, Stream& stream) {
  if (isZeroInflated(family) && stream.uniform() < cell.zeroInflation) return 0;
  const auto withNoise = [&] { return cell.predictor + std::sqrt(cell.dispersion) * stream.normal(); };
  switch (family) {
    case Family::Normal:
      return withNoise();
    case Family::Gaussian:
      return cell.predictor + cell.dispersion * stream.normal();
    case Family::Probit:
      return withNoise() > 0 ? 1 : 0;
    case Family::LognormalPoisson:
      return stream.poisson(std::exp(withNoise()));
    case Family::Binomial:
      return stream.binomial(cell.trials, logistic(cell.predictor));
    case Family::Poisson:
    case Family::ZiPoisson:
      return stream.poisson(std::exp(cell.predictor));
    default:
      return stream.poisson(std::exp(cell.predictor) * stream.gamma(cell.dispersion) / cell.dispersion);
  }
}

}  // namespace sympatry
