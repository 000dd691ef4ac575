// The operation `latentNoise`: the variance of each family's own noise on the scale of the linear predictor,
// as [draw, species]. Where it depends on the expected response, that is the species' mean.
#include <cmath>

#include "posterior/batches.hpp"
#include "posterior/variance.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

constexpr int kNoiseSimulations = 500;
constexpr std::size_t kDrawsSimulated = 20;

// The delta method: the response's variance over the squared slope of its mean. With a log link it is the
// variance of the lognormal with those moments, as in Nakagawa, Johnson and Schielzeth (2017).
double simulatedNoise(const Family& family, std::span<const Cell> cells, Stream stream) {
  constexpr double kStep = 1e-3;
  const std::size_t used = std::min(cells.size(), kDrawsSimulated);
  double ratio = 0;
  bool hasLogLink = true;
  for (std::size_t k = 0; k < used; ++k) {
    Cell cell = cells[k * cells.size() / used];
    const double mean = family.mean(cell);
    double variance = 0;
    for (int at = 0; at < kNoiseSimulations; ++at)
      variance += square(family.simulate(cell, stream) - mean) / kNoiseSimulations;
    cell.predictor += kStep;
    const double slope = (family.mean(cell) - mean) / kStep;
    hasLogLink &= std::abs(slope / mean - 1) < 1e-3;
    ratio += variance / square(slope) / static_cast<double>(used);
  }
  return hasLogLink ? std::log1p(ratio) : ratio;
}

// The predictor that gives the cell the species' mean response, by bisection. A species that was never
// counted is given half a count.
double predictorOfMean(const Family& family, Cell cell, const Columns& responses, std::size_t j) {
  double observed = 0;
  double total = 0;
  for (std::size_t site = 0; site < responses.rows; ++site) {
    if (std::isnan(responses(site, j)) || (family.presenceFamily && responses(site, j) == 0)) continue;
    observed += 1;
    total += responses(site, j);
  }
  if (total == 0 && family.support.isWhole) total = 0.5;
  if (observed == 0 || total == 0) return cell.predictor;
  double step = 32;
  for (cell.predictor = 0; step > 1e-9; step /= 2)
    cell.predictor += family.mean(cell) < total / observed ? step : -step;
  return cell.predictor;
}

// [draw, species]: one random effect's share of the variance of them all and the noise.
std::vector<float> sharesOfEffect(const Request& request, const Value& chosen, std::span<const float> noise,
                                  Job& job) {
  const auto& effects = request.parameters.effects;
  const auto level = static_cast<std::size_t>(chosen.whole(0, std::ssize(effects) - 1));
  std::vector<std::vector<double>> moments;
  for (std::size_t r = 0; r < effects.size(); ++r)
    moments.push_back(secondMoments(effects[r], request.sites.units[r]));
  const std::size_t species = request.parameters.species.size();
  std::vector<float> shares(noise.size());
  job.forEach(request.parameters.draws, [&](std::size_t draw) {
    for (std::size_t j = 0; j < species; ++j) {
      double total = noise[draw * species + j];
      double own = 0;
      for (std::size_t r = 0; r < effects.size(); ++r) {
        const double variance = effects[r].variance(moments[r], draw, j);
        total += variance;
        own += r == level ? variance : 0;
      }
      shares[draw * species + j] = static_cast<float>(total > 0 ? own / total : 0);
    }
  });
  return shares;
}

// Every unit of the sites must be new. The draws take the sites in turn, which matters only where a family's
// parameter follows covariates.
Value latentNoise(const Value& input, Job& job) {
  const Request request(input);
  const Sites& sites = request.sites;
  const auto& species = request.parameters.species;
  const std::size_t draws = request.parameters.draws;
  input["sites"].expect(sites.count > 0, "at least one site");
  const Columns responses =
      input.has("responses") ? Columns(input["responses"], sites.count, species.size()) : Columns();
  for (std::size_t r = 0; r < sites.units.size(); ++r) {
    for (std::size_t site = 0; site < sites.count; ++site)
      input["sites"].expect(sites.units[r].unitOf(site) >= request.parameters.effects[r].units,
                            "at new units");
  }
  const PredictionInputs inputs{request.parameters, sites, {}};
  CellReader reader(inputs);
  std::vector<Cell> cells(cellCount({species.size(), draws}));
  for (std::size_t draw = 0; draw < draws; ++draw) {
    job.checkCancelled();
    const auto own = reader.withoutNewUnits(draw * 7919 % sites.count, draw);
    for (std::size_t j = 0; j < species.size(); ++j) cells[j * draws + draw] = own[j];
  }
  std::vector<float> variances(cells.size());
  job.forEach(species.size(), [&](std::size_t j) {
    job.checkCancelled();
    const Family& family = *species[j].family;
    const std::span<Cell> own(cells.data() + j * draws, draws);
    if (family.presenceFamily) {
      for (Cell& cell : own) cell.second = kInfinity;  // L is that of the amounts, given presence
    }
    Cell typical = own[0];
    typical.trials = typical.predictor = 0;
    for (const Cell& cell : own) {
      typical.trials += cell.trials / static_cast<double>(draws);
      typical.predictor += cell.predictor / static_cast<double>(draws);
    }
    typical.trials = std::max(std::round(typical.trials), 1.0);
    if (!responses.empty()) typical.predictor = predictorOfMean(family, typical, responses, j);
    for (Cell& cell : own) {
      cell.predictor = typical.predictor;
      cell.trials = typical.trials;
    }
    const double simulated =
        family.latentVariance(own[0]) ? 0 : simulatedNoise(family, own, request.stream.branch(j));
    for (std::size_t draw = 0; draw < draws; ++draw) {
      const double variance = family.latentVariance(own[draw]).value_or(simulated);
      variances[draw * species.size() + j] = static_cast<float>(variance / square(species[j].scale));
    }
  });
  std::vector<float> shares;
  if (input.has("level")) shares = sharesOfEffect(request, input["level"], variances, job);
  return Value::Record{{"variances", std::move(variances)}, {"shares", std::move(shares)}};
}

const RegisteredOperation kLatentNoise{"latentNoise", latentNoise};

}  // namespace
}  // namespace sympatry::posterior
