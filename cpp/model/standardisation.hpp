// Normal responses may be sampled as (y − centre) / scale, so that their priors know nothing of their units.
#pragma once

#include "support/recorder.hpp"

namespace sympatry {

class Standardisation {
 public:
  // It changes nothing unless the spec asks for it.
  Standardisation(const Value& spec, Index species);

  [[nodiscard]] double response(Index j, double given) const { return (given - centres_[j]) / scales_[j]; }
  [[nodiscard]] Matrix offsets(const Matrix& given) const;

  // Takes Beta, Lambda and the dispersion of the draw just recorded back to the responses' own units.
  void restoreUnits(Recorder& recorder) const;

 private:
  bool isAsked_;
  Vector centres_;
  Vector scales_;
  Vector dispersionScales_;
  std::vector<int> constantColumns_;  // of X: they add up to 1 at every site, and so carry the centres
};

}  // namespace sympatry
