// The observation models, one cell at a time and in double precision.
#pragma once

#include <cstdint>
#include <string>

#include "random/stream.hpp"

namespace sympatry {

enum class Family : std::uint8_t {
  Normal,
  Probit,
  LognormalPoisson,
  Gaussian,
  Binomial,
  Poisson,
  NegBinomial,
  ZiPoisson,
  ZiNegBinomial
};

// What a response depends on. src/spec/spec.ts says what the dispersion means in each family.
struct Cell {
  double predictor = 0;  // L
  double dispersion = 1;
  double zeroInflation = 0;
  double trials = 1;
};

// Takes a FamilyName of the spec, and throws an InputError for any other.
Family familyNamed(const std::string& name);

// With every constant, and with the lognormal Poisson's ε integrated out.
double logDensity(Family family, double response, const Cell& cell);
double expectedValue(Family family, const Cell& cell);
double presenceProbability(Family family, const Cell& cell);  // of a response above 0
double simulate(Family family, const Cell& cell, Stream& stream);

}  // namespace sympatry
