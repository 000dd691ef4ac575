// A species is at a site with probability F(L). If so, each visit finds it with probability F(L′). The true
// state is summed out. The site's response says whether any visit found it.
#pragma once

#include "families/binomial.hpp"

namespace sympatry {

// Each function takes a vector of sites at a time, and goes through the layers of their visits.
struct OccupancyKernel {
  static void gradient(const CellRun& run, float* values) {
    kKernel<BernoulliLanes>.gradient(visitsOf(run), run.visits.values);
    forEachSite(run, values, [&](int at, const Site& site) SYMPATRY_INLINED {
      // A visit's gradient is, but for its sign, the probability of the outcome that it did not have.
      Lanes history = splat(1);
      site.forEachVisit([&](int visit)
                            SYMPATRY_INLINED { history *= 1 - abs(load(run.visits.values + visit)); });
      const Lanes oddsAgainst = exp(-site.predictor);
      const Lanes there = site.sign > 0 ? splat(1) : history / (history + oddsAgainst);
      site.forEachVisit([&](int visit) SYMPATRY_INLINED {
        store(run.visits.values + visit, there * load(run.visits.values + visit));
      });
      store(values + at, abs(site.sign) * (there - 1 / (1 + oddsAgainst)));
    });
  }

  // The expected information of finding the species at all, and that of each visit where it is there.
  static void weight(const CellRun& run, float* values) {
    forEachSite(run, values, [&](int at, const Site& site) SYMPATRY_INLINED {
      Lanes missed = splat(1);
      site.forEachVisit([&](int visit) SYMPATRY_INLINED {
        missed *=
            loadBytes(run.visits.signs + visit) != 0 ? logistic(-load(run.visits.values + visit)) : splat(1);
      });
      const Lanes present = logistic(site.predictor);
      const Lanes absent = logistic(-site.predictor);
      const Lanes unseen = absent + present * missed + 1e-30F;
      const Lanes there = site.sign > 0 ? splat(1) : present * missed / unseen;
      site.forEachVisit([&](int visit) SYMPATRY_INLINED {
        store(run.visits.values + visit, there * BernoulliLanes::weight(site.visit(visit)));
      });
      store(values + at, abs(site.sign) * present * absent * (1 - missed) * (absent / unseen));
    });
  }

  static double logDensity(const CellRun& run, const float* values) {
    Lanes total{};
    forEachSite(run, values, [&](int /*at*/, const Site& site) SYMPATRY_INLINED {
      const Softplus costs = softplus(site.predictor);
      Lanes there = -costs.ofNegative;
      site.forEachVisit([&](int visit)
                            SYMPATRY_INLINED { there += BernoulliLanes::logDensity(site.visit(visit)); });
      const Lanes either = max(there, -costs.ofValue) + log1p(exp(-abs(there + costs.ofValue)));
      total += abs(site.sign) * (site.sign > 0 ? there : either);
    });
    return sum(total);
  }

 private:
  struct Site {
    template <class Visit>
    SYMPATRY_INLINE void forEachVisit(const Visit& take) const {
      for (int at = first; at < end; at += kPadding) take(at);
    }
    [[nodiscard]] SYMPATRY_INLINE CellLanes visit(int at) const {
      CellLanes cell{};
      cell.predictor = load(visits.values + at);
      cell.response = loadBytes(visits.signs + at);
      return cell;
    }

    Lanes predictor;
    Lanes sign;
    const VisitRun& visits;
    int first;
    int end;
  };

  template <class Take>
  SYMPATRY_INLINE static void forEachSite(const CellRun& run, const float* predictors, const Take& take) {
    const int* starts = run.visits.starts;
    for (int at = 0; at < run.count; at += kLanes) {
      const int block = at / kPadding;
      take(at, Site{load(predictors + at), loadBytes(run.signs + at), run.visits,
                    starts[block] - starts[0] + at % kPadding, starts[block + 1] - starts[0]});
    }
  }

  static CellRun visitsOf(const CellRun& run) {
    CellRun visits;
    visits.count = run.visits.starts[run.count / kPadding] - run.visits.starts[0];
    visits.signs = run.visits.signs;
    return visits;
  }
};

// A cell's `second` is the log probability that all its visits would miss the species. Where that is −∞, the
// response is the true state.
struct Occupancy : Family {
  Occupancy()
      : Family(
            {.name = "occupancy", .support = {.lower = 0, .upper = 1, .isWhole = true}, .hasVisits = true}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    static constexpr Kernel kOverVisits{OccupancyKernel::gradient, OccupancyKernel::weight,
                                        OccupancyKernel::logDensity, true, false};
    return kOverVisits;
  }
  double logDensity(double response, const Cell& cell) const override {
    if (response > 0) return logOneLessExp(cell.second) - softplus(-cell.predictor);
    // This form keeps its digits where the species is all but sure to go unseen.
    if (mean(cell) < 0.5) return std::log1p(-mean(cell));
    return cell.second < -cell.predictor
               ? softplus(cell.predictor + cell.second) - softplus(cell.predictor)
               : cell.second + softplus(-cell.predictor - cell.second) - softplus(-cell.predictor);
  }
  double mean(const Cell& cell) const override { return logistic(cell.predictor) * -std::expm1(cell.second); }
  double presence(const Cell& cell) const override { return mean(cell); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.uniform() < mean(cell) ? 1 : 0;
  }
  std::optional<double> latentVariance(const Cell& /*cell*/) const override {
    return square(std::numbers::pi) / 3;
  }
  double startingPredictor(const ResponseSummary& responses) const override {
    return logit(std::min(responses.smoothedMean(), 0.999));
  }
};

}  // namespace sympatry
