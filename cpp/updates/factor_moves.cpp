// Joint moves of a level's factors that leave the linear predictor as it is, so that only the priors count.
// They travel the ridges along which the Hamiltonian step is slowest. For each factor h:
//   shear   η[h] gains Σ c·(a column that is constant within its units: of X, of an outer level, or another
//           factor), and the coefficients of each such column lose c·λ[h]. The c are jointly Gaussian.
//   stretch η[h] is multiplied and λ[h] divided by the same number, which may be negative.
// Each draws from the conditional under the Gaussian form of every prior. Where a prior is not Gaussian,
// a Metropolis test on the remainder follows.
#include "random/multivariate.hpp"
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr Index kMostSiblings = 8;

struct LoadingCopy {
  explicit LoadingCopy(Loadings& given)
      : prior(&given), values(given.get()), precisions(given.precisions()) {}

  Loadings* prior;
  Matrix values;
  Matrix precisions;
};

struct NicheCopy {
  Niches& niches;
  Index first;  // among the loadings' rows
  Matrix beta;
};

// The factors are kept as combinations of a fixed basis, so that the work by unit is done only once.
class FactorMoves {
 public:
  FactorMoves(State& state, Index position)
      : state_(state),
        level_(*state.levels[position]),
        scores_(level_.scores()),
        nesting_(state.model.nestings[position]),
        own_(level_.loadings()),
        factors_(level_.factors()) {
    Index columns = factors_ + nesting_.values.cols() + 1;
    for (const auto& outer : nesting_.outer) columns += state.levels[outer.level]->factors();
    basis_.resize(level_.model().nodes, columns);
    basis_.leftCols(factors_) = scores_.get();
    basis_.middleCols(factors_, nesting_.values.cols()) = nesting_.values;
    Index column = factors_ + nesting_.values.cols();
    for (const auto& [level, nodes] : nesting_.outer) {
      const FloatMatrix& values = state.levels[level]->scores().values();
      outer_.emplace_back(state.levels[level]->loadings());
      for (Index factor = 0; factor < values.cols(); ++factor, ++column) {
        for (Index node = 0; node < basis_.rows(); ++node)
          basis_(node, column) = nodes[node] < 0 ? 0 : values(nodes[node], factor);
      }
    }
    basis_.rightCols(1).setConstant(scores_.mean());
    combinations_ = Matrix::Identity(columns, factors_);
    for (FixedTerm* term : state.termsOfX) {
      if (!nesting_.columns.empty())
        parts_.push_back({term->niches(), term->model().part.first, term->niches().get()});
    }
    otherExcess_ = otherExcess();
  }

  void run(Sweep& sweep) {
    for (Index factor = 0; factor < factors_; ++factor) {
      sweep.job.checkCancelled();
      if (factor == 0 || !scores_.isLike(factor, factor - 1)) gram_ = scores_.gram(factor, basis_);
      shear(factor, sweep.stream);
      if (own_.prior->shape() != Loadings::Shape::Constant) stretch(factor, sweep.stream);
    }
    Matrix scores = Matrix::Zero(basis_.rows(), factors_);
    for (Index factor = 0; factor < factors_; ++factor)
      scores.col(factor).noalias() += basis_ * combinations_.col(factor);
    scores_.set(scores);
    own_.prior->set(own_.values);
    for (const LoadingCopy& outer : outer_) outer.prior->set(outer.values);
    for (const NicheCopy& part : parts_) part.niches.set(part.beta);
    state_.forgetFit();
  }

 private:
  struct Partner {
    LoadingCopy* loadings;
    Index factor;
  };

  [[nodiscard]] double otherExcess() const {
    double total = own_.prior->excess(own_.values);
    for (const NicheCopy& part : parts_) total += part.niches.excess(part.beta);
    return total;
  }

  // The loadings and β have been changed already. If this gives false, the caller restores them.
  bool accept(Index factor, const Vector& combination, double logRatio, Stream& stream) {
    const double excess = otherExcess();
    logRatio += excess - otherExcess_;
    if (!scores_.isGaussian())
      logRatio += scores_.excess(basis_ * combination) - scores_.excess(basis_ * combinations_.col(factor));
    if (!stream.accepts(logRatio)) return false;
    combinations_.col(factor) = combination;
    otherExcess_ = excess;
    return true;
  }

  // Appends each partner's direction in the basis to `directions`, after those of X.
  std::vector<Partner> choosePartners(Index factor, Matrix& directions, Stream& stream) {
    const Index shared = basis_.cols() - factors_ - 1;
    const Loadings::Shape shape = own_.prior->shape();
    // A triangle keeps its zeros only if the partner comes earlier.
    const Index candidates = shape == Loadings::Shape::Free              ? factors_ - 1
                             : shape == Loadings::Shape::LowerTriangular ? factor
                                                                         : 0;
    const Index siblings = std::min(candidates, kMostSiblings);
    directions.setZero(basis_.cols(), shared + siblings);
    directions.block(factors_, 0, shared, shared).setIdentity();
    std::vector<Partner> partners;
    for (LoadingCopy& outer : outer_) {
      for (Index other = 0; other < outer.values.cols(); ++other) partners.push_back({&outer, other});
    }
    const Index first = stream.below(static_cast<int>(candidates));
    for (Index turn = 0; turn < siblings; ++turn) {
      const Index rank = (first + turn) % candidates;
      partners.push_back({&own_, rank < factor ? rank : rank + 1});
      directions.col(shared + turn) = combinations_.col(partners.back().factor);
    }
    return partners;
  }

  void shear(Index factor, Stream& stream) {
    Matrix directions;
    const std::vector<Partner> partners = choosePartners(factor, directions, stream);
    if (directions.cols() == 0) return;
    const Vector moved = own_.values.col(factor);
    const Matrix weighted = gram_.lazyProduct(directions);
    Matrix precision = directions.transpose().lazyProduct(weighted);
    Vector linear =
        weighted.bottomRows(1).transpose() - weighted.transpose().lazyProduct(combinations_.col(factor));
    const auto& columns = nesting_.columns;
    const Index fixed = std::ssize(columns);
    for (const auto& [niches, first, beta] : parts_) {
      const Vector own = moved.segment(first, beta.rows());
      Matrix solved = own;
      niches.solveSpecies(solved);
      const Vector pull =
          niches.precision().lazyProduct(Vector((beta - niches.mean()).transpose().lazyProduct(solved)));
      const double weight = solved.col(0).dot(own);
      for (Index a = 0; a < fixed; ++a) {
        linear[a] += pull[columns[a]];
        for (Index b = 0; b < fixed; ++b)
          precision(a, b) += weight * niches.precision()(columns[a], columns[b]);
      }
    }
    for (Index at = fixed; const auto& [loadings, other] : partners) {
      const auto weights = loadings->precisions.col(other).cwiseProduct(moved);
      precision(at, at) += weights.dot(moved);
      linear[at++] +=
          (weights.array() * (loadings->values.col(other).array() - loadings->prior->mean())).sum();
    }
    const Vector amounts = Gaussian(std::move(precision), std::move(linear)).draw(stream);
    if (!(amounts.array().abs() < kLargestMove).all()) return;
    const auto compensate = [&](double sign) {
      for (auto& [niches, first, beta] : parts_) {
        for (Index at = 0; at < fixed; ++at)
          beta.col(columns[at]) += sign * amounts[at] * moved.segment(first, beta.rows());
      }
      for (Index at = fixed; const auto& [loadings, other] : partners)
        loadings->values.col(other) += sign * amounts[at++] * moved;
    };
    compensate(-1);
    if (!accept(factor, combinations_.col(factor) + directions.lazyProduct(amounts), 0, stream))
      compensate(1);
  }

  void stretch(Index factor, Stream& stream) {
    const Vector weighted = gram_.lazyProduct(combinations_.col(factor));
    const double scoreSquares = weighted.dot(combinations_.col(factor));
    const double scoreLinear = weighted[weighted.size() - 1];
    const Vector before = own_.values.col(factor);
    const double loadingSquares = own_.precisions.col(factor).dot(before.cwiseAbs2());
    const double loadingLinear = own_.prior->mean() * own_.precisions.col(factor).dot(before);
    const Index entries = before.size() - (own_.prior->shape() == Loadings::Shape::Free ? 0 : factor);
    const auto surplus = static_cast<double>(basis_.rows() - entries);
    const auto logGaussian = [&](double by) {
      return by * (scoreLinear - by * scoreSquares / 2) + (loadingLinear - loadingSquares / (2 * by)) / by;
    };
    const auto attempt = [&](double by, double logRatio) {
      own_.values.col(factor) /= by;
      if (!accept(factor, by * combinations_.col(factor), logRatio, stream)) own_.values.col(factor) = before;
    };
    // With priors that are symmetric about 0, a change of sign would only relabel the factor.
    if ((scores_.mean() != 0 || own_.prior->mean() != 0) && stream.below(2) == 0)
      return attempt(-1, logGaussian(-1) - logGaussian(1));
    const auto logDensity = [&](double logBy) { return logGaussian(std::exp(logBy)) + surplus * logBy; };
    attempt(std::exp(sliceStep(0, 2 / std::sqrt(basis_.rows() + entries), logDensity, stream)), 0);
  }

  // Only a flat direction gives more, and taking that back after a rejection would lose precision.
  static constexpr double kLargestMove = 1e6;

  State& state_;
  LevelTerm& level_;
  Scores& scores_;
  const Nesting& nesting_;
  LoadingCopy own_;
  std::vector<LoadingCopy> outer_;
  Index factors_;
  Matrix basis_;  // by node: the factors as they were, X, the outer factors, and last the prior mean
  Matrix combinations_;
  Matrix gram_;
  std::vector<NicheCopy> parts_;  // none if no column of X is constant within the units
  double otherExcess_ = 0;
};

}  // namespace

void addFactorMoves(State& state, Updates& updates) {
  for (Index position = 0; position < std::ssize(state.levels); ++position) {
    if (state.levels[position]->priors().exchangeable != nullptr) continue;
    updates.push_back(
        {"factor moves", [&state, position](Sweep& sweep) { FactorMoves(state, position).run(sweep); }});
  }
}

}  // namespace sympatry
