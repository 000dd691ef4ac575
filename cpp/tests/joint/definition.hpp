// A spec's model as docs/models.md defines it, sharing no prior and no predictor with the sampler.
#pragma once

#include <map>
#include <optional>

#include "families/family.hpp"
#include "support/matrix.hpp"

namespace sympatry::testing {

// The quantities of src/spec/sampling.ts. The last index of each one's shape runs down the rows.
using Draw = std::map<std::string, Matrix>;

// The model of a hurdle's presences, or of detection.
struct SecondModel {
  // The draw with that model's quantities in place of the first's.
  [[nodiscard]] Draw viewOf(const Draw& whole) const;

  std::string suffix;
  Value spec;
};

std::optional<SecondModel> secondModelOf(const Value& spec);
std::vector<Index> hurdlesOf(const Value& spec);

class Prior {
 public:
  // `factors` has each level's number of them. Degrees of freedom, and twice an LKJ's shape, must be whole.
  Prior(Value spec, std::vector<Index> factors);

  [[nodiscard]] Draw draw(Stream& stream) const;

 private:
  void drawFixed(Draw& draw, Stream& stream) const;
  Matrix drawHierarchical(const Matrix& transform, Draw& draw, Stream& stream) const;
  void drawLevel(std::size_t position, Draw& draw, Stream& stream) const;

  Value spec_;
  std::vector<Index> factors_;
  std::shared_ptr<const Prior> second_;  // for its fixed effects
  std::string secondSuffix_;
  // Cholesky factors at each value of a grid.
  std::vector<Matrix> speciesRoots_;
  std::vector<std::vector<Matrix>> spatialRoots_;
};

// Sites × species.
struct Cells {
  [[nodiscard]] Cell at(Index i, Index j) const {
    Cell cell{predictors(i, j), {}, trials(i, j), vector};
    for (int k = 0; k < kMostParameters; ++k) cell.parameters[k] = parameters[k](i, j);
    cell.second = seconds(i, j);
    return cell;
  }

  Matrix predictors;
  ByParameter<Matrix> parameters;
  Matrix trials;
  std::vector<float> vector = {};
  Matrix seconds = {};
  Matrix detection = {};  // visits × species: the probability of finding one that is there
};

// Works on the original covariates, as a user of the draws would.
Cells cellsOf(const Value& spec, const Draw& draw);

}  // namespace sympatry::testing
