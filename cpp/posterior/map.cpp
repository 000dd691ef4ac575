// The operations for the many sites of a map. `predictCells` summarises each site's draws, as `predict` does
// but in single precision. `sumCells` adds the sites up, draw by draw.
#include <algorithm>
#include <cmath>
#include <limits>

#include "posterior/batches.hpp"
#include "posterior/tile_reader.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

using Slots = std::span<const std::size_t>;

std::size_t tilesOf(Slots sites) { return (sites.size() + kSitesPerTile - 1) / kSitesPerTile; }

Slots tileOf(Slots sites, std::size_t tile) {
  return sites.subspan(tile * kSitesPerTile, std::min(kSitesPerTile, sites.size() - tile * kSitesPerTile));
}

// A quantile of R's type 7 for each site of a tile. It keeps, in order, only the draws from the nearer end up
// to it.
class TileQuantile {
 public:
  TileQuantile(double probability, std::size_t draws)
      : sign_(probability <= 0.5 ? 1 : -1),
        position_(std::min(probability, 1 - probability) * static_cast<double>(draws - 1)),
        lowest_(static_cast<std::size_t>(std::ceil(position_)) + 1) {
    for (TileValues& values : lowest_) values.fill(splat(std::numeric_limits<float>::infinity()));
  }

  void add(const TileValues& values) {
    TileValues rest;
    for (std::size_t v = 0; v < kVectorsPerTile; ++v) rest[v] = sign_ * values[v];
    filled_ = std::min(filled_ + 1, lowest_.size());
    for (TileValues& kept : std::span(lowest_).first(filled_)) {
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kVectorsPerTile; ++v) {
        const Lanes lesser = min(rest[v], kept[v]);
        rest[v] = max(rest[v], kept[v]);
        kept[v] = lesser;
      }
    }
  }

  [[nodiscard]] double at(std::size_t site) const {
    const double above = siteValue(lowest_.back(), site);
    const double beyond = position_ - std::floor(position_);
    if (beyond == 0) return sign_ * above;
    return sign_ * ((1 - beyond) * siteValue(lowest_[lowest_.size() - 2], site) + beyond * above);
  }

 private:
  float sign_;
  double position_;
  std::vector<TileValues> lowest_;
  std::size_t filled_ = 0;
};

class CellSummaries {
 public:
  CellSummaries(const Value& input, Job& job)
      : request_(input),
        columns_(input, request_.parameters, request_.sites, job),
        probabilities_(input["probabilities"].array<double>()),
        means_(cellCount({request_.sites.count, columns_.count()})),
        quantiles_(cellCount({probabilities_.size(), means_.size()})) {
    for (const double p : probabilities_) input["probabilities"].expect(p >= 0 && p <= 1, "from 0 to 1");
  }

  Value run(Job& job) {
    forEachBatch(request_, 0, request_.sites.count, job, [&](const PredictionInputs& inputs, Slots sites) {
      job.forEach(tilesOf(sites), [&](std::size_t tile) { summarise(inputs, tileOf(sites, tile), job); });
    });
    return Value::Record{{"mean", std::move(means_)}, {"quantiles", std::move(quantiles_)}};
  }

 private:
  void summarise(const PredictionInputs& inputs, Slots sites, const Job& job) {
    const std::size_t draws = request_.parameters.draws;
    const std::size_t width = columns_.count();
    TileReader reader(inputs, columns_, sites);
    std::vector<TileValues> sums(width);
    std::vector<TileQuantile> quantiles;
    for (const double p : probabilities_) quantiles.insert(quantiles.end(), width, TileQuantile(p, draws));
    for (std::size_t draw = 0; draw < draws; ++draw) {
      job.checkCancelled();
      const std::span<const TileValues> values = reader.at(draw);
      for (std::size_t column = 0; column < width; ++column) {
        for (std::size_t v = 0; v < kVectorsPerTile; ++v) sums[column][v] += values[column][v];
        for (std::size_t at = column; at < quantiles.size(); at += width) quantiles[at].add(values[column]);
      }
    }
    for (std::size_t lane = 0; lane < sites.size(); ++lane) {
      for (std::size_t column = 0; column < width; ++column) {
        const std::size_t cell = sites[lane] * width + column;
        means_[cell] = siteValue(sums[column], lane) / static_cast<float>(draws);
        for (std::size_t q = 0; q < probabilities_.size(); ++q)
          quantiles_[q * means_.size() + cell] = static_cast<float>(quantiles[q * width + column].at(lane));
      }
    }
  }

  Request request_;
  TileColumns columns_;
  std::span<const double> probabilities_;
  std::vector<float> means_;      // [site, column]
  std::vector<float> quantiles_;  // [probability, site, column]
};

Value sumCells(const Value& input, Job& job) {
  const Request request(input);
  const TileColumns columns(input, request.parameters, request.sites, job);
  const auto weights = readArray<double>(input["weights"], {request.sites.count});
  const std::size_t draws = request.parameters.draws;
  std::vector<double> totals(cellCount({draws, columns.count()}));
  // Tasks divide the draws, so that each total is added up in the order of the sites.
  constexpr std::size_t kDrawsPerTask = 25;
  forEachBatch(request, 0, request.sites.count, job, [&](const PredictionInputs& inputs, Slots sites) {
    job.forEach((draws + kDrawsPerTask - 1) / kDrawsPerTask, [&](std::size_t task) {
      for (std::size_t tile = 0; tile < tilesOf(sites); ++tile) {
        const Slots own = tileOf(sites, tile);
        TileReader reader(inputs, columns, own);
        TileValues weight{};
        for (std::size_t lane = 0; lane < own.size(); ++lane)
          weight[lane / kLanes][lane % kLanes] = static_cast<float>(weights[own[lane]]);
        for (std::size_t draw = task * kDrawsPerTask; draw < std::min(draws, (task + 1) * kDrawsPerTask);
             ++draw) {
          job.checkCancelled();
          double* total = totals.data() + draw * columns.count();
          for (const TileValues& values : reader.at(draw)) {
            Lanes weighted{};
            for (std::size_t v = 0; v < kVectorsPerTile; ++v)
              weighted += weight[v] != 0 ? weight[v] * values[v] : Lanes{};
            *total++ += sum(weighted);
          }
        }
      }
    });
  });
  return Value::Record{{"totals", std::move(totals)}};
}

const RegisteredOperation summaries{
    "predictCells", [](const Value& input, Job& job) { return CellSummaries(input, job).run(job); }};
const RegisteredOperation sums{"sumCells", sumCells};

}  // namespace
}  // namespace sympatry::posterior
