// The operation `drawAnchors`: a spatial level's scores at some new places, drawn jointly given the fitted
// ones. Each anchor is drawn given the nearest of the fitted units and earlier anchors, so the cost is linear
// in their number. Kriging then takes the anchors for fitted units, and so all the new units around them vary
// together.
#include <algorithm>
#include <cmath>

#include "posterior/field.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

Value drawAnchors(const Value& input, Job& job) {
  const Parameters parameters(input["parameters"]);
  const auto level = static_cast<std::size_t>(input["level"].whole(0, std::ssize(parameters.effects) - 1));
  const RandomEffect& effect = parameters.effects[level];
  input["level"].expect(effect.space != nullptr, "a spatial level");
  const Field field(effect, parameters.draws, &input["anchors"]);
  const Places& places = field.places();
  const int fitted = static_cast<int>(field.observed().size());
  const auto count = static_cast<std::size_t>(places.count() - fitted);
  const Stream stream(static_cast<std::uint64_t>(input["seed"].whole(0, std::int64_t{1} << 53)));

  PlaceIndex index(places);
  index.setRanks(firstIndices(places.count()));
  std::vector<std::vector<int>> neighbours(count);
  job.forEach(count, [&, most = field.neighbours()](std::size_t anchor) {
    job.checkCancelled();
    const int place = fitted + static_cast<int>(anchor);
    neighbours[anchor] = index.nearest(places, place, std::min(most, place), place);
  });

  const std::size_t width = parameters.draws * effect.width;
  std::vector<float> scores(cellCount({count, width}));
  job.forEach(field.groups().size(), [&](std::size_t at) {
    const FactorGroup& group = field.groups()[at];
    const auto factors = std::ssize(group.factors);
    Eigen::MatrixXf known(factors, places.count());
    for (int place = 0; place < fitted; ++place) {
      for (Index k = 0; k < factors; ++k) known(k, place) = field.score(place, group.factors[k]);
    }
    Stream own = stream.branch(level).branch(at);
    for (std::size_t anchor = 0; anchor < count; ++anchor) {
      job.checkCancelled();
      const int place = fitted + static_cast<int>(anchor);
      const std::vector<int>& members = neighbours[anchor];
      const Vector shared = group.correlations(gapsBetween(places, members, {place})).matrix();
      const Vector weights = group.factorised(gapsBetween(places, members, members)).solve(shared);
      auto drawn = known.col(place);
      own.fillNormal(drawn.data(), group.factors.size());
      drawn *= static_cast<float>(std::sqrt(std::max(0.0, 1 - weights.dot(shared))));
      for (Index k = 0; k < weights.size(); ++k)
        drawn += static_cast<float>(weights[k]) * known.col(members[k]);
      for (Index k = 0; k < factors; ++k)
        scores[anchor * width + group.factors[k].draw * effect.width + group.factors[k].factor] = drawn[k];
    }
  });
  return Value::Record{{"scores", std::move(scores)}};
}

const RegisteredOperation registered{"drawAnchors", drawAnchors};

}  // namespace
}  // namespace sympatry::posterior
