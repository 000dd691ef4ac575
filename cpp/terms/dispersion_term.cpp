#include "terms/dispersion_term.hpp"

namespace sympatry {

DispersionTerm::DispersionTerm(FamilyState& families) {
  for (const Index j : families.movingDispersions()) {
    ParameterValues& values = families.firstOf(j);
    int pool = -1;
    if (values.scaleOfSpecies[j] >= 0) {
      SharedScale* scale = &values.scales[values.scaleOfSpecies[j]];
      pool = static_cast<int>(std::ranges::find(pools_, scale, &Pool::scale) - pools_.begin());
      if (pool == std::ssize(pools_)) pools_.push_back({scale});
    }
    members_.push_back({j, &values, values.prior(j), pool});
  }
}

void DispersionTerm::begin(Job& /*job*/) {
  constexpr double kPace = 0.8;  // since a dispersion is more tightly held at one end of its range
  std::vector<double> precisions(pools_.size(), 4);
  for (Member& member : members_) {
    member.saved = member.value();
    member.step = kPace * member.values->conditionalSd(member.species);
    member.priorShare = member.values->priorShareOfPrecision(member.species);
    if (member.pool >= 0) precisions[member.pool] += (1 - member.priorShare) * member.prior.freePrecision();
  }
  for (std::size_t at = 0; at < pools_.size(); ++at) {
    pools_[at].saved = pools_[at].scale->value;
    pools_[at].step = kPace / std::sqrt(precisions[at] + pools_[at].scale->prior.freePrecision());
  }
}

void DispersionTerm::leap(Derivatives& gradients, Leap& leap) {
  float* momenta = leap.take(dimension());
  const auto byLog = [](const Distribution& prior, double value) { return 1 + value * prior.score(value); };
  std::vector<double> pulls;
  for (const Pool& pool : pools_) pulls.push_back(byLog(pool.scale->prior, pool.scale->value));
  float* momentum = momenta;
  for (const Member& member : members_) {
    const double ofPrior = byLog(member.prior, relative(member));
    const double total = gradients.dispersions[member.species] + ofPrior;
    *momentum++ += static_cast<float>(leap.kick * member.step * total);
    if (member.pool >= 0) pulls[member.pool] += member.priorShare * total - ofPrior;
  }
  for (std::size_t at = 0; at < pools_.size(); ++at, ++momentum) {
    Pool& pool = pools_[at];
    *momentum += static_cast<float>(leap.kick * pool.step * pulls[at]);
    pool.change = leap.drift * pool.step * *momentum;
    pool.scale->value *= std::exp(pool.change);
  }
  for (const Member& member : members_) {
    const double followed = member.pool < 0 ? 0 : member.priorShare * pools_[member.pool].change;
    member.value() *= std::exp(leap.drift * member.step * *momenta++ + followed);
  }
}

void DispersionTerm::undo() {
  for (const Member& member : members_) member.value() = member.saved;
  for (const Pool& pool : pools_) pool.scale->value = pool.saved;
}

double DispersionTerm::logPrior() const {
  const auto ofLog = [](const Distribution& prior, double value) {
    return prior.logDensity(value) + std::log(value);
  };
  double total = 0;
  for (const Member& member : members_)
    total += isRepresentable(member.value()) ? ofLog(member.prior, relative(member)) : -kInfinity;
  for (const Pool& pool : pools_)
    total += isRepresentable(pool.scale->value) ? ofLog(pool.scale->prior, pool.scale->value) : -kInfinity;
  return total;
}

}  // namespace sympatry
