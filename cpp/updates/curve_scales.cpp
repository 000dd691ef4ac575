// How smooth each curve is, by slice steps given β: the sd of the species' deviations, and then that of the
// community's curve with the curve itself integrated out and drawn afresh.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

// The sd of `count` normal variates with mean 0, to each of which noise of a known variance was added.
double drawSd(const Distribution& prior, double sd, double count, double squares, double noise,
              Stream& stream) {
  const auto logDensity = [&](double logSd) {
    const double variance = std::exp(2 * logSd) + noise;
    if (!isRepresentable(std::exp(logSd))) return -kInfinity;
    return prior.logDensity(std::exp(logSd)) + logSd - (count * std::log(variance) + squares / variance) / 2;
  };
  return std::exp(sliceStep(std::log(sd), 3 / std::sqrt(count), logDensity, stream));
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
    const auto meanOf = [&](int row) { return beta.col(row).dot(weights.col(0)) / weight; };
    double ofDeviations = 0;
    double ofMeans = 0;
    for (const int row : rows) {
      ofDeviations += deviations.col(row).squaredNorm();
      ofMeans += square(meanOf(row));
    }
    const auto count = static_cast<double>(rows.size());
    const double deviation = drawSd(curves.deviation, niches.deviationScale(curve),
                                    count * static_cast<double>(beta.rows()), ofDeviations, 0, stream);
    const double noise = square(deviation) / weight;
    const double scale = drawSd(curves.scale, niches.curveScale(curve), count, ofMeans, noise, stream);
    const double kept = square(scale) / (square(scale) + noise);
    for (const int row : rows)
      gamma(row, curves.trait) = kept * meanOf(row) + std::sqrt(kept * noise) * stream.normal();
    niches.setDeviationScale(curve, deviation);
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
