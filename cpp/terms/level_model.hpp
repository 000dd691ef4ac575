// What is given about a random level. A site intercept is two levels with constant loadings: one whose
// units are its groups, and one with a single unit for its mean.
#pragma once

#include <optional>

#include "priors/shrinkage_loadings.hpp"
#include "priors/spatial_process.hpp"

namespace sympatry {

struct LevelModel {
  enum class Kind : std::uint8_t { Shrinkage, Exchangeable, Triangular, Cholesky, SiteEffects, SiteMean };

  // `slopes` is the model's: sites × columns.
  static LevelModel readLevel(const Value& spec, const Matrix& slopes, const Tiling& tiling, Job& job);
  static LevelModel readSiteEffects(const Value& spec, const Tiling& tiling);
  static LevelModel readSiteMean(const Value& spec, const Tiling& tiling);

  [[nodiscard]] bool hasFreeLoadings() const { return kind == Kind::Shrinkage || kind == Kind::Exchangeable; }
  [[nodiscard]] bool isCoarse() const { return !coarseNodeOfSite.empty(); }
  [[nodiscard]] bool hasCovariates() const { return covariates.size() > 0; }
  [[nodiscard]] Index covariateCount() const { return std::max<Index>(covariates.cols(), 1); }

  // For each node, valueAt(site) at its sites, or `elsewhere` if it has none. Empty if two sites disagree.
  template <class Number, class ValueAt>
  [[nodiscard]] std::vector<Number> byNode(const ValueAt& valueAt, Number elsewhere) const {
    std::vector<Number> values(nodes, elsewhere);
    for (Index site = 0; site < std::ssize(nodeOfSite); ++site) values[nodeOfSite[site]] = valueAt(site);
    for (Index site = 0; site < std::ssize(nodeOfSite); ++site) {
      if (values[nodeOfSite[site]] != valueAt(site)) return {};
    }
    return values;
  }

  Kind kind = Kind::Shrinkage;
  // The nodes are the units and any knots, in the order that suits the sampler.
  Index nodes = 0;
  std::vector<int> nodeOfUnit;
  std::vector<int> nodeOfSite;
  bool sitesAreNodes = false;
  std::vector<int> runEnds;     // of neighbouring sites that share a node; empty unless the runs are long
  std::vector<int> siteOfNode;  // empty unless each node has just one site
  // By padded site, if the level is so coarse that it enters the predictor by unit and not as columns.
  std::vector<int> coarseNodeOfSite;
  // By padded site, if the coefficients of X are to follow the level (confounding.hpp).
  std::vector<int> patchOfSite;
  Index patches = 0;
  FloatMatrix covariates;  // by padded site: its unit's xData, or the one variable of a slope
  bool isSlope = false;
  Distribution scores;
  std::unique_ptr<const SpatialProcess> space;

  Index minFactors = 1;
  Index maxFactors = 1;
  std::vector<ShrinkagePrior> shrinkage;
  Distribution entries;
  Distribution scale;
  double concentration = 1;
  double nu = 1;
  double factorNu = 0;  // 0 for factors of equal width

 private:
  void assignSites(const std::vector<int>& unitOfSite, Index units);
  void assignPatches(const Tiling& tiling);
};

}  // namespace sympatry
