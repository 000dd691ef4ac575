#include "priors/hierarchical_niches.hpp"

#include "random/multivariate.hpp"

namespace sympatry {

HierarchicalPrior::HierarchicalPrior(const Value& spec, Index species, Index rows, const Job& job)
    : traits(readMatrix(spec["traits"], species)),
      traitTransform(readMatrix(spec["traitTransform"], traits.cols(), traits.cols())),
      curves(spec, rows, traits.cols()),
      gammaMean(Matrix::Zero(rows, traits.cols())),
      degrees(spec["degrees"].number()) {
  const Index plain = std::ssize(curves.plainRows);
  gammaMean(curves.plainRows, Eigen::all) = readMatrix(spec["gammaMean"], plain, traits.cols());
  scale = embedded(readCovariance(spec["scale"], plain), curves.plainRows, rows);
  spec["degrees"].expect(degrees >= 0 && degrees + static_cast<double>(species) > static_cast<double>(plain),
                         "enough for a proper conditional");
  if (spec.has("gammaCovariance")) {
    gammaPrecision =
        embedded(symmetricInverse(readCovariance(spec["gammaCovariance"], plain * traits.cols())),
                 curves.plainGamma, gammaMean.size());
  } else {
    gammaWeight = spec["gammaWeight"].number();
    spec["gammaWeight"].expect(gammaWeight >= 0, "0 or more");
    require(gammaWeight > 0 || logDeterminant(traits.transpose().lazyProduct(traits)) > -20,
            "With a flat prior on the means, the traits must not be collinear. Drop a trait, or set kappa0 "
            "above 0.");
  }
  if (spec.has("phylogeny")) {
    const Value& given = spec["phylogeny"];
    phylogeny = given["kind"].text() == "tree" ? phylogenyFromTree(given, species)
                                               : phylogenyFromMatrix(given, species, job);
  }
}

Index HierarchicalPrior::stretchedEntries() const {
  const Index plain = std::ssize(curves.plainRows);
  return std::ssize(curves.freeGamma) + plain * (plain + 1) + 2 * (curves.allRows - plain);
}

HierarchicalNiches::HierarchicalNiches(const HierarchicalPrior& prior, const Matrix& beta, Stream& stream)
    : prior_(&prior), beta_(paddedCopy(beta, padded(beta.rows()))) {
  setGamma(prior.gammaMean);
  // V starts wide, so that the first sweeps follow the data.
  const Matrix deviations = beta - mean_;
  const Matrix covariance =
      prior.scale + deviations.transpose().lazyProduct(deviations) / static_cast<double>(beta.rows());
  const Curves& curves = prior.curves;
  precision_ = embedded(symmetricInverse(among(covariance, curves.plainRows)), curves.plainRows, beta.cols());
  curveScales_.resize(curves.count());
  if (curves.count() > 0) gammaPrecision_ = prior.gammaPrecision;
  for (Index curve = 0; curve < curves.count(); ++curve) {
    setCurveScale(curve, curves.scale.inside(0.5 + stream.uniform()));
    const double sd = curves.deviation.inside(0.5 + stream.uniform());
    setLogDeviations(curve, Eigen::ArrayXd::Constant(std::ssize(curves.rowsOf[curve]), std::log(sd)));
  }
  if (prior.phylogeny) rho_ = prior.phylogeny->grid().near(0.8 * stream.uniform());
}

void HierarchicalNiches::setGamma(const Matrix& gamma) {
  gamma_ = gamma;
  mean_.setZero(prior_->traits.rows(), gamma.rows());
  for (Index k = 0; k < gamma.rows(); ++k) {
    for (Index trait = 0; trait < gamma.cols(); ++trait)
      mean_.col(k) += prior_->traits.col(trait) * gamma(k, trait);
  }
  paddedMean_.setZero(beta_.rows(), beta_.cols());
  paddedMean_.topRows(mean_.rows()) = mean_.cast<float>();
}

void HierarchicalNiches::setCurveScale(Index curve, double sd) {
  curveScales_[curve] = sd;
  for (const int row : prior_->curves.rowsOf[curve])
    gammaPrecision_.diagonal()[prior_->curves.inGamma(row)] = 1 / square(sd);
}

void HierarchicalNiches::setLogDeviations(Index curve, const Eigen::ArrayXd& logSds) {
  for (Index k = 0; const int row : prior_->curves.rowsOf[curve])
    precision_(row, row) = std::exp(-2 * logSds[k++]);
}

void HierarchicalNiches::whiten(int rho, Matrix& columns) const {
  if (prior_->phylogeny) prior_->phylogeny->whiten(rho, columns);
}

void HierarchicalNiches::solveSpecies(Matrix& columns) const {
  if (hasPhylogeneticSignal()) prior_->phylogeny->solve(rho_, columns);
}

double HierarchicalNiches::logDensity(const Matrix& beta) const {
  Matrix deviations = beta - mean_;
  whiten(rho_, deviations);
  return -deviations.transpose().lazyProduct(deviations).cwiseProduct(precision_).sum() / 2;
}

double HierarchicalNiches::logHyperprior(const Matrix& gamma, const Matrix& precision) const {
  const Matrix deviations = gamma - prior_->gammaMean;
  const Curves& curves = prior_->curves;
  double power = prior_->degrees + static_cast<double>(curves.plainRows.size()) + 1;
  double quadratic = prior_->scale.cwiseProduct(precision).sum();
  if (prior_->gammaPrecision.size() > 0) {
    quadratic += deviations.reshaped().dot(gammaPrecision().lazyProduct(deviations.reshaped()));
  } else if (prior_->gammaWeight > 0) {
    power += static_cast<double>(gamma.cols());
    quadratic += prior_->gammaWeight * precision.lazyProduct(deviations).cwiseProduct(deviations).sum();
  }
  double total = (power * logDeterminant(among(precision, curves.plainRows)) - quadratic) / 2;
  for (Index curve = 0; curve < curves.count(); ++curve) {
    const Eigen::ArrayXd logSds = curves.logSds(curve, precision);
    total += curves.logPrior(logSds) - 2 * logSds.sum();
  }
  return total;
}

void HierarchicalNiches::completeGradient(FloatMatrix& gradient) {
  deviations_ = beta_ - paddedMean_;
  if (hasPhylogeneticSignal()) {
    solved_ = deviations_.topRows(mean_.rows()).cast<double>();
    solveSpecies(solved_);
    deviations_.topRows(mean_.rows()) = solved_.cast<float>();
  }
  for (Index at = 0; at < gradient.rows(); at += kLanes) {
    for (Index k = 0; k < gradient.cols(); ++k) {
      Lanes total = load(&gradient(at, k));
      for (Index other = 0; other < gradient.cols(); ++other)
        total -= load(&deviations_(at, other)) * static_cast<float>(precision_(other, k));
      store(&gradient(at, k), total);
    }
  }
}

Eigen::VectorXf HierarchicalNiches::speciesWeights() const {
  Eigen::VectorXf weights = Eigen::VectorXf::Ones(beta_.rows());
  if (prior_->phylogeny) weights.head(mean_.rows()) = prior_->phylogeny->inverseDiagonal(rho_).cast<float>();
  return weights;
}

void addPriorCurvature(FloatMatrix& pairs, const Eigen::VectorXf& weights, const Matrix& precision) {
  for (Index a = 0; a < precision.rows(); ++a) {
    for (Index b = 0; b <= a; ++b)
      pairs.col(pairIndex(a, b)) += weights * static_cast<float>(precision(a, b));
  }
}

void HierarchicalNiches::exchange(Archive& archive) {
  archive.cells(beta_);
  archive.cells(gamma_);
  archive.cells(precision_);
  if (prior_->phylogeny) {
    archive.whole(rho_, 0, prior_->phylogeny->grid().size() - 1);
    archive.check(prior_->phylogeny->grid().masses[rho_] > 0);
  }
  archive.cells(curveScales_);
  archive.check((curveScales_.array() > 0).all());
  if (!archive.isReading()) return;
  setGamma(Matrix(gamma_));
  for (Index curve = 0; curve < curveScales_.size(); ++curve) setCurveScale(curve, curveScales_[curve]);
}

void HierarchicalNiches::record(Recorder& recorder, const Matrix& transform) const {
  const Matrix gamma = transform.lazyProduct(gamma_);
  recorder.add("Gamma", {gamma.rows(), gamma.cols()}, prior_->traitTransform.lazyProduct(gamma.transpose()));
  const Matrix half = transform.lazyProduct(symmetricInverse(precision_));
  const Matrix covariance = half.lazyProduct(transform.transpose());
  recorder.add("V", {covariance.rows(), covariance.cols()}, (covariance + covariance.transpose()) / 2);
  if (prior_->phylogeny) recorder.add("rho", prior_->phylogeny->grid().values[rho_]);
  if (curveScales_.size() == 0) return;
  Vector deviations(curveScales_.size());
  for (Index curve = 0; curve < deviations.size(); ++curve)
    deviations[curve] = std::exp(logDeviations(curve).mean());
  recorder.add("curveScale", {deviations.size()}, curveScales_);
  recorder.add("deviationScale", {deviations.size()}, deviations);
}

}  // namespace sympatry
