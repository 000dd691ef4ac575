// A response is above 0 with probability Φ(L′), and then follows a family of amounts. The two factors of the
// likelihood share no parameter, so the sampler takes the presences as a probit column of their own, and the
// kernel sees the amounts alone.
#pragma once

#include "families/negative_binomial.hpp"
#include "families/probit.hpp"

namespace sympatry {

// The family of that column.
struct HurdlePresence : Probit {
  HurdlePresence() { parameters.clear(); }

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<ProbitLanes>;
  }
  double information(const ByParameter<double>& /*values*/,
                     const ResponseSummary& /*responses*/) const override {
    return 1;
  }
};

template <class Counts>
struct TruncatedLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = Counts::kParameters;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    // It is linear in the response, so the truncation counts as a smaller one.
    CellLanes shifted = cell;
    shifted.predictor = max(cell.predictor, splat(kLeastPredictor));
    shifted.response -= exp(shifted.predictor) / expm1(Counts::zeroCost(shifted));
    return Counts::gradient(shifted);
  }
  // The first individual is certain, and so says nothing of the mean.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    CellLanes rest = cell;
    rest.response -= 1;
    return Counts::weight(rest);
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes logPositive = log(-expm1(-Counts::zeroCost(cell)));
    return Counts::logDensity(cell) - (cell.predictor < kLeastPredictor ? cell.predictor : logPositive);
  }

 private:
  // Below it, the probability of a count above 0 is the mean.
  static constexpr float kLeastPredictor = -40;
};

// Counts given that they are above 0.
template <class Counts>
struct Truncated : Counts {
  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<TruncatedLanes<typename Counts::Lanewise>>;
  }
  double logDensity(double count, const Cell& cell) const override {
    return Counts::logDensity(count, cell) - logPositive(cell);
  }
  double mean(const Cell& cell) const override { return std::exp(cell.predictor - logPositive(cell)); }

  // As arrivals in a unit of time: the first is drawn given that there is one, and then all after it. The
  // negative binomial's rate is gamma, and that first arrival is data on it.
  double simulate(const Cell& cell, Stream& stream) const override {
    const double rate = std::exp(cell.predictor);
    const double waited = -std::log1p(stream.uniform() * std::expm1(Counts::logDensity(0, cell)));
    if constexpr (std::is_same_v<Counts, Poisson>) return 1 + stream.poisson(std::max(rate - waited, 0.0));
    const double kappa = cell.parameters[0];
    const double share = std::exp(-waited / kappa);
    return 1 + stream.poisson(stream.gamma(kappa + 1) * std::max((1 + rate / kappa) * share - 1, 0.0));
  }

 private:
  [[nodiscard]] double logPositive(const Cell& cell) const {
    return cell.predictor < -100 ? cell.predictor : logOneLessExp(Counts::logDensity(0, cell));
  }
};

// A cell's `second` is L′.
template <class Positive>
struct Hurdle : Positive {
  Hurdle() {
    static const HurdlePresence kPresence;
    this->name.insert(0, "hurdle_");
    this->support.excludesLower = false;
    this->presenceFamily = &kPresence;
  }

  double logDensity(double response, const Cell& cell) const override {
    return response > 0 ? logNormalCdf(cell.second) + Positive::logDensity(response, cell)
                        : logNormalCdf(-cell.second);
  }
  double mean(const Cell& cell) const override { return presence(cell) * Positive::mean(cell); }
  double presence(const Cell& cell) const override { return normalCdf(cell.second); }
  double meanWhenPresent(const Cell& cell, double /*presence*/) const override {
    return Positive::mean(cell);
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.uniform() < presence(cell) ? Positive::simulate(cell, stream) : 0;
  }
};

}  // namespace sympatry
