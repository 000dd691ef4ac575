#include "priors/shrinkage_loadings.hpp"

namespace sympatry {
namespace {

constexpr double kLargestStart = 0.1;
// The scales stop here, far below any effect, so that τ cannot overflow however many factors there are.
constexpr double kSmallestScale = 1e-100;

// Calls visit(factor, 1/√τ).
template <class Visit>
void forEachScale(const Eigen::RowVectorXd& delta, const Visit& visit) {
  double scale = 1;
  for (Index factor = 0; factor < delta.size(); ++factor) {
    scale = std::max(scale / std::sqrt(delta[factor]), kSmallestScale);
    visit(factor, scale);
  }
}

}  // namespace

Vector ShrinkageLoadings::Part::scales() const {
  Vector scales(delta.size());
  forEachScale(delta, [&](Index factor, double scale) { scales[factor] = scale; });
  return scales;
}

ShrinkageLoadings::ShrinkageLoadings(const std::vector<ShrinkagePrior>& priors, Index species, Index factors,
                                     Stream& stream)
    : species_(species) {
  for (const ShrinkagePrior& prior : priors) {
    parts.push_back({prior,
                     Field(species, 0, Distribution(Distribution::Kind::StudentT, {prior.nu, 0, 1})),
                     Matrix(species, 0),
                     {}});
  }
  rearrange(ColumnSources(factors, kNewColumn), stream);
}

void ShrinkageLoadings::rearrange(const ColumnSources& sources, Stream& stream) {
  for (Part& part : parts) {
    const Vector oldScales = part.scales();
    part.standardised.rearrange(sources);
    rearrangeColumns(part.psi, sources);
    rearrangeColumns(part.delta, sources);
    for (Index factor = 0; factor < part.delta.size(); ++factor) {
      if (sources[factor] == kNewColumn)
        part.delta[factor] = part.prior.shape(factor) / part.prior.rate(factor);
    }
    Matrix standardised = part.standardised.get();
    forEachScale(part.delta, [&](Index factor, double scale) {
      if (sources[factor] != kNewColumn) {
        standardised.col(factor) *= oldScales[sources[factor]] / scale;
        return;
      }
      part.psi.col(factor).setOnes();
      for (double& entry : standardised.col(factor))
        entry = stream.normal() * std::min(kLargestStart / scale, 1.0);
    });
    part.standardised.set(standardised);
  }
}

template <class Block>
Matrix ShrinkageLoadings::stacked(const Block& block) const {
  Matrix all(species_ * std::ssize(parts), factors());
  for (Index k = 0; k < std::ssize(parts); ++k) {
    forEachScale(parts[k].delta, [&](Index factor, double scale) {
      all.col(factor).segment(k * species_, species_) = block(parts[k], factor, scale);
    });
  }
  return all;
}

void ShrinkageLoadings::write(Eigen::Ref<FloatMatrix> columns) const {
  for (Index k = 0; k < std::ssize(parts); ++k) {
    forEachScale(parts[k].delta, [&](Index factor, double scale) {
      columns.col(k * factors() + factor) =
          parts[k].standardised.values().col(factor) * static_cast<float>(scale);
    });
  }
}

Matrix ShrinkageLoadings::get() const {
  return stacked([&](const Part& part, Index factor, double scale) {
    return part.standardised.values().col(factor).head(species_).cast<double>() * scale;
  });
}

void ShrinkageLoadings::set(const Matrix& loadings) {
  for (Index k = 0; k < std::ssize(parts); ++k) {
    parts[k].standardised.set(loadings.middleRows(k * species_, species_) *
                              parts[k].scales().cwiseInverse().asDiagonal());
  }
}

Matrix ShrinkageLoadings::precisions() const {
  return stacked(
      [](const Part& part, Index factor, double scale) { return part.psi.col(factor) / square(scale); });
}

std::function<double(double)> ShrinkageLoadings::entryDensity(Index factor) const {
  return [this, scale = parts[0].scales()[factor]](double loading) {
    return parts[0].standardised.prior().logDensity(loading / scale);
  };
}

void ShrinkageLoadings::learn(const LoadingColumns& curvature, float rate) {
  for (Index k = 0; k < std::ssize(parts); ++k)
    parts[k].standardised.learn(curvature.middleCols(k * factors(), factors()), rate);
}

void ShrinkageLoadings::begin() {
  for (Part& part : parts) part.standardised.begin(part.scales().cast<float>());
}

void ShrinkageLoadings::leap(const LoadingColumns& gradient, Leap& leap) {
  for (Index k = 0; k < std::ssize(parts); ++k)
    parts[k].standardised.leap(gradient.middleCols(k * factors(), factors()), leap);
}

void ShrinkageLoadings::undo() {
  for (Part& part : parts) part.standardised.undo();
}

double ShrinkageLoadings::logPrior() const {
  double total = 0;
  for (const Part& part : parts) total += part.standardised.logPrior();
  return total;
}

void ShrinkageLoadings::exchange(Archive& archive) {
  for (Part& part : parts) {
    part.standardised.exchange(archive);
    archive.cells(part.psi);
    archive.cells(part.delta);
  }
}

void ShrinkageLoadings::record(Recorder& recorder, const std::string& suffix) const {
  const Index covariates = std::ssize(parts);
  const Matrix psi =
      stacked([](const Part& part, Index factor, double /*scale*/) { return part.psi.col(factor); });
  Matrix delta(covariates, factors());
  for (Index k = 0; k < covariates; ++k) delta.row(k) = parts[k].delta;
  recorder.addBySpecies("Psi" + suffix, {factors(), covariates, species_}, psi, true);
  recorder.add("Delta" + suffix, {factors(), covariates}, delta);
}

}  // namespace sympatry
