// Over-relaxed Gibbs draws of what is above β. With R = β − TΓᵀ (species in rows):
//   Γ | β, V, ρ is Gaussian, with precision TᵀQ⁻¹T ⊗ V⁻¹ plus its prior's;
//   ρ | β, Γ, with V integrated out, is ∝ p(ρ) |Q|^(−nc/2) |V0 + RᵀQ⁻¹R|^(−(f0 + S)/2), by Metropolis steps;
//   V | β, Γ, ρ ~ InvWishart(f0 + S, V0 + RᵀQ⁻¹R), in Bartlett's variates, which ρ leaves as they are.
// The rows of curves keep their V here: see curve_scales.cpp.
// Under the classic prior, the columns of Γ count towards V as further species.
#include "random/multivariate.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kRhoSteps = 8;

void drawGamma(HierarchicalNiches& niches, Sweep& sweep) {
  const HierarchicalPrior& prior = niches.prior();
  const Index rows = prior.gammaMean.rows();
  const Index traits = prior.traits.cols();
  Matrix solved = prior.traits;
  niches.solveSpecies(solved);
  const Matrix traitProducts =
      solved.transpose().lazyProduct(prior.traits) + prior.gammaWeight * Matrix::Identity(traits, traits);
  const Matrix totals = niches.get().transpose().lazyProduct(solved) + prior.gammaWeight * prior.gammaMean;
  Matrix precision(rows * traits, rows * traits);
  for (Index a = 0; a < traits; ++a) {
    for (Index b = 0; b < traits; ++b)
      precision.block(a * rows, b * rows, rows, rows) = traitProducts(a, b) * niches.precision();
  }
  Vector linear = Matrix(niches.precision().lazyProduct(totals)).reshaped();
  if (prior.gammaPrecision.size() > 0) {
    precision += niches.gammaPrecision();
    linear += prior.gammaPrecision.lazyProduct(Vector(prior.gammaMean.reshaped()));
  }
  const Positions& free = prior.curves.freeGamma;
  const Vector before = niches.gamma().reshaped();
  Vector drawn = Vector::Zero(before.size());
  drawn(free) = Gaussian(among(precision, free), linear(free))
                    .overrelax(before(free), sweep.reflection(), sweep.stream);
  if (drawn.allFinite()) niches.setGamma(drawn.reshaped(rows, traits));
}

void drawRhoAndCovariance(HierarchicalNiches& niches, Sweep& sweep) {
  const HierarchicalPrior& prior = niches.prior();
  const Matrix deviations = niches.get() - niches.mean();
  Matrix priorScale = prior.scale;
  double degrees = prior.degrees + static_cast<double>(deviations.rows());
  if (prior.gammaWeight > 0) {
    priorScale += prior.gammaWeight * crossProducts((niches.gamma() - prior.gammaMean).transpose());
    degrees += static_cast<double>(prior.traits.cols());
  }
  const auto scaleAt = [&](int rho) -> Matrix {
    Matrix whitened = deviations;
    niches.whiten(rho, whitened);
    return priorScale + crossProducts(whitened);
  };
  Matrix scale = scaleAt(niches.rho());
  const Positions& plain = prior.curves.plainRows;
  const Matrix ofCurves =
      niches.precision() - embedded(among(niches.precision(), plain), plain, scale.rows());
  WishartTriangle triangle(among(niches.precision(), plain), among(scale, plain));
  if (const Phylogeny* phylogeny = prior.phylogeny.get()) {
    const auto logDensity = [&](int rho, const Matrix& at) {
      return -(static_cast<double>(at.rows()) * phylogeny->logDeterminant(rho) +
               degrees * logDeterminant(among(at, plain)) + ofCurves.diagonal().dot(at.diagonal())) /
             2;
    };
    double current = logDensity(niches.rho(), scale);
    for (int step = 0; step < kRhoSteps; ++step) {
      const auto [rho, logRatio] = phylogeny->grid().propose(niches.rho(), sweep.stream);
      if (!(logRatio > -kInfinity)) continue;
      Matrix proposedScale = scaleAt(rho);
      const double proposed = logDensity(rho, proposedScale);
      if (!sweep.stream.accepts(logRatio + proposed - current)) continue;
      niches.setRho(rho);
      scale = std::move(proposedScale);
      current = proposed;
    }
  }
  triangle.overrelax(degrees, sweep.reflection(), sweep.stream);
  const Matrix precision = embedded(triangle.precision(among(scale, plain)), plain, scale.rows()) + ofCurves;
  if (precision.allFinite()) niches.setPrecision(precision);
}

}  // namespace

void addNicheHierarchy(State& state, Updates& updates) {
  for (FixedTerm* term : state.fixedTerms) {
    auto* niches = term->hierarchical();
    if (niches == nullptr || term->size() == 0) continue;
    updates.push_back({"gamma", [niches](Sweep& sweep) { drawGamma(*niches, sweep); }});
    updates.push_back({"rho and V", [niches](Sweep& sweep) { drawRhoAndCovariance(*niches, sweep); }});
  }
}

}  // namespace sympatry
