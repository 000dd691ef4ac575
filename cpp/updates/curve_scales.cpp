// How smooth each curve is, by slice steps given β: the sds of the species' deviations, and then that of the
// community's curve with the curve itself integrated out and drawn afresh.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

// The sd of normal variates with mean 0, to each of which noise of a known variance was added.
double drawSd(const Distribution& prior, double sd, const Eigen::ArrayXd& means, const Eigen::ArrayXd& noise,
              Stream& stream) {
  const auto logDensity = [&](double logSd) {
    if (!isRepresentable(std::exp(logSd))) return -kInfinity;
    const Eigen::ArrayXd variances = std::exp(2 * logSd) + noise;
    return prior.logDensity(std::exp(logSd)) + logSd -
           (variances.log() + means.square() / variances).sum() / 2;
  };
  return std::exp(sliceStep(std::log(sd), 3 / std::sqrt(means.size()), logDensity, stream));
}

// All rows together, and then each alone. `squares` has each row's sum over the species.
void drawLogSds(const Curves& curves, Eigen::ArrayXd& logSds, const Eigen::ArrayXd& squares, double species,
                Stream& stream) {
  const auto stepAlong = [&](const Eigen::ArrayXd& direction) {
    const auto logDensity = [&](double by) {
      const Eigen::ArrayXd moved = logSds + by * direction;
      if (!isRepresentable(std::exp(moved.mean()))) return -kInfinity;
      return curves.logPrior(moved) - (species * moved + squares * (-2 * moved).exp() / 2).sum();
    };
    logSds += direction * sliceStep(0, 3 / std::sqrt(species * direction.sum()), logDensity, stream);
  };
  stepAlong(Eigen::ArrayXd::Ones(logSds.size()));
  for (Index k = 0; k < logSds.size(); ++k) stepAlong(Vector::Unit(logSds.size(), k));
}

void drawCurveScales(HierarchicalNiches& niches, Stream& stream) {
  const Curves& curves = niches.prior().curves;
  const Matrix beta = niches.get();
  Matrix deviations = beta - niches.mean();
  niches.whiten(niches.rho(), deviations);
  Matrix weights = niches.prior().traits.col(curves.trait);
  niches.solveSpecies(weights);
  const double weight = weights.col(0).dot(niches.prior().traits.col(curves.trait));
  Matrix gamma = niches.gamma();
  for (Index curve = 0; curve < curves.count(); ++curve) {
    const Positions& rows = curves.rowsOf[curve];
    Eigen::ArrayXd means(rows.size());
    Eigen::ArrayXd squares(rows.size());
    for (Index k = 0; k < means.size(); ++k) {
      means[k] = beta.col(rows[k]).dot(weights.col(0)) / weight;
      squares[k] = deviations.col(rows[k]).squaredNorm();
    }
    Eigen::ArrayXd logSds = niches.logDeviations(curve);
    drawLogSds(curves, logSds, squares, static_cast<double>(beta.rows()), stream);
    const Eigen::ArrayXd noise = (2 * logSds).exp() / weight;
    const double scale = drawSd(curves.scale, niches.curveScale(curve), means, noise, stream);
    for (Index k = 0; k < means.size(); ++k) {
      const double kept = square(scale) / (square(scale) + noise[k]);
      gamma(rows[k], curves.trait) = kept * means[k] + std::sqrt(kept * noise[k]) * stream.normal();
    }
    niches.setLogDeviations(curve, logSds);
    niches.setCurveScale(curve, scale);
  }
  niches.setGamma(gamma);
}

}  // namespace

void addCurveScales(State& state, Updates& updates) {
  for (FixedTerm* term : state.fixedTerms) {
    HierarchicalNiches* niches = term->hierarchical();
    if (niches == nullptr || niches->prior().curves.count() == 0) continue;
    updates.push_back({"curve scales", [niches](Sweep& sweep) { drawCurveScales(*niches, sweep.stream); }});
  }
}

}  // namespace sympatry
