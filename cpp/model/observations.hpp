// The responses, and each species' family.
#pragma once

#include <optional>
#include <vector>

#include "families/kernels.hpp"
#include "model/standardisation.hpp"
#include "model/tiling.hpp"
#include "priors/distribution.hpp"

namespace sympatry {

// A dispersion or a zero-inflation probability.
struct FamilyParameter {
  enum class Kind : std::uint8_t { Absent, Fixed, Estimated, Covariate };

  Kind kind = Kind::Absent;
  double value = 0;  // when absent or fixed
  Distribution prior = {};
  // If pooled: the prior of the scale that the species of this family share.
  std::optional<Distribution> scale = {};
};

struct Species {
  Family family = Family::Normal;
  bool usesTrials = false;
  FamilyParameter dispersion;
  FamilyParameter zeroInflation;
  const Kernel* kernel = nullptr;
  // Over its observed cells.
  double observed = 0;
  double mean = 0;
  double variance = 0;

  [[nodiscard]] bool isNormal() const { return family == Family::Normal || family == Family::Gaussian; }
};

class Observations {
 public:
  explicit Observations(const Value& spec);

  // Sites × species, with NaN in the gaps.
  void setResponses(const Eigen::Map<const Matrix>& given);

  // A linear predictor that gives species j its mean response.
  [[nodiscard]] double typicalPredictor(Index j) const;

  Tiling tiling;
  Standardisation standardisation;
  std::vector<Species> species;
  Floats responses;
  Aligned<std::int8_t> signs;
  FloatMatrix trials;
  FloatMatrix dispersionDesign;
  FloatMatrix zeroInflationDesign;
};

}  // namespace sympatry
