// The operation `predict`: quantities of every species and of the community, as draws or summaries, per site.
#include <algorithm>
#include <cmath>
#include <limits>

#include "posterior/batches.hpp"
#include "posterior/quantity.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

// Sites are taken a few at a time, so that a draw's parameters serve several while they are in cache.
constexpr std::size_t kValuesPerTile = std::size_t{1} << 20;
constexpr std::size_t kMostSitesPerTile = 8;

// R's default, type 7. It reorders the values.
double quantileOf(std::span<double> values, double probability) {
  const double position = probability * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  const double beyond = position - std::floor(position);
  if (beyond == 0) return *below;
  return (1 - beyond) * *below + beyond * *std::min_element(below + 1, values.end());
}

// A site's columns are the species for each kind in turn. With `traits`, which may have no columns, they are
// followed by richness, the total and the community-weighted traits.
class Prediction {
 public:
  explicit Prediction(const Value& input)
      : request_(input),
        species_(request_.parameters.species),
        draws_(request_.parameters.draws),
        probabilities_(input["probabilities"].array<double>()),
        keepsDraws_(input["keepDraws"].flag()),
        hasCommunity_(input.has("traits")) {
    for (const Value& name : input["kinds"].list()) kinds_.push_back(Quantity::read(name, input));
    needsPresence_ = std::ranges::any_of(kinds_, &Quantity::needsPresence);
    for (const double p : probabilities_) input["probabilities"].expect(p >= 0 && p <= 1, "from 0 to 1");
    if (hasCommunity_)
      traits_ = Columns(input["traits"], species_.size(), readSize(input["traits"]["columns"]));
    width_ = kinds_.size() * species_.size() + (hasCommunity_ ? 2 + traits_.columns : 0);
    input["kinds"].expect(width_ > 0, "not empty");
    means_.resize(cellCount({request_.sites.count, width_}));
    quantiles_.resize(cellCount({probabilities_.size(), means_.size()}));
    if (keepsDraws_) kept_.resize(cellCount({draws_, means_.size()}));
  }

  Value run(Job& job) {
    const std::size_t tile =
        std::clamp<std::size_t>(kValuesPerTile / cellCount({draws_, width_}), 1, kMostSitesPerTile);
    forEachBatch(request_, 0, request_.sites.count, job, [&](const PredictionInputs& inputs, auto sites) {
      job.forEach((sites.size() + tile - 1) / tile, [&](std::size_t task) {
        predictAt(inputs, sites.subspan(task * tile, std::min(tile, sites.size() - task * tile)), job);
      });
    });
    return Value::Record{
        {"mean", std::move(means_)}, {"quantiles", std::move(quantiles_)}, {"draws", std::move(kept_)}};
  }

 private:
  void fillCommunity(std::span<const Cell> cells, std::span<double> row) const {
    std::fill(row.begin(), row.end(), 0.0);
    std::vector<double> logWeights(cells.size());
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const double expected = species_[j].family->mean(cells[j]);
      row[0] += species_[j].family->presence(cells[j]);
      row[1] += expected;
      // Responses that may be negative are taken for log abundances.
      logWeights[j] =
          species_[j].family->support.lower < 0 ? expected : std::log(std::clamp(expected, 1e-300, 1e300));
    }
    const double largest = *std::max_element(logWeights.begin(), logWeights.end());
    double total = 0;
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const double weight = std::exp(logWeights[j] - largest);
      total += weight;
      for (std::size_t k = 0; k < traits_.columns; ++k) row[2 + k] += weight * traits_(j, k);
    }
    for (std::size_t k = 0; k < traits_.columns; ++k) row[2 + k] /= total;
  }

  void fillRow(std::span<const Cell> cells, Stream stream, std::span<double> row) const {
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const Family& family = *species_[j].family;
      const double presence = needsPresence_ ? family.presence(cells[j]) : 0;
      for (std::size_t k = 0; k < kinds_.size(); ++k) {
        row[k * cells.size() + j] = kinds_[k].kind == Quantity::Kind::Response
                                        ? family.simulate(cells[j], stream)
                                        : kinds_[k].of(family, cells[j], presence);
      }
    }
    if (hasCommunity_) fillCommunity(cells, row.subspan(kinds_.size() * cells.size()));
  }

  void predictAt(const PredictionInputs& inputs, std::span<const std::size_t> sites, const Job& job) {
    CellReader reader(inputs);
    std::vector<double> row(width_);
    std::vector<double> largest(sites.size() * width_, -std::numeric_limits<double>::infinity());
    // The largest draw, which most predictions ask for, needs no series.
    const bool needsSeries =
        std::any_of(probabilities_.begin(), probabilities_.end(), [](double p) { return p < 1; });
    std::vector<double> series(needsSeries ? largest.size() * draws_ : 0);
    for (std::size_t draw = 0; draw < draws_; ++draw) {
      job.checkCancelled();
      for (std::size_t k = 0; k < sites.size(); ++k) {
        fillRow(reader.at(sites[k], draw), request_.responseStream(sites[k], draw), row);
        const std::size_t first = sites[k] * width_;
        for (std::size_t column = 0; column < width_; ++column) {
          means_[first + column] += row[column];
          largest[k * width_ + column] = std::max(largest[k * width_ + column], row[column]);
          if (needsSeries) series[(k * width_ + column) * draws_ + draw] = row[column];
          if (keepsDraws_) kept_[draw * means_.size() + first + column] = row[column];
        }
      }
    }
    for (std::size_t at = 0; at < sites.size() * width_; ++at) {
      const std::size_t cell = sites[at / width_] * width_ + at % width_;
      means_[cell] /= static_cast<double>(draws_);
      for (std::size_t q = 0; q < probabilities_.size(); ++q) {
        double& quantile = quantiles_[q * means_.size() + cell];
        // A NaN has no order, and has already made the mean NaN.
        if (std::isnan(means_[cell])) {
          quantile = means_[cell];
        } else if (probabilities_[q] < 1) {
          quantile = quantileOf({series.data() + at * draws_, draws_}, probabilities_[q]);
        } else {
          quantile = largest[at];
        }
      }
    }
  }

  Request request_;
  const std::vector<SpeciesModel>& species_;
  std::size_t draws_;
  std::vector<Quantity> kinds_;
  std::span<const double> probabilities_;
  bool keepsDraws_;
  bool hasCommunity_;
  bool needsPresence_ = false;
  Columns traits_;
  std::size_t width_ = 0;
  std::vector<double> means_;      // [site, column]
  std::vector<double> quantiles_;  // [probability, site, column]
  std::vector<double> kept_;       // [draw, site, column]
};

const RegisteredOperation predict{"predict",
                                  [](const Value& input, Job& job) { return Prediction(input).run(job); }};

}  // namespace
}  // namespace sympatry::posterior
