// A chain's values of the families' own parameters.
#pragma once

#include "model/observations.hpp"
#include "support/archive.hpp"
#include "support/recorder.hpp"

namespace sympatry {

// The scale of a parameter that is pooled over the species of one family.
struct SharedScale {
  Distribution prior;
  std::vector<Index> members;
  double value;
  double logWalkSize = -2;
};

// Each species' value of one parameter.
struct ParameterValues {
  [[nodiscard]] const FamilyParameter& specOf(Index j) const;
  [[nodiscard]] const Parameter& parameter() const { return *observations->parameters[slot].parameter; }
  [[nodiscard]] const Distribution& prior(Index j) const { return specOf(j).prior; }
  [[nodiscard]] bool isProbability() const { return parameter().isProbability(); }
  [[nodiscard]] bool canHold(double value) const {
    return parameter().isReal() ? isRepresentable(1 + std::abs(value))
                                : isRepresentable(value) && value < parameter().upper();
  }

  // A species' prior is on its relative value. That is the value itself unless it is pooled, and else the
  // value, or a probability's odds, over the shared scale.
  [[nodiscard]] double toRelative(Index j, double value) const;
  [[nodiscard]] double fromRelative(Index j, double relative) const;
  // The log density of the log of the relative value.
  [[nodiscard]] double logPriorOfLog(Index j, double value) const;
  // Of a species' value given all else, on the free scale. Its tuned walk is about twice that, and is
  // constant after warm-up.
  [[nodiscard]] double conditionalSd(Index j) const { return std::exp(logWalkSizes(j, 0)) / 2; }
  [[nodiscard]] double priorShareOfPrecision(Index j) const {
    return std::min(square(conditionalSd(j)) * prior(j).freePrecision(), 1.0);
  }

  const Observations* observations;
  int slot;
  Vector constants;     // by species
  Matrix coefficients;  // species × the design's columns
  Matrix logWalkSizes;  // the same shape, and at least one column
  // One for each family that is pooled, in the order of their first species.
  std::vector<SharedScale> scales = {};
  std::vector<int> scaleOfSpecies = {};  // −1 for none
};

// The values of a parameter that species share. Those of a Vector are its steps.
struct SharedValues {
  // The values, or a Vector's running totals.
  void write(float* totals) const;

  const SharedSlot* slot;
  Vector values;
  Vector logWalkSizes;
};

class FamilyState {
 public:
  FamilyState(const Observations& observations, Stream& stream);

  // The cells of species j in a tile. `scratch` holds a tile of floats for each parameter.
  [[nodiscard]] CellRun cellRun(Index tile, Index j, float* scratch) const;

  // The species whose first parameter the Hamiltonian step moves. Only a pooled prior keeps it in a range
  // that one size of step can serve.
  [[nodiscard]] std::vector<Index> movingDispersions() const;
  [[nodiscard]] bool movesDispersion(Index j) const { return movesDispersion_[j] != 0; }

  // The Hamiltonian step is tuned for typical values of the others. This is how much more sharply curved the
  // likelihood of the worst species is at the present ones.
  [[nodiscard]] double stiffness() const;
  void learn(double rate);

  void exchange(Archive& archive);
  void record(Recorder& recorder) const;

  // Where the first parameter of species j is kept: the spread of a normal response, or the variance of ε.
  ParameterValues& firstOf(Index j) { return parameters[observations_->species[j].parameters[0].slot]; }

  std::vector<ParameterValues> parameters;  // by slot
  std::vector<SharedValues> shared;         // by slot
  Floats residuals;                         // by cell, if any species' family has them

 private:
  [[nodiscard]] ByParameter<double> constantsOf(Index j) const;
  [[nodiscard]] double information(Index j) const;

  const Observations* observations_;
  Vector typicalInformation_;
  std::vector<std::uint8_t> movesDispersion_;
  std::vector<int> loneSlots_;  // of a species' one parameter, where that is a plain constant; else −1
};

}  // namespace sympatry
