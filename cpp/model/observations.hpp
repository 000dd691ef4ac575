// The responses, and each species' family.
#pragma once

#include <optional>
#include <vector>

#include "families/family.hpp"
#include "model/standardisation.hpp"
#include "model/visits.hpp"
#include "priors/distribution.hpp"
#include "simd/tiling.hpp"

namespace sympatry {

// How the spec sets one parameter of one species.
struct FamilyParameter {
  enum class Kind : std::uint8_t { Absent, Fixed, Estimated, Covariate, Shared };

  Kind kind = Kind::Absent;
  double value = 0;  // when fixed
  Distribution prior = {};
  // If pooled: the prior of the scale that the species of this family share.
  std::optional<Distribution> scale = {};
  int slot = 0;  // in Observations::parameters, or in Observations::shared
};

struct Species : ResponseSummary {
  const Family* family = nullptr;
  bool usesTrials = false;
  std::vector<FamilyParameter> parameters;  // in the order of the family's list
  const Kernel* kernel = nullptr;
};

// A parameter that some species have, with its covariates if it has any.
struct ParameterSlot {
  const Parameter* parameter;
  FloatMatrix design;
};

// A parameter that is estimated once for all the species that have it.
struct SharedSlot {
  const Parameter* parameter;
  Distribution prior;
  Index length;
  std::vector<Index> members = {};
};

class Observations {
 public:
  explicit Observations(const Value& spec);

  // Sites × species, or visits × species in a model with visits, with NaN in the gaps.
  void setResponses(const Eigen::Map<const Matrix>& given);

  // A linear predictor that gives species j its mean response.
  [[nodiscard]] double typicalPredictor(Index j) const {
    return species[j].family->startingPredictor(species[j]);
  }

  // For each column of the tiling, which has the species and then the presences of those with a hurdle.
  std::vector<Index> speciesOfColumn;
  Parts parts;
  Tiling tiling;
  Standardisation standardisation;
  std::optional<Visits> visits;
  std::vector<Species> species;  // by column
  Floats responses;
  Aligned<std::int8_t> signs;
  FloatMatrix trials;
  std::vector<ParameterSlot> parameters;  // those of kAlwaysSaved, then the others as the species name them
  std::vector<SharedSlot> shared;

 private:
  void setSiteResponses(const Eigen::Ref<const Matrix>& given);
};

}  // namespace sympatry
