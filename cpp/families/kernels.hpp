// The families in vector lanes, over a run of one species' cells.
#pragma once

#include <cstdint>

#include "families/family.hpp"

namespace sympatry {

// Every array is `count` long, a multiple of the lane padding. A family reads only what it needs.
struct CellRun {
  int count = 0;
  const float* responses = nullptr;    // NaN in a gap
  const std::int8_t* signs = nullptr;  // for binary families instead: +1 present, −1 absent, 0 a gap
  const float* trials = nullptr;
  const float* residuals = nullptr;  // the lognormal Poisson's standardised ε
  // Both by cell, or both null and then constant.
  const float* dispersions = nullptr;
  const float* zeroLogits = nullptr;
  float dispersion = 1;
  float zeroLogit = 0;
};

// `values` comes in as the linear predictor. A gap gives 0 throughout.
struct Kernel {
  // Replaces it by d log density / d predictor. An error here costs acceptance only, never correctness.
  void (*force)(const CellRun& run, float* values);
  // Replaces it by a positive stand-in for minus the second derivative.
  void (*weight)(const CellRun& run, float* values);
  // The sum of the log densities, less terms in the responses alone.
  double (*logDensity)(const CellRun& run, const float* values);
  bool isBinary;
  bool needsOnlyResponses;  // so that one run may span several species
};

const Kernel& kernelFor(Family family, bool usesTrials, bool hasUnitDispersion);

// Metropolis steps that keep each residual's conditional, given the predictor and the count.
void refreshResiduals(const CellRun& run, const float* predictors, float* residuals, Stream& stream);

// The standardised residual of a cell whose ε is given.
double standardResidual(double count, const Cell& cell, double epsilon);

}  // namespace sympatry
