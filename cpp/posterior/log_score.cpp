// The operations `logScore` and `nullLogScore`: the log of each response's predictive density, sites ×
// species, with NaN at a gap.
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "posterior/batches.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

constexpr double kNotScored = std::numeric_limits<double>::quiet_NaN();
constexpr double kLeastEffectiveCells = 10;
constexpr std::size_t kCellsForQuadrature = 8;
constexpr std::size_t kMostCellsPerScore = 1000;
constexpr int kMostNodes = 2000;

// The log of a mean of exponentials, and how many of its terms count.
class LogMean {
 public:
  void add(double logTerm) {
    count_ += 1;
    if (!(logTerm > -kInfinity)) return;
    if (logTerm > largest_) {
      const double shrink = std::exp(largest_ - logTerm);
      sum_ *= shrink;
      squares_ *= square(shrink);
      largest_ = logTerm;
    }
    const double term = std::exp(logTerm - largest_);
    sum_ += term;
    squares_ += square(term);
  }
  [[nodiscard]] double value() const { return largest_ + std::log(sum_ / count_); }
  [[nodiscard]] double effectiveTerms() const { return sum_ > 0 ? square(sum_) / squares_ : 0; }

 private:
  double largest_ = -kInfinity;
  double sum_ = 0;
  double squares_ = 0;
  double count_ = 0;
};

// log ∫ p(response | L) N(L; mean, sd²) dL, by the trapezoid rule on a grid as fine as the peak needs.
double overNormalPredictor(const Family& family, double response, Cell cell, double mean, double sd) {
  const auto height = [&](double z) {
    cell.predictor = mean + sd * z;
    return family.logDensity(response, cell) - z * z / 2 - kLogRootTwoPi;
  };
  double peak = 0;
  double top = height(peak);
  double step = 0.5;
  for (int tries = 0; tries < kMostNodes; ++tries) {
    const double left = height(peak - step);
    const double right = height(peak + step);
    if (std::max(left, right) > top) {
      peak += right > left ? step : -step;
      top = std::max(left, right);
    } else if (top - std::min(left, right) > 0.7 && step > 1e-9) {
      step /= 2;
    } else {
      break;
    }
  }
  double total = 1;
  for (const double direction : {-step, step}) {
    for (int node = 1; node < kMostNodes; ++node) {
      const double term = std::exp(height(peak + direction * node) - top);
      if (!(term > 1e-6)) break;
      total += term;
    }
  }
  return top + std::log(total * step);
}

// The log density of an even mixture of `count` cells. A large count has a likelihood so narrow that few of
// them come near it. Their predictors are then replaced by a normal with the same mean and variance.
template <class CellAt>
double logMixture(const Family& family, double response, std::size_t count, const CellAt& cellAt) {
  LogMean mixture;
  double mean = 0;
  double squares = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const Cell cell = cellAt(k);
    mixture.add(family.logDensity(response, cell));
    const double deviation = cell.predictor - mean;
    mean += deviation / static_cast<double>(k + 1);
    squares += deviation * (cell.predictor - mean);
  }
  if (mixture.effectiveTerms() >= kLeastEffectiveCells || !(squares > 0)) return mixture.value();
  const double sd = std::sqrt(squares / static_cast<double>(count - 1));
  LogMean smoothed;
  for (std::size_t k = 0; k < kCellsForQuadrature; ++k)
    smoothed.add(overNormalPredictor(family, response, cellAt(k * count / kCellsForQuadrature), mean, sd));
  return smoothed.value();
}

// By species, `isWhole` is 1 where a score is the log of a probability.
Value logScore(const Value& input, Job& job) {
  const Request request(input);
  const auto& species = request.parameters.species;
  const std::size_t count = request.sites.count;
  const std::size_t draws = request.parameters.draws;
  const Columns responses(input["responses"], count, species.size());
  std::vector<double> scores(responses.values.size(), kNotScored);
  forEachBatch(request, 0, count, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(sites.size(), [&](std::size_t task) {
      const std::size_t site = sites[task];
      CellReader reader(inputs);
      std::vector<Cell> cells(cellCount({species.size(), draws}));
      for (std::size_t draw = 0; draw < draws; ++draw) {
        const auto own = reader.at(site, draw);
        for (std::size_t j = 0; j < species.size(); ++j) cells[j * draws + draw] = own[j];
      }
      for (std::size_t j = 0; j < species.size(); ++j) {
        job.checkCancelled();
        if (std::isnan(responses(site, j))) continue;
        scores[site + j * count] = logMixture(*species[j].family, responses(site, j), draws,
                                              [&](std::size_t draw) { return cells[j * draws + draw]; });
      }
    });
  });
  std::vector<std::uint8_t> isWhole;
  isWhole.reserve(species.size());
  for (const SpeciesModel& each : species) isWhole.push_back(each.family->support.isWhole ? 1 : 0);
  return Value::Record{{"scores", std::move(scores)}, {"isWhole", std::move(isWhole)}};
}

// The null model knows how each species is distributed over the request's sites, but not which site is
// which: it is the mixture of their fitted cells, `rounds` draws of each. The sites of `scored` keep only
// their own offsets and trials.
Value nullLogScore(const Value& input, Job& job) {
  const Request request(input);
  const auto& species = request.parameters.species;
  const Sites& fitted = request.sites;
  const Sites scored(input["scored"], request.parameters);
  const Columns responses(input["responses"], scored.count, species.size());
  const auto rounds = static_cast<std::size_t>(input["rounds"].whole(1, 10000));
  const std::size_t size = cellCount({rounds, fitted.count});
  input["sites"].expect(size > 0, "at least one site");
  const auto offsetAt = [](const Sites& sites, std::size_t site, std::size_t j) {
    return sites.offset.empty() ? 0 : sites.offset(site, j);
  };
  std::vector<Cell> cells(cellCount({species.size(), size}));
  forEachBatch(request, 0, fitted.count, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(rounds, [&](std::size_t round) {
      CellReader reader(inputs);
      for (const std::size_t site : sites) {
        job.checkCancelled();
        const std::size_t draws = request.parameters.draws;
        const auto own = reader.at(site, (site + round * draws / rounds) % draws);
        for (std::size_t j = 0; j < species.size(); ++j) {
          Cell& cell = cells[j * size + round * fitted.count + site] = own[j];
          cell.predictor -= species[j].scale * offsetAt(fitted, site, j);
        }
      }
    });
  });
  std::vector<double> scores(responses.values.size(), kNotScored);
  job.forEach(species.size(), [&](std::size_t j) {
    std::map<std::array<double, 3>, double> known;
    // Where no two sites share a score, a sample of the cells keeps the work linear in the sites.
    const bool repeats = species[j].family->support.isWhole && scored.offset.empty();
    const std::size_t used = repeats ? size : std::min(size, kMostCellsPerScore);
    for (std::size_t site = 0; site < scored.count; ++site) {
      job.checkCancelled();
      const double response = responses(site, j);
      const double offset = species[j].scale * offsetAt(scored, site, j);
      const double trials = species[j].usesTrials ? scored.trialsAt(site, j) : 1;
      if (std::isnan(response + offset + trials)) continue;
      const auto [entry, isNew] = known.try_emplace({response, offset, trials});
      if (isNew) {
        entry->second = logMixture(*species[j].family, response, used, [&](std::size_t k) {
          Cell cell = cells[j * size + k * size / used];
          cell.predictor += offset;
          cell.trials = trials;
          return cell;
        });
      }
      scores[site + j * scored.count] = entry->second;
    }
  });
  return Value::Record{{"scores", std::move(scores)}};
}

const RegisteredOperation kLogScore{"logScore", logScore};
const RegisteredOperation kNullLogScore{"nullLogScore", nullLogScore};

}  // namespace
}  // namespace sympatry::posterior
