// The operation `replicate`: statistics of data simulated from each draw, with the gaps of the real data.
// Each result has a row per draw, then one for the real data.
#include <algorithm>
#include <cmath>
#include <limits>

#include "posterior/batches.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

struct Tally {
  void add(double value) {
    count += 1;
    present += value > 0 ? 1 : 0;
    const double deviation = value - mean;
    mean += deviation / count;
    squares += deviation * (value - mean);
    maximum = std::max(maximum, value);
  }

  // The share above 0, the mean, the sd and the maximum, all 0 if there was no value.
  void appendTo(std::vector<double>& result) const {
    result.insert(result.end(), {count > 0 ? present / count : 0, mean,
                                 count > 1 ? std::sqrt(squares / (count - 1)) : 0, count > 0 ? maximum : 0});
  }

  double count = 0;
  double present = 0;
  double mean = 0;
  double squares = 0;
  double maximum = -std::numeric_limits<double>::infinity();
};

struct DataSet {
  explicit DataSet(std::size_t count) : species(count), sitesByRichness(count + 1) {}

  void addSite(std::span<const double> responses, const std::vector<SpeciesModel>& models) {
    std::size_t present = 0;
    bool hasDiscrete = false;
    for (std::size_t j = 0; j < responses.size(); ++j) {
      if (std::isnan(responses[j])) continue;
      species[j].add(responses[j]);
      cells.add(responses[j]);
      if (!models[j].family->support.hasZeros()) continue;
      hasDiscrete = true;
      discreteCells.add(responses[j]);
      present += responses[j] > 0 ? 1 : 0;
    }
    if (!hasDiscrete) return;
    richness.add(static_cast<double>(present));
    sitesByRichness[present] += 1;
  }

  std::vector<Tally> species;
  Tally cells;
  Tally discreteCells;
  Tally richness;
  std::vector<double> sitesByRichness;
};

Value replicate(const Value& input, Job& job) {
  const Request request(input);
  const auto& models = request.parameters.species;
  const Columns responses(input["responses"], request.sites.count, models.size());
  const std::size_t draws = request.parameters.draws;
  std::vector<DataSet> dataSets(draws + 1, DataSet(models.size()));
  forEachBatch(request, 0, request.sites.count, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(dataSets.size(), [&](std::size_t draw) {
      CellReader reader(inputs);
      std::vector<double> row(models.size());
      for (const std::size_t site : sites) {
        job.checkCancelled();
        for (std::size_t j = 0; j < row.size(); ++j) row[j] = responses(site, j);
        if (draw < draws) {
          const auto cells = reader.at(site, draw);
          Stream stream = request.responseStream(site, draw);
          for (std::size_t j = 0; j < row.size(); ++j) {
            if (!std::isnan(row[j])) row[j] = models[j].family->simulate(cells[j], stream);
          }
        }
        dataSets[draw].addSite(row, models);
      }
    });
  });
  std::vector<double> species;    // [row, species, statistic]
  std::vector<double> community;  // [row, all cells | discrete cells | richness, statistic]
  std::vector<double> richness;   // [row, richness]
  for (const DataSet& dataSet : dataSets) {
    for (const Tally& tally : dataSet.species) tally.appendTo(species);
    for (const Tally& tally : {dataSet.cells, dataSet.discreteCells, dataSet.richness})
      tally.appendTo(community);
    richness.insert(richness.end(), dataSet.sitesByRichness.begin(), dataSet.sitesByRichness.end());
  }
  return Value::Record{{"species", std::move(species)},
                       {"community", std::move(community)},
                       {"richness", std::move(richness)}};
}

const RegisteredOperation kReplicate{"replicate", replicate};

}  // namespace
}  // namespace sympatry::posterior
