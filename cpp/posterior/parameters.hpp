// A fit's draws as the analyses read them. src/analysis/posterior.ts builds the input.
#pragma once

#include <optional>
#include <vector>

#include "families/family.hpp"
#include "posterior/random_effect.hpp"

namespace sympatry::posterior {

// The draws of one parameter of the families.
struct FamilyParameterDraws {
  FamilyParameterDraws(const Value& input, const Parameter& described, std::size_t draws,
                       std::size_t species);

  const Parameter* parameter;
  std::size_t columns;  // of its covariates
  std::size_t length;   // the number of species, or of the values that they share
  Draws constants;      // [length]
  Draws coefficients;   // [column, species]
};

struct SpeciesModel {
  const Family* family;
  bool usesTrials;
  double centre;  // YScale
  double scale;
  ByParameter<std::size_t> slots = {};  // in Parameters::familyParameters
  ByParameter<bool> followsCovariates = {};
};

// The second linear predictor of the species that have a hurdle.
struct PresenceDraws {
  std::vector<std::size_t> species;
  Draws beta;
  std::vector<RandomEffect> effects;  // with the scores of the first predictor's
};

struct Parameters {
  explicit Parameters(const Value& input);

  // A species' β for each column of X, then the coefficients of XRRR that wRRR and the other rows of β imply.
  void coefficients(std::size_t draw, std::size_t j, std::vector<double>& result) const;

  std::size_t draws;
  std::vector<SpeciesModel> species;
  std::size_t columns;
  std::size_t rank;
  std::size_t reducedColumns;
  Draws beta;
  Draws reducedWeights;
  Draws shift;  // a_bar
  std::vector<FamilyParameterDraws> familyParameters;
  std::vector<RandomEffect> effects;
  std::optional<PresenceDraws> presence;
  std::size_t visitColumns = 0;
  Draws detection;  // [the visits' column, species]
};

}  // namespace sympatry::posterior
