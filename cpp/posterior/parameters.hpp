// A fit's draws as the analyses read them. src/analysis/posterior.ts builds the input.
#pragma once

#include <optional>
#include <vector>

#include "families/family.hpp"
#include "posterior/arrays.hpp"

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

// A random level, the site intercepts (as a level with one factor), or classic HMSC's random effect.
struct RandomEffect {
  RandomEffect(const Value& input, std::size_t draws, std::size_t speciesCount);

  [[nodiscard]] bool isCommunity() const { return !communityVariance.empty(); }

  // Adds a unit's share of L. `covariates` is its row of xData, a single 1 without any. A new unit's scores
  // are independent a priori, so for the classic effect they pass through the root of its covariance.
  void addFitted(std::size_t draw, std::size_t unit, std::span<const double> covariates,
                 double* predictor) const;
  void addNew(std::size_t draw, const float* unitScores, std::span<const double> covariates,
              double* predictor) const;

  std::size_t species;
  std::size_t units;
  std::size_t width;           // scores per unit
  std::size_t covariateCount;  // at least 1
  Draws loadings;              // [factor, covariate, species]
  Draws scores;                // [factor, unit]; the classic effect's are [unit, species]
  Draws communityVariance;
  Draws communityShare;
  Columns covariates;                 // xData of the fitted units
  const Value* slope = nullptr;       // its column among the sites' slopes, if it is a random slope
  const Value* scorePrior = nullptr;  // standard normal if absent
  const Value* space = nullptr;       // a SpaceSpec
  Draws ranges;                       // α: [factor]
  Draws timeRanges;                   // τ, if the space has times
  Draws knotScores;                   // [factor, knot]

 private:
  void addFactors(std::size_t draw, const float* unitScores, std::size_t stride,
                  std::span<const double> covariates, double* predictor) const;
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
