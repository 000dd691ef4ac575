// A chain's values of the families' own parameters.
#pragma once

#include "model/observations.hpp"
#include "support/archive.hpp"
#include "support/recorder.hpp"

namespace sympatry {

// Each species' dispersion, or each one's zero inflation.
struct ParameterValues {
  FamilyParameter Species::*parameter;
  const FloatMatrix* design;
  Vector constants;     // by species
  Matrix coefficients;  // species × the design's columns
  Matrix logWalkSizes;  // the same shape, and at least one column
};

class FamilyState {
 public:
  FamilyState(const Observations& observations, Stream& stream);

  // The cells of species j in a tile. `scratch` holds two tiles of floats.
  [[nodiscard]] CellRun cellRun(Index tile, Index j, float* scratch) const;

  // The Hamiltonian step is tuned for typical dispersions. This is how much more sharply curved the
  // likelihood of the worst species is at the present ones.
  [[nodiscard]] double stiffness() const;
  void learn(double rate);

  void exchange(Archive& archive);
  void record(Recorder& recorder) const;

  ParameterValues dispersion;
  ParameterValues zeroInflation;
  Floats residuals;  // by cell, if any species is lognormal Poisson

 private:
  [[nodiscard]] double information(Index j) const;

  const Observations* observations_;
  Vector typicalInformation_;
};

}  // namespace sympatry
