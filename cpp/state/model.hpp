// A checked spec, with the set-up that all its chains share.
#pragma once

#include "model/observations.hpp"
#include "terms/community_term.hpp"
#include "terms/fixed_model.hpp"
#include "terms/level_model.hpp"

namespace sympatry {

// What else is constant within a level's nodes, and so can trade places with its factors.
struct Nesting {
  std::vector<Index> columns;  // of X
  Matrix values;               // theirs, by node
  struct Outer {
    Index level;
    std::vector<int> nodes;  // that level's node for each of this one's, or −1
  };
  std::vector<Outer> outer;
};

// Starting values that were given; the rest are empty or 0.
struct Start {
  Matrix beta;  // species × coefficients
  Matrix gamma;
  Matrix nicheCovariance;
  Matrix communityEffects;
  double communityVariance = 0;
  double communityShare = 0;
};

struct Model {
  Model(const Value& spec, Job& job);

  Observations observations;
  FixedModel fixed;
  std::optional<FixedModel> second;  // of a hurdle's presences, or of detection
  Floats offset;
  Vector meanOffsets;              // by species
  std::vector<LevelModel> levels;  // the spec's, then a site intercept's two
  Index namedLevels = 0;
  std::vector<Nesting> nestings;  // by level
  std::optional<CommunityModel> community;
  Start start;
};

}  // namespace sympatry
