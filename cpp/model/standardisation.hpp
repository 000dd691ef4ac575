// Responses may be sampled in units that turn L into (L − centre) / scale, so that their priors know nothing
// of the units in which they came.
#pragma once

#include "support/recorder.hpp"

namespace sympatry {

class Standardisation {
 public:
  // It changes nothing unless the spec asks for it.
  Standardisation(const Value& spec, Index species);

  // By column. Those past the species, of a hurdle's presences, stay as they are.
  [[nodiscard]] double centre(Index j) const { return j < centres_.size() ? centres_[j] : 0; }
  [[nodiscard]] double scale(Index j) const { return j < scales_.size() ? scales_[j] : 1; }
  [[nodiscard]] Matrix offsets(const Matrix& given) const;

  // Takes Beta and Lambda of the draw just recorded back to the responses' own units.
  void restoreUnits(Recorder& recorder) const;

 private:
  bool isAsked_;
  Vector centres_;
  Vector scales_;
  std::vector<int> constantColumns_;  // of X: they add up to 1 at every site, and so carry the centres
};

}  // namespace sympatry
