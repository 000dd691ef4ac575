// Flips the switches of selection with the coefficients in question integrated out, by Laplace's method, and
// a test to make that exact. Switching on draws them from a Newton step taken at the state where
// they are off, and moves the species' other coefficients to make room. Switching off undoes that move, and
// draws them from their prior.
#include "random/multivariate.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

// One species' coefficients along the line between off and on: base + directions · (the selected ones).
struct Bridge {
  Matrix directions;
  Matrix curvature;  // of the posterior along them
  Vector base;
};

class SwitchStep {
 public:
  SwitchStep(State& state, FixedTerm& term, Index entry)
      : state_(state),
        term_(term),
        niches_(*term.hierarchical()),
        selection_(term.model().selections[entry]),
        included_(term.included[entry]),
        mask_(term.mask(entry)),
        beta_(niches_.get()),
        proposed_(beta_),
        logRatios_(beta_.rows()),
        bridges_(beta_.rows()) {
    for (int k = 0; k < beta_.cols(); ++k) {
      if (!std::binary_search(selection_.columns.begin(), selection_.columns.end(), k)) others_.push_back(k);
    }
  }

  void run(Sweep& sweep) {
    const Vector fit = state_.fit(sweep.job);
    const Index first = term_.model().part.first;
    auto coefficients = state_.predictor.coefficients.block(first, 0, beta_.rows(), beta_.cols());
    forEachSpecies([&](Index j, bool isOn) {
      bridges_[j] = bridge(j, isOn);
      coefficients.row(j) = bridges_[j].base.transpose().cwiseProduct(mask_.row(j)).cast<float>();
    });
    const Matrix gradients = state_.gradients(sweep.job)
                                 .coefficients.block(first, 0, beta_.rows(), beta_.cols())
                                 .cast<double>()
                                 .cwiseProduct(mask_);
    forEachSpecies([&](Index j, bool isOn) {
      propose(j, isOn, gradients.row(j), sweep.stream);
      if (!isOn) coefficients.row(j) = proposed_.row(j).cwiseProduct(mask_.row(j)).cast<float>();
    });
    logRatios_ += (state_.likelihood.bySpecies(fit.size(), sweep.job) - fit).segment(first, beta_.rows());
    for (Index group = 0; group < included_.size(); ++group) decide(group, sweep.stream);
    niches_.set(beta_);
    term_.applySwitches();
    state_.forgetFit();
  }

 private:
  template <class Visit>
  void forEachSpecies(const Visit& visit) const {
    for (Index group = 0; group < included_.size(); ++group) {
      for (const int j : selection_.members[group]) visit(j, included_[group] != 0);
    }
  }

  [[nodiscard]] Bridge bridge(Index j, bool isOn) const {
    const auto& selected = selection_.columns;
    const Matrix curvature =
        Matrix(mask_.row(j).asDiagonal() * term_.curvatureOf(j) * mask_.row(j).asDiagonal()) +
        niches_.precision();
    Matrix directions(beta_.cols(), selected.size());
    directions(selected, Eigen::all) = Matrix::Identity(directions.cols(), directions.cols());
    directions(others_, Eigen::all) =
        -symmetricInverse(curvature(others_, others_)).lazyProduct(Matrix(curvature(others_, selected)));
    Vector base = beta_.row(j);
    if (isOn) base -= directions.lazyProduct(Vector(base(selected)));
    base(selected).setZero();
    return {directions, directions.transpose().lazyProduct(Matrix(curvature.lazyProduct(directions))), base};
  }

  // The proposals take the prior without the phylogeny, so that they do not depend on other species.
  void propose(Index j, bool isOn, const Vector& gradient, Stream& stream) {
    const auto& selected = selection_.columns;
    const auto& [directions, curvature, base] = bridges_[j];
    const Vector priorGradient = niches_.precision().lazyProduct(niches_.mean().row(j).transpose() - base);
    const Gaussian whenOn(curvature, directions.transpose().lazyProduct(gradient + priorGradient));
    const Gaussian whenOff(niches_.precision()(selected, selected), priorGradient(selected));
    const Gaussian& forwards = isOn ? whenOff : whenOn;
    const Vector drawn = forwards.draw(stream);
    Vector proposed = isOn ? base : Vector(base + directions.lazyProduct(drawn));
    proposed(selected) = drawn;
    proposed_.row(j) = proposed;
    logRatios_[j] =
        (isOn ? whenOn : whenOff).logDensity(beta_(j, selected).transpose()) - forwards.logDensity(drawn);
  }

  [[nodiscard]] double logPriorOf(const std::vector<int>& members) const {
    if (niches_.prior().phylogeny) return niches_.logDensity(beta_);
    const Matrix deviations = beta_(members, Eigen::all) - niches_.mean()(members, Eigen::all);
    return -deviations.lazyProduct(niches_.precision()).cwiseProduct(deviations).sum() / 2;
  }

  void decide(Index group, Stream& stream) {
    const auto& members = selection_.members[group];
    const Matrix before = beta_(members, Eigen::all);
    double logRatio = logRatios_(members).sum() +
                      (included_[group] != 0 ? -1 : 1) * logit(selection_.probabilities[group]) -
                      logPriorOf(members);
    beta_(members, Eigen::all) = proposed_(members, Eigen::all);
    logRatio += logPriorOf(members);
    // Barker's test, which is the Gibbs draw where the Laplace approximation is exact.
    if (stream.uniform() < logistic(logRatio)) {
      included_[group] = 1 - included_[group];
    } else {
      beta_(members, Eigen::all) = before;
    }
  }

  State& state_;
  FixedTerm& term_;
  HierarchicalNiches& niches_;
  const Selection& selection_;
  Vector& included_;
  std::vector<int> others_;
  Matrix mask_;
  Matrix beta_;
  Matrix proposed_;
  Vector logRatios_;
  std::vector<Bridge> bridges_;
};

}  // namespace

void addSwitches(State& state, Updates& updates) {
  for (FixedTerm* term : state.termsOfX) {
    for (Index entry = 0; entry < std::ssize(term->included); ++entry) {
      updates.push_back(
          {"switches", [&state, term, entry](Sweep& sweep) { SwitchStep(state, *term, entry).run(sweep); }});
    }
  }
}

}  // namespace sympatry
