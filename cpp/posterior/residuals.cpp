// The operations `rankResponses` and `rankWithinDraws`. They place each response among responses simulated
// from the model, which estimates its distribution function for any family.
#include <cmath>
#include <limits>

#include "posterior/batches.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

// The stretch of (0, 1) that a response takes among the simulations, itself counted as one more. A point
// drawn evenly from it is uniform if the response is exchangeable with them.
struct Rank {
  void add(double simulated, double response) {
    below += simulated < response ? 1 : 0;
    equal += simulated == response ? 1 : 0;
    total += 1;
  }
  [[nodiscard]] double lower() const { return below / total; }
  [[nodiscard]] double upper() const { return (below + equal) / total; }

  double below = 0;
  double equal = 1;
  double total = 1;
};

struct Stretches {
  explicit Stretches(std::size_t cells)
      : lower(cells, std::numeric_limits<double>::quiet_NaN()), upper(lower), point(lower) {}

  void set(std::size_t cell, const Rank& rank, Stream& stream) {
    lower[cell] = rank.lower();
    upper[cell] = rank.upper();
    point[cell] = rank.lower() + stream.uniform() * (rank.upper() - rank.lower());
  }

  std::vector<double> lower, upper, point;
};

// Over all draws, with at least `simulations` in all. Each result is sites × species, and NaN at a gap.
Value rankResponses(const Value& input, Job& job) {
  const Request request(input);
  const auto& species = request.parameters.species;
  const std::size_t count = request.sites.count;
  const std::size_t draws = request.parameters.draws;
  const Columns responses(input["responses"], count, species.size());
  const auto repeats = (static_cast<std::size_t>(input["simulations"].whole(1, 10000)) + draws - 1) / draws;
  Stretches stretches(responses.values.size());
  forEachBatch(request, 0, count, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(sites.size(), [&](std::size_t task) {
      const std::size_t site = sites[task];
      CellReader reader(inputs);
      std::vector<Rank> ranks(species.size());
      for (std::size_t draw = 0; draw < draws; ++draw) {
        job.checkCancelled();
        const auto cells = reader.at(site, draw);
        Stream stream = request.responseStream(site, draw);
        for (std::size_t j = 0; j < species.size(); ++j) {
          for (std::size_t k = 0; k < repeats; ++k)
            ranks[j].add(species[j].family->simulate(cells[j], stream), responses(site, j));
        }
      }
      Stream stream = request.responseStream(site, draws);
      for (std::size_t j = 0; j < species.size(); ++j) {
        if (!std::isnan(responses(site, j))) stretches.set(site + j * count, ranks[j], stream);
      }
    });
  });
  return Value::Record{{"lower", std::move(stretches.lower)},
                       {"upper", std::move(stretches.upper)},
                       {"point", std::move(stretches.point)}};
}

// Given one draw of all the parameters and random effects, the ranks are independent and exactly uniform
// under the model. By [draw, species], this gives the sum of their squared normal scores (`scores` has one
// for each rank), and the expected number of zeros with its variance.
Value rankWithinDraws(const Value& input, Job& job) {
  const Request request(input);
  const auto& species = request.parameters.species;
  const Columns responses(input["responses"], request.sites.count, species.size());
  const auto squaredScores = input["squaredScores"].array<double>();
  input["squaredScores"].expect(squaredScores.size() > 2, "at least three values");
  const std::size_t simulations = squaredScores.size() - 1;
  const auto times = static_cast<double>(simulations);
  std::vector<double> squares(cellCount({request.parameters.draws, species.size()}));
  std::vector<double> zeros = squares;
  std::vector<double> zeroVariances = squares;
  forEachBatch(request, 0, request.sites.count, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(request.parameters.draws, [&](std::size_t draw) {
      CellReader reader(inputs);
      for (const std::size_t site : sites) {
        job.checkCancelled();
        const auto cells = reader.at(site, draw);
        Stream stream = request.responseStream(site, draw);
        for (std::size_t j = 0; j < species.size(); ++j) {
          if (std::isnan(responses(site, j))) continue;
          Rank rank;
          double share = 0;
          for (std::size_t k = 0; k < simulations; ++k) {
            const double simulated = species[j].family->simulate(cells[j], stream);
            rank.add(simulated, responses(site, j));
            share += simulated == 0 ? 1 / times : 0;
          }
          const std::size_t at = draw * species.size() + j;
          squares[at] +=
              squaredScores[static_cast<int>(rank.below) + stream.below(static_cast<int>(rank.equal))];
          zeros[at] += share;
          zeroVariances[at] += std::max(share * (1 - share), 0.0) * (times + 1) / (times - 1);
        }
      }
    });
  });
  return Value::Record{{"squares", std::move(squares)},
                       {"zeros", std::move(zeros)},
                       {"zeroVariances", std::move(zeroVariances)}};
}

const RegisteredOperation kRankResponses{"rankResponses", rankResponses};
const RegisteredOperation kRankWithinDraws{"rankWithinDraws", rankWithinDraws};

}  // namespace
}  // namespace sympatry::posterior
