// The operation `realisedVariance`: how much each part of the linear predictor varies over the sites, given
// the fitted random effects. The parts are each group of covariates, all covariates, and each random effect.
#include <numeric>

#include "posterior/cell_reader.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

class PredictorParts {
 public:
  explicit PredictorParts(const Value& input)
      : parameters(input["parameters"]),
        sites(input["sites"], parameters),
        groups_(static_cast<std::size_t>(input["groups"].whole(0, static_cast<std::int64_t>(columns())))),
        groupOfColumn_(readArray<std::int32_t>(input["groupOfColumn"], {columns()})) {
    for (const std::int32_t group : groupOfColumn_)
      input["groupOfColumn"].expect(group < static_cast<std::int64_t>(groups_), "groups within range");
    for (std::size_t r = 0; r < parameters.effects.size(); ++r) {
      const RandomEffect& effect = parameters.effects[r];
      require(sites.units[r].keys.empty() && (effect.width == 0 || !effect.scores.empty()),
              "The scores of the fitted units are missing.");
    }
  }

  [[nodiscard]] std::size_t count() const { return groups_ + 1 + parameters.effects.size(); }
  [[nodiscard]] std::size_t species() const { return parameters.species.size(); }

  // [column, species]
  [[nodiscard]] std::vector<double> coefficients(std::size_t draw) const {
    std::vector<double> result(columns() * species());
    std::vector<double> own;
    for (std::size_t j = 0; j < species(); ++j) {
      parameters.coefficients(draw, j, own);
      for (std::size_t k = 0; k < columns(); ++k) result[k * species() + j] = own[k];
    }
    return result;
  }

  // Fills [part, species].
  void read(std::size_t site, std::size_t draw, std::span<const double> beta,
            std::vector<double>& parts) const {
    parts.assign(count() * species(), 0.0);
    double* all = parts.data() + groups_ * species();
    for (std::size_t k = 0; k < columns(); ++k) {
      if (groupOfColumn_[k] < 0) continue;
      double* own = parts.data() + groupOfColumn_[k] * species();
      for (std::size_t j = 0; j < species(); ++j) {
        const double x = k < parameters.columns ? sites.designOf(j)(site, k)
                                                : sites.reducedRank(site, k - parameters.columns);
        own[j] += x * beta[k * species() + j];
        all[j] += x * beta[k * species() + j];
      }
    }
    std::vector<double> covariates;
    for (std::size_t r = 0; r < parameters.effects.size(); ++r) {
      const std::size_t unit = sites.units[r].unitOf(site);
      covariatesAt(parameters.effects[r], sites.units[r], site, covariates);
      parameters.effects[r].addFitted(draw, unit, covariates, all + (r + 1) * species());
    }
  }

  Parameters parameters;
  Sites sites;

 private:
  [[nodiscard]] std::size_t columns() const { return parameters.columns + parameters.reducedColumns; }

  std::size_t groups_;
  std::span<const std::int32_t> groupOfColumn_;
};

// `variances` is [draw, part, species]. With `speciesWeights`, `bySite` is [site, part]: the squared distance
// of each part from its mean over sites, summed over species with those weights and averaged over the draws.
Value realisedVariance(const Value& input, Job& job) {
  const PredictorParts model(input);
  const std::size_t draws = model.parameters.draws;
  const std::size_t sites = model.sites.count;
  const std::size_t width = cellCount({model.count(), model.species()});
  const auto weights = readIfPresent<double>(input, "speciesWeights", {model.species()});
  std::vector<double> means(cellCount({draws, width}));
  std::vector<double> variances = means;
  job.forEach(draws, [&](std::size_t draw) {
    const std::vector<double> beta = model.coefficients(draw);
    std::vector<double> parts;
    double* mean = means.data() + draw * width;
    double* variance = variances.data() + draw * width;
    for (std::size_t site = 0; site < sites; ++site) {
      job.checkCancelled();
      model.read(site, draw, beta, parts);
      const double share = 1 / static_cast<double>(site + 1);
      for (std::size_t at = 0; at < width; ++at) {
        const double deviation = parts[at] - mean[at];
        mean[at] += deviation * share;
        variance[at] += (deviation * (parts[at] - mean[at]) - variance[at]) * share;
      }
    }
  });
  constexpr std::size_t kSitesPerTask = 64;
  std::vector<double> bySite(weights.empty() ? 0 : cellCount({sites, model.count()}));
  job.forEach(weights.empty() ? 0 : (sites + kSitesPerTask - 1) / kSitesPerTask, [&](std::size_t task) {
    std::vector<double> parts;
    for (std::size_t draw = 0; draw < draws; ++draw) {
      job.checkCancelled();
      const std::vector<double> beta = model.coefficients(draw);
      for (std::size_t site = task * kSitesPerTask; site < std::min(sites, (task + 1) * kSitesPerTask);
           ++site) {
        model.read(site, draw, beta, parts);
        for (std::size_t part = 0, at = 0; part < model.count(); ++part) {
          double sum = 0;
          for (const double weight : weights) {
            sum += weight * square(parts[at] - means[draw * width + at]);
            ++at;
          }
          bySite[site * model.count() + part] += sum / static_cast<double>(draws);
        }
      }
    }
  });
  return Value::Record{{"variances", std::move(variances)}, {"bySite", std::move(bySite)}};
}

const RegisteredOperation kRealisedVariance{"realisedVariance", realisedVariance};

}  // namespace
}  // namespace sympatry::posterior
