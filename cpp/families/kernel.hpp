// How the sampler calls a family: in vector lanes, over a run of one species' cells.
#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include "families/parameter.hpp"

namespace sympatry {

// The visits to a run's sites, laid out as model/visits.hpp says.
struct VisitRun {
  const int* starts = nullptr;  // of each block of sites and of the next; the arrays begin at the first
  const std::int8_t* finds = nullptr;
  const std::int8_t* misses = nullptr;
  float* values = nullptr;  // L′, which a kernel replaces as it does L
  int mostAlike = 1;        // the most visits that share a row
};

// Every array is `count` long, a multiple of the lane padding. A family reads only what it needs.
struct CellRun {
  int count = 0;
  const float* responses = nullptr;    // as Family::encode gives them, and NaN in a gap
  const std::int8_t* signs = nullptr;  // for binary families instead: +1 present, −1 absent, 0 a gap
  const float* trials = nullptr;
  const float* residuals = nullptr;  // the standardised ε
  // The parameters, a probability as its logit. They are all by cell, or all null there and then constant.
  ByParameter<const float*> byCell = {};
  ByParameter<float> constants = {};
  std::span<const float> vector = {};
  VisitRun visits = {};
};

// `values` comes in as the linear predictor. A gap gives 0 throughout.
struct Kernel {
  // Replaces it by d log density / d predictor. An error here costs acceptance only, never correctness.
  void (*gradient)(const CellRun& run, float* values);
  // Replaces it by a positive stand-in for minus the second derivative.
  void (*weight)(const CellRun& run, float* values);
  // The sum of the log densities, less terms in the responses alone.
  double (*logDensity)(const CellRun& run, const float* values);
  bool isBinary;
  bool needsOnlyResponses;  // so that one run may span several species
  // Null, or `gradient` that also gives the derivative in the log of the first parameter, if that is
  // constant.
  float (*gradientWithDispersion)(const CellRun& run, float* values) = nullptr;
};

// Those terms of a kernel's log density that involve one parameter. They come only from the cells whose
// encoded response is smaller in size than `limit`, and need nothing but those and the constant parameters.
struct DensityPart {
  double (*logDensity)(const CellRun& run, const float* values);
  float limit = std::numeric_limits<float>::infinity();
};

}  // namespace sympatry
