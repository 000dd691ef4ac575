// Moves of a level with exchangeable factors that leave the linear predictor as it is, so that only the
// priors count. With Q the precision of a factor and P the diagonal of the species' precisions:
//   shift  η gains Z·C, where the columns of Z (of X, or of an outer level) are constant within the units,
//   and
//          their coefficients lose Λ·Cᵀ. C is Gaussian.
//   mix    η becomes η·A and Λ becomes Λ·A⁻ᵀ, by one shear or stretch after another. These need only ηᵀQη
//          and ΛᵀPΛ.
//   widths the scale given Λ with ψ integrated out, by a slice step, and then ψ from its gamma conditional.
#include "priors/exchangeable_loadings.hpp"
#include "random/multivariate.hpp"
#include "random/steps.hpp"
#include "simd/products.hpp"
#include "support/spectrum.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

class ExchangeableMoves {
 public:
  ExchangeableMoves(State& state, Index position, Sweep& sweep)
      : state_(state),
        level_(*state.levels[position]),
        nesting_(state.model.nestings[position]),
        sweep_(sweep),
        reflection_(sweep.reflection()),
        factors_(level_.factors()),
        loadings_(level_.loadings().get()) {
    Index columns = factors_ + nesting_.values.cols();
    for (const auto& outer : nesting_.outer) columns += state.levels[outer.level]->factors();
    basis_.setZero(level_.scores().values().rows(), columns);
    basis_.leftCols(factors_) = level_.scores().values();
    basis_.block(0, factors_, nesting_.values.rows(), nesting_.values.cols()) = nesting_.values.cast<float>();
    Index column = factors_ + nesting_.values.cols();
    for (const auto& [level, nodes] : nesting_.outer) {
      const FloatMatrix& values = state.levels[level]->scores().values();
      for (Index factor = 0; factor < values.cols(); ++factor, ++column) {
        for (Index node = 0; node < std::ssize(nodes); ++node)
          basis_(node, column) = nodes[node] < 0 ? 0 : values(nodes[node], factor);
      }
    }
    FloatMatrix whitened = basis_;
    level_.scores().whiten(whitened);
    gram_ = tallCrossProducts(whitened);
    combinations_ = Matrix::Identity(columns, factors_);
  }

  void run() {
    shiftAgainstNiches();
    Index first = factors_ + nesting_.values.cols();
    for (const auto& outer : nesting_.outer) {
      const LevelTerm& level = *state_.levels[outer.level];
      if (level.priors().exchangeable != nullptr) shiftAgainstLevel(*level.priors().exchangeable, first);
      first += level.factors();
    }
    mix();
    level_.scores().setPadded(tallProduct(basis_, combinations_));
    level_.loadings().set(loadings_);
    state_.forgetFit();
  }

 private:
  // The partners' coefficients have the prior N(mean, R ⊗ precision⁻¹). `solved` is R⁻¹Λ, and `deviations`
  // are the coefficients less their mean, times that precision. Along the axes of ΛᵀR⁻¹Λ the columns of C are
  // independent. Gives what the coefficients lose.
  Matrix shift(Index first, const Matrix& solved, const Matrix& deviations, const Matrix& precision) {
    const Index count = precision.rows();
    const Spectrum axes = spectrumOf(loadings_.transpose().lazyProduct(solved), sweep_.job);
    const Matrix linear = Matrix(deviations.transpose().lazyProduct(solved) -
                                 gram_.middleRows(first, count).lazyProduct(combinations_))
                              .lazyProduct(axes.vectors);
    // In coordinates that make `precision` the identity and the partners' Gram matrix diagonal.
    const Matrix inverseRoot = lowerInverse(lowerRoot(precision));
    const Matrix half = inverseRoot.lazyProduct(gram_.block(first, first, count, count));
    const Spectrum partners = spectrumOf(half.lazyProduct(inverseRoot.transpose()), sweep_.job);
    const Matrix back = inverseRoot.transpose().lazyProduct(partners.vectors);
    Matrix amounts = back.transpose().lazyProduct(linear);
    for (Index axis = 0; axis < factors_; ++axis) {
      for (Index at = 0; at < count; ++at)
        amounts(at, axis) = drawAmount(partners.values[at] + axes.values[axis], amounts(at, axis));
    }
    amounts = Matrix(back.lazyProduct(amounts)).lazyProduct(axes.vectors.transpose());
    if (!amounts.allFinite()) amounts.setZero();
    combinations_.middleRows(first, count) += amounts;
    return loadings_.lazyProduct(amounts.transpose());
  }

  // From 0, under the density proportional to exp(linear · x − precision · x² / 2).
  double drawAmount(double precision, double linear) {
    constexpr double kFlat = 1e-9;
    if (!(precision > kFlat)) return 0;
    const double sd = 1 / std::sqrt(precision);
    return sd * (linear * sd + overrelaxNormal(-linear * sd, reflection_, sweep_.stream));
  }

  void shiftAgainstNiches() {
    const auto& columns = nesting_.columns;
    if (columns.empty() || !state_.model.fixed.hierarchical) return;
    if (state_.termsOfX.size() > 1) return shiftAgainstParts();
    Niches& niches = state_.fixed.niches();
    Matrix beta = niches.get();
    Matrix solved = loadings_;
    niches.solveSpecies(solved);
    const Matrix precisionColumns = niches.precision()(Eigen::all, columns);
    const Matrix lost = shift(factors_, solved, Matrix(beta - niches.mean()).lazyProduct(precisionColumns),
                              precisionColumns(columns, Eigen::all));
    for (Index at = 0; at < lost.cols(); ++at) beta.col(columns[at]) -= lost.col(at);
    niches.set(beta);
  }

  // With a prior for each part, no axes make the columns of C independent. So they are drawn in turn, each
  // given the others.
  void shiftAgainstParts() {
    const auto& columns = nesting_.columns;
    const Index count = std::ssize(columns);
    const Matrix gram = gram_.block(factors_, factors_, count, count);
    Matrix linear = -gram_.middleRows(factors_, count).lazyProduct(combinations_);
    std::vector<std::pair<Matrix, Matrix>> priors;  // the precision among the columns, and ΛᵀQ⁻¹Λ
    for (FixedTerm* term : state_.termsOfX) {
      const Niches& niches = term->niches();
      const Matrix own = rowsOf(term->model().part);
      Matrix solved = own;
      niches.solveSpecies(solved);
      const Matrix precisionColumns = niches.precision()(Eigen::all, columns);
      const Matrix deviations = Matrix(niches.get() - niches.mean()).lazyProduct(precisionColumns);
      linear += deviations.transpose().lazyProduct(solved);
      priors.emplace_back(precisionColumns(columns, Eigen::all), own.transpose().lazyProduct(solved));
    }
    Matrix amounts(count, factors_);
    for (Index factor = 0; factor < factors_; ++factor) {
      Matrix precision = gram;
      for (const auto& [byColumn, byFactor] : priors) precision += byFactor(factor, factor) * byColumn;
      amounts.col(factor) = Gaussian(std::move(precision), Vector(linear.col(factor)))
                                .overrelax(Vector::Zero(count), reflection_, sweep_.stream);
      for (const auto& [byColumn, byFactor] : priors)
        linear -= Vector(byColumn.lazyProduct(amounts.col(factor))).lazyProduct(byFactor.row(factor));
    }
    if (!amounts.allFinite()) return;
    combinations_.middleRows(factors_, count) += amounts;
    for (FixedTerm* term : state_.termsOfX) {
      Matrix beta = term->niches().get();
      const Matrix lost = rowsOf(term->model().part).lazyProduct(amounts.transpose());
      for (Index at = 0; at < count; ++at) beta.col(columns[at]) -= lost.col(at);
      term->niches().set(beta);
    }
  }

  [[nodiscard]] Matrix rowsOf(const Part& part) const { return loadings_.middleRows(part.first, part.count); }

  void shiftAgainstLevel(ExchangeableLoadings& outer, Index first) {
    const Matrix values = outer.get();
    const Matrix solved = outer.speciesPrecisions().asDiagonal() * loadings_;
    const Vector tau = outer.factorPrecisions();
    outer.set(values - shift(first, solved, values * tau.asDiagonal(), tau.asDiagonal()));
  }

  void mix() {
    Matrix scoreGram = combinations_.transpose().lazyProduct(Matrix(gram_.lazyProduct(combinations_)));
    auto& prior = *level_.priors().exchangeable;
    Matrix loadingGram = crossProducts(prior.speciesPrecisions().cwiseSqrt().asDiagonal() * loadings_);
    Vector tau = prior.factorPrecisions();
    const double halfNu = prior.factorNu() / 2;
    const double shape = halfNu + static_cast<double>(loadings_.rows()) / 2;
    Matrix forScores = Matrix::Identity(factors_, factors_);
    Matrix forLoadings = forScores;
    // Column `to` gains a multiple of column `from`.
    const auto gain = [](Matrix& gram, Matrix& transform, Index to, Index from, double amount) {
      transform.col(to) += amount * transform.col(from);
      gram.col(to) += amount * gram.col(from);
      gram.row(to) += amount * gram.row(from);
    };
    const auto surplus = static_cast<double>(level_.model().nodes - loadings_.rows());
    const double width = 2 / std::sqrt(level_.model().nodes + loadings_.rows());
    for (Index a = 0; a < factors_; ++a) {
      // Either of a pair may be the one that gains.
      for (Index b = 0; b < factors_; ++b) {
        if (b == a || (b > a && halfNu == 0)) continue;
        const double amount = drawAmount(scoreGram(b, b) + tau[b] * loadingGram(a, a),
                                         tau[b] * loadingGram(a, b) - scoreGram(a, b));
        gain(scoreGram, forScores, a, b, amount);
        gain(loadingGram, forLoadings, b, a, -amount);
      }
      const auto logDensity = [&](double logBy) {
        const double squared = std::exp(2 * logBy);
        // A factor's own τ is integrated out, and drawn afterwards.
        const double halfSquares = loadingGram(a, a) / squared / 2;
        return surplus * logBy - scoreGram(a, a) * squared / 2 -
               (halfNu > 0 ? shape * std::log(halfNu + halfSquares) : halfSquares);
      };
      const double by = std::exp(sliceStep(0, width, logDensity, sweep_.stream));
      gain(scoreGram, forScores, a, a, by - 1);
      gain(loadingGram, forLoadings, a, a, 1 / by - 1);
      if (halfNu > 0) tau[a] = sweep_.stream.gamma(shape) / (halfNu + loadingGram(a, a) / 2);
    }
    prior.setFactorPrecisions(tau);
    combinations_ = Matrix(combinations_.lazyProduct(forScores));
    loadings_ = Matrix(loadings_.lazyProduct(forLoadings));
  }

  State& state_;
  LevelTerm& level_;
  const Nesting& nesting_;
  Sweep& sweep_;
  double reflection_;
  Index factors_;
  Matrix loadings_;
  FloatMatrix basis_;    // by node: the factors as they were, X, and the outer factors
  Matrix gram_;          // its products under Q
  Matrix combinations_;  // the factors now, in that basis
};

// The scales against all the factors' widths, which leaves each loading's prior as it is.
void tradeScalesForWidths(ExchangeableLoadings& loadings, Stream& stream) {
  const auto factors = static_cast<double>(loadings.factors());
  const Vector tau = loadings.factorPrecisions();
  const Scale scale = loadings.scale(0);
  const auto growthAt = [&](double at) { return scale.prior.fromFree(at).value / scale.value(); };
  const auto ridgeDensity = [&](double at) {
    const double gain = square(growthAt(at));
    return scale.logPriorAt(at) + loadings.factorNu() / 2 * (factors * std::log(gain) - gain * tau.sum()) +
           loadings.logRatioOfStretch(growthAt(at), 1);
  };
  const double moved = sliceStep(scale.free, 1 / std::sqrt(factors), ridgeDensity, stream);
  loadings.setFactorPrecisions(tau * square(growthAt(moved)));
  loadings.setScale(0, moved);
  for (std::size_t part = 1; part < loadings.parts().size(); ++part)
    loadings.setScale(part, scale.prior.toFree(loadings.scale(part).value() * growthAt(moved)));
}

void drawWidths(ExchangeableLoadings& loadings, Stream& stream) {
  const auto factors = static_cast<double>(loadings.factors());
  const Eigen::ArrayXd allSquares =
      factors * loadings.get().cwiseAbs2().lazyProduct(loadings.factorPrecisions()).array();
  const double nu = loadings.nu();
  Vector psi(allSquares.size());
  for (std::size_t at = 0; at < loadings.parts().size(); ++at) {
    const Part& part = loadings.parts()[at];
    const Eigen::ArrayXd squares = allSquares.segment(part.first, part.count);
    const auto species = static_cast<double>(part.count);
    const Scale& scale = loadings.scale(at);
    const auto logDensity = [&](double free) {
      const double value = scale.prior.fromFree(free).value;
      return scale.logPriorAt(free) - species * factors * std::log(value) -
             (nu + factors) / 2 * (nu + squares / square(value)).log().sum();
    };
    loadings.setScale(at, sliceStep(scale.free, 1 / std::sqrt(species), logDensity, stream));
    psi.segment(part.first, part.count) = 2 / (nu + squares / square(scale.value()));
  }
  for (double& entry : psi) entry *= stream.gamma((nu + factors) / 2);
  loadings.setPsi(psi);
  if (loadings.factorNu() > 0) tradeScalesForWidths(loadings, stream);
}

}  // namespace

void addExchangeableMoves(State& state, Updates& updates) {
  for (Index position = 0; position < std::ssize(state.levels); ++position) {
    auto* loadings = state.levels[position]->priors().exchangeable;
    if (loadings == nullptr) continue;
    updates.push_back({"exchangeable moves", [&state, position](Sweep& sweep) {
                         ExchangeableMoves(state, position, sweep).run();
                       }});
    updates.push_back(
        {"exchangeable widths", [loadings](Sweep& sweep) { drawWidths(*loadings, sweep.stream); }});
  }
}

}  // namespace sympatry
