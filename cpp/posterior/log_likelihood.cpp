// The operation `logLikelihood`: log p(Y | a draw) at the sites from `first` up to `end`, with 0 for a gap.
// It gives [draw, site], summed over species, or [draw, site, species] if `byCell`.
#include <cmath>

#include "posterior/batches.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

Value logLikelihood(const Value& input, Job& job) {
  const Request request(input);
  const auto& species = request.parameters.species;
  const Columns responses(input["responses"], request.sites.count, species.size());
  const auto count = static_cast<std::int64_t>(request.sites.count);
  const auto end = static_cast<std::size_t>(input["end"].whole(0, count));
  const auto first = static_cast<std::size_t>(input["first"].whole(0, static_cast<std::int64_t>(end)));
  const bool byCell = input["byCell"].flag();
  const std::size_t width = byCell ? species.size() : 1;
  std::vector<double> values(cellCount({request.parameters.draws, end - first, width}));
  forEachBatch(request, first, end, job, [&](const PredictionInputs& inputs, auto sites) {
    job.forEach(request.parameters.draws, [&](std::size_t draw) {
      CellReader reader(inputs);
      for (const std::size_t site : sites) {
        job.checkCancelled();
        const auto cells = reader.at(site, draw);
        double* own = values.data() + (draw * (end - first) + site - first) * width;
        for (std::size_t j = 0; j < species.size(); ++j) {
          const double response = responses(site, j);
          if (!std::isnan(response))
            own[byCell ? j : 0] += species[j].family->logDensity(response, cells[j]) + cells[j].logPattern;
        }
      }
    });
  });
  return Value::Record{{"values", std::move(values)}};
}

const RegisteredOperation kLogLikelihood{"logLikelihood", logLikelihood};

}  // namespace
}  // namespace sympatry::posterior
