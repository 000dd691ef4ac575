// A quantity of one species in one draw, as a function of L in lanes.
#pragma once

#include <span>
#include <vector>

#include "posterior/quantity.hpp"
#include "simd/lanes.hpp"

namespace sympatry::posterior {

// Many of these functions are a multiple of a common inverse link, so it tries each link against the family's
// own code. Where none agrees, it interpolates the logarithm in a table. Beyond the table, and wherever the
// function bends too sharply for it, the family's code serves for each lane.
class LaneFunction {
 public:
  LaneFunction() = default;
  // Takes all but L from `cell`.
  LaneFunction(const Family& family, Quantity quantity, const Cell& cell, bool mayTabulate);

  void apply(std::span<Lanes> values) const;

 private:
  enum class Link : std::uint8_t { Identity, Log, Logit, Probit, None };

  [[nodiscard]] double exactly(double predictor) const;
  void findLink();
  void tabulate();
  [[nodiscard]] Lanes interpolated(Lanes predictor) const;

  const Family* family_ = nullptr;
  Quantity quantity_;
  Cell cell_;
  Link link_ = Link::None;
  float factor_ = 1;
  std::vector<float> logs_;  // NaN where they are not to be trusted
};

}  // namespace sympatry::posterior
