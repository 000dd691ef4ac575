// Tiny models that between them have every term, family and prior. The priors are narrow and the data few,
// so that a chain on both crosses the whole prior in a few sweeps.
#pragma once

#include "tests/specs.hpp"

namespace sympatry::testing {

struct Scenario {
  std::string name;
  Value spec;
};
using Scenarios = std::vector<Scenario>;

constexpr int kSites = 6;
constexpr int kSpecies = 3;

Scenarios hmscFamilies();
Scenarios hmscNiches();
Scenarios hmscLevels();
Scenarios hmscSpace();
Scenarios hmscAnchors();
Scenarios exchangeableLevels();
Scenarios hurdleModels();
Scenarios occupancyModels();
Scenarios randomSlopes();
Scenarios curves();
Scenarios spaceWithTime();
Scenarios classicModels();
Scenarios pooledFamilies();
Scenarios measuredFamilies();
Scenarios jsdmFamilies();
Scenarios jsdmPriors();

}  // namespace sympatry::testing
