// RandomVar (v) and RandomCommSp (c) given the effects, by slice steps. A group's row of effects has variance
// v·(1 − c + c·S) along its mean and v·(1 − c) across it.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void updateVariance(CommunityTerm& term, Stream& stream) {
  const Matrix effects = term.effects();
  const auto groups = static_cast<double>(effects.rows());
  const auto species = static_cast<double>(effects.cols());
  const Vector means = effects.rowwise().mean();
  const double squaresAlong = species * means.squaredNorm();
  const double squaresAcross = (effects.colwise() - means).squaredNorm();
  for (Scale* scale : {&term.variance, &term.share}) {
    const auto logDensity = [&](double free) {
      scale->free = free;
      const double across = term.variance.value() * (1 - term.share.value());
      const double along = across + term.variance.value() * term.share.value() * species;
      return scale->logPriorAt(free) - (squaresAlong / along + squaresAcross / across +
                                        groups * (std::log(along) + (species - 1) * std::log(across))) /
                                           2;
    };
    scale->free = sliceStep(scale->free, 1, logDensity, stream);
  }
  term.split(effects, stream);
}

}  // namespace

void addCommunityVariance(State& state, Updates& updates) {
  if (!state.community) return;
  updates.push_back({"community variance", [&state](Sweep& sweep) {
                       updateVariance(*state.community, sweep.stream);
                       state.forgetFit();
                     }});
}

}  // namespace sympatry
