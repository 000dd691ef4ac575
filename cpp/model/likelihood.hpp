// Passes over all cells. Each takes a tile once, while it is in cache: predictor, family, products.
#pragma once

#include "model/family_state.hpp"
#include "model/unit_effects.hpp"
#include "support/job.hpp"

namespace sympatry {

class Likelihood {
 public:
  Likelihood(const Observations& observations, FamilyState& families, const Predictor& predictor);

  void gradients(Derivatives& gradients, Job& job);
  void curvatures(Derivatives& curvatures, Job& job);

  // The log likelihood of each of the first `species`, less terms in the responses alone.
  Vector bySpecies(Index species, Job& job);

  // The linear predictors of a tile's sites, one species after another, for up to kPadding species from a
  // multiple of that.
  void predictBatch(Index tile, Index firstSpecies, float* cells) const;

  void refreshResiduals(const Stream& stream, Job& job);

 private:
  // A tile of sites and a group of species, with the blocks of work that they belong to.
  struct Place {
    Index tile;
    Index firstSpecies;
    Index siteBlock;
    Index speciesBlock;
    const CellBatch* endedBatch;  // null unless the group is the last of its batch
  };
  using Function = void (*)(const CellRun&, float*);

  [[nodiscard]] Index firstGroup(Index speciesBlock, Index groups) const;
  template <class Visit>
  void forEachGroup(Index groups, Job& job, const Visit& visit) const;
  template <class Accumulate>
  void differentiate(Function Kernel::*function, Derivatives& result, Job& job, const Accumulate& accumulate);
  void predict(const Place& place, float* cells) const;
  void applyFamilies(Function Kernel::*function, const Place& place, float* cells,
                     Eigen::ArrayXf& dispersions) const;
  // Calls take(j, its cells and their visits) for a group's species, and gives what that leaves of L′.
  template <class Take>
  Floats overVisits(const Place& place, const Take& take) const;
  [[nodiscard]] Index sharedFrom() const {
    return predictor_->ownColumns == nullptr ? 0 : predictor_->fixedColumns;
  }
  [[nodiscard]] const float* columnAt(const Place& place, Index k, Index j) const;

  const Observations* observations_;
  const Tiling* tiling_;
  FamilyState* families_;
  const Predictor* predictor_;
  // The blocks depend on the data alone and are added up in order, so threads never change a sum.
  Index siteBlocks_;
  Index speciesBlocks_;
  std::vector<Derivatives> partials_;
  std::vector<std::uint8_t> isOneRun_;  // by group: whether one call of a kernel serves all its species
};

}  // namespace sympatry
