// A species is at a site with probability F(L). If so, each visit finds it with probability F(L′). The true
// state is summed out. The site's response says whether any visit found it.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

// Each function takes a vector of sites at a time, and goes through the layers of their visits.
struct OccupancyKernel {
  static void gradient(const CellRun& run, float* values) {
    const VisitRun visits = run.visits;
    // This loop stands apart so that its divisions overlap.
    for (int at = 0; at < visits.starts[run.count / kPadding] - visits.starts[0]; at += kLanes)
      store(visits.values + at, logistic(-min(load(visits.values + at), splat(60))));
    forEachSite(run, values, [&](int at, const Site& site) SYMPATRY_INLINED {
      Lanes history = splat(1);
      site.forEachRow([&](int row) SYMPATRY_INLINED {
        history *= site.power(load(visits.values + row), loadBytes(visits.misses + row));
      });
      const Lanes oddsAgainst = exp(-site.predictor);
      const Lanes there = site.sign > 0 ? splat(1) : history / (history + oddsAgainst);
      site.forEachRow([&](int row) SYMPATRY_INLINED {
        const Lanes miss = load(visits.values + row);
        store(visits.values + row,
              there * (loadBytes(visits.finds + row) * miss - loadBytes(visits.misses + row) * (1 - miss)));
      });
      store(values + at, abs(site.sign) * (there - 1 / (1 + oddsAgainst)));
    });
  }

  // The expected information of finding the species at all, and that of each visit where it is there.
  static void weight(const CellRun& run, float* values) {
    const VisitRun visits = run.visits;
    const auto countAt = [&](int row) {
      return loadBytes(visits.finds + row) + loadBytes(visits.misses + row);
    };
    forEachSite(run, values, [&](int at, const Site& site) SYMPATRY_INLINED {
      Lanes missed = splat(1);
      site.forEachRow([&](int row) SYMPATRY_INLINED {
        missed *= site.power(logistic(-load(visits.values + row)), countAt(row));
      });
      const Lanes present = logistic(site.predictor);
      const Lanes absent = logistic(-site.predictor);
      const Lanes unseen = absent + present * missed + 1e-30F;
      const Lanes there = site.sign > 0 ? splat(1) : present * missed / unseen;
      site.forEachRow([&](int row) SYMPATRY_INLINED {
        const Lanes rarer = logistic(-abs(load(visits.values + row)));
        store(visits.values + row, there * countAt(row) * rarer * (1 - rarer));
      });
      store(values + at, abs(site.sign) * present * absent * (1 - missed) * (absent / unseen));
    });
  }

  static double logDensity(const CellRun& run, const float* values) {
    const VisitRun visits = run.visits;
    Lanes total{};
    forEachSite(run, values, [&](int /*at*/, const Site& site) SYMPATRY_INLINED {
      const Softplus costs = softplus(site.predictor);
      Lanes there = -costs.ofNegative;
      site.forEachRow([&](int row) SYMPATRY_INLINED {
        const Softplus own = softplus(load(visits.values + row));
        there -=
            loadBytes(visits.finds + row) * own.ofNegative + loadBytes(visits.misses + row) * own.ofValue;
      });
      const Lanes either = max(there, -costs.ofValue) + log1p(exp(-abs(there + costs.ofValue)));
      total += abs(site.sign) * (site.sign > 0 ? there : either);
    });
    return sum(total);
  }

 private:
  struct Site {
    template <class Take>
    SYMPATRY_INLINE void forEachRow(const Take& take) const {
      for (int at = first; at < end; at += kPadding) take(at);
    }
    // To the power of a count of a row's visits.
    [[nodiscard]] SYMPATRY_INLINE Lanes power(Lanes base, Lanes count) const {
      Lanes product = count > 0 ? base : splat(1);
      for (int taken = 1; taken < mostAlike; ++taken)
        product *= count > static_cast<float>(taken) ? base : splat(1);
      return product;
    }

    Lanes predictor;
    Lanes sign;
    int mostAlike;
    int first;
    int end;
  };

  template <class Take>
  SYMPATRY_INLINE static void forEachSite(const CellRun& run, const float* predictors, const Take& take) {
    const int* starts = run.visits.starts;
    for (int at = 0; at < run.count; at += kLanes) {
      const int block = at / kPadding;
      take(at, Site{load(predictors + at), loadBytes(run.signs + at), run.visits.mostAlike,
                    starts[block] - starts[0] + at % kPadding, starts[block + 1] - starts[0]});
    }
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
