// Centred updates of a level's common scale: it grows by a factor while the scores, or the triangle's
// entries, shrink by the same, so that the linear predictor stays as it is and only the priors count.
#include "priors/scaled_loadings.hpp"
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void trade(Scale& scale, Field& field, Stream& stream) {
  const double before = scale.value();
  const auto densityByScale = field.densityByScale();
  const auto count = static_cast<double>(field.entries());
  const auto logDensity = [&](double free) {
    const double factor = before / scale.prior.fromFree(free).value;
    return scale.logPriorAt(free) + densityByScale(factor) + count * std::log(factor);
  };
  scale.free = sliceStep(scale.free, 3 / std::sqrt(count), logDensity, stream);
  field.set(field.get() * (before / scale.value()));
}

}  // namespace

void addScaleTrades(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    Scale* scale = level->loadings().commonScale();
    if (scale == nullptr) continue;
    const auto add = [&](Field& field) {
      updates.push_back({"scale trade", [&state, scale, &field](Sweep& sweep) {
                           trade(*scale, field, sweep.stream);
                           state.forgetFit();
                         }});
    };
    add(level->priors().independent->field());
    if (auto* triangle = level->priors().triangular) add(triangle->entries());
  }
}

}  // namespace sympatry
