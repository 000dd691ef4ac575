// The operation `diagnose`: moments, quantiles, rank-normalised split R-hat, and bulk and tail effective
// sample sizes of cells, as R's package posterior defines them.
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "diagnostics/cell_set.hpp"
#include "diagnostics/mixing.hpp"
#include "diagnostics/ranking.hpp"
#include "diagnostics/sums.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

constexpr std::size_t cellsPerTask = 16;
constexpr std::size_t mostDraws = std::size_t{1} << 30U;

struct Results {
  Results(std::size_t cells, std::span<const double> wanted)
      : probabilities(wanted),
        mean(cells, std::numeric_limits<double>::quiet_NaN()),
        sd(mean),
        support(mean),
        rhat(mean),
        essBulk(mean),
        essTail(mean),
        quantiles(wanted.size(), mean) {}

  std::span<const double> probabilities;
  std::vector<double> mean, sd, support, rhat, essBulk, essTail;
  std::vector<std::vector<double>> quantiles;
};

// Draws are laid out as the halves of each chain, and last the middle draws of chains of odd length, which
// count towards moments and quantiles only.
struct Layout {
  explicit Layout(const CellSet& set) : chains(set.chains()), length(set.draws()), half(length / 2) {}

  [[nodiscard]] std::size_t all() const { return chains * length; }
  [[nodiscard]] std::size_t split() const { return 2 * chains * half; }
  [[nodiscard]] std::size_t place(std::size_t chain, std::size_t draw) const {
    if (draw < half) return 2 * chain * half + draw;
    return draw < length - half ? split() + chain : 2 * (chain + 1) * half - (length - draw);
  }

  std::size_t chains, length, half;
};

class Diagnoser {
 public:
  Diagnoser(Layout layout, const NormalScores& scores, Results& results, const Job& job)
      : layout_(layout), scores_(scores), results_(results), job_(job), series_(layout.split()) {}

  void diagnose(std::span<const float> values, std::size_t cell) {
    if (!addMoments(values, cell)) return;
    ranking_.sort(values);
    for (std::size_t at = 0; at < results_.quantiles.size(); ++at) {
      results_.quantiles[at][cell] = ranking_.quantile(results_.probabilities[at]);
    }
    if (layout_.half < 2) return;
    const double lower = tailSize(values, ranking_.quantile(0.05));
    const double upper = tailSize(values, ranking_.quantile(0.95));
    if (!std::isnan(lower + upper)) results_.essTail[cell] = std::min(lower, upper);

    const double median = ranking_.quantile(0.5);
    ranking_.keepFirst(layout_.split());
    ranking_.score(scores_, series_.data());
    const Mixing bulk = mixing();
    results_.essBulk[cell] = bulk.effectiveSize(job_);
    ranking_.scoreDistances(median, scores_, series_.data());
    results_.rhat[cell] = std::fmax(bulk.rhat(), mixing().rhat());
  }

 private:
  // False, with nothing added, if a value is not finite.
  bool addMoments(std::span<const float> values, std::size_t cell) {
    const auto count = static_cast<double>(values.size());
    const float* x = values.data();
    const double mean =
        sumOf<double>(values.size(), [=](std::size_t at) { return static_cast<double>(x[at]); }) / count;
    if (!std::isfinite(mean)) return false;
    const double squares =
        sumOf<double>(values.size(), [=](std::size_t at) { return (x[at] - mean) * (x[at] - mean); });
    results_.mean[cell] = mean;
    results_.sd[cell] = std::sqrt(squares / (count - 1));
    results_.support[cell] =
        sumOf<int>(values.size(), [=](std::size_t at) { return x[at] > 0 ? 1 : 0; }) / count;
    return true;
  }

  double tailSize(std::span<const float> values, double quantile) {
    auto bound = static_cast<float>(quantile);
    if (bound > quantile) bound = std::nextafter(bound, -std::numeric_limits<float>::infinity());
    fill(series_.data(), series_.size(), [=](std::size_t at) { return values[at] <= bound ? 1.0F : 0.0F; });
    return mixing().effectiveSize(job_);
  }

  Mixing mixing() { return {series_, 2 * layout_.chains}; }

  Layout layout_;
  const NormalScores& scores_;
  Results& results_;
  const Job& job_;
  std::vector<float> series_;
  Ranking ranking_;
};

struct Task {
  const CellSet* set;
  Range cells;
  std::size_t firstResult;
};

void runTask(const Task& task, const NormalScores& scores, Results& results, const Job& job) {
  const Layout layout(*task.set);
  // The gap keeps the cells' draws from competing for the same lines of the cache.
  const std::size_t stride = layout.all() + 16;
  std::vector<float> values(task.cells.count * stride);
  for (std::size_t chain = 0; chain < layout.chains; ++chain) {
    for (std::size_t draw = 0; draw < layout.length; ++draw) {
      task.set->read(chain, draw, task.cells, &values[layout.place(chain, draw)], stride);
    }
  }
  Diagnoser diagnoser(layout, scores, results, job);
  for (std::size_t at = 0; at < task.cells.count; ++at) {
    job.checkCancelled();
    diagnoser.diagnose(std::span(values).subspan(at * stride, layout.all()), task.firstResult + at);
  }
}

Value diagnose(const Value& input, Job& job) {
  const std::vector<CellSet> sets = readCellSets(input["parts"]);
  const auto probabilities = input["probabilities"].array<double>();
  for (const double p : probabilities) input["probabilities"].expect(p >= 0 && p <= 1, "from 0 to 1");
  std::vector<Task> tasks;
  std::map<std::size_t, NormalScores> scores;
  std::size_t cells = 0;
  for (const CellSet& set : sets) {
    const Layout layout(set);
    require(layout.all() <= mostDraws, "There are too many draws to summarise.");
    scores.try_emplace(layout.split(), layout.split());
    for (std::size_t first = 0; first < set.cells(); first += cellsPerTask) {
      tasks.push_back({&set, {first, std::min(cellsPerTask, set.cells() - first)}, cells + first});
    }
    cells += set.cells();
  }
  Results results(cells, probabilities);
  job.forEach(tasks.size(), [&](std::size_t at) {
    runTask(tasks[at], scores.at(Layout(*tasks[at].set).split()), results, job);
  });
  Value::List quantiles;
  for (auto& values : results.quantiles) quantiles.emplace_back(std::move(values));
  return Value::Record{{"mean", std::move(results.mean)},       {"sd", std::move(results.sd)},
                       {"support", std::move(results.support)}, {"rhat", std::move(results.rhat)},
                       {"essBulk", std::move(results.essBulk)}, {"essTail", std::move(results.essTail)},
                       {"quantiles", std::move(quantiles)}};
}

const RegisteredOperation kDiagnose{"diagnose", diagnose};

}  // namespace
}  // namespace sympatry::diagnostics
