// A family's mean or its probability of presence, as a function of L in lanes.
#pragma once

#include <array>
#include <span>

#include "families/probit.hpp"

namespace sympatry::posterior {

// Most of these functions are a multiple of a common inverse link, whatever the family's parameters are. So
// it tries each link against the family's own code, and calls that code for each lane only where none agrees.
class LaneFunction {
 public:
  using Exact = double (Family::*)(const Cell&) const;

  LaneFunction(const Family& family, Exact exact) : family_(&family), exact_(exact) {}

  // Takes all but L from `cell`.
  void apply(const Cell& cell, std::span<Lanes> values) {
    if (!isFitted_ || cell.parameters != cell_.parameters || !cell.vector.empty()) fitTo(cell);
    const auto factor = static_cast<float>(factor_);
    const auto each = [&](const auto& link) {
      for (Lanes& value : values) value = factor * link(value);
    };
    switch (link_) {
      case Link::Identity:
        return each([](Lanes x) { return x; });
      case Link::Log:
        return each([](Lanes x) { return x > 88 ? splat(std::numeric_limits<float>::infinity()) : exp(x); });
      case Link::Logit:
        return each([](Lanes x) { return logistic(x); });
      case Link::Probit:
        return each([](Lanes x) { return ProbitLanes::cdf(x); });
      case Link::LogLog:
        return each([](Lanes x) { return -expm1(-exp(x)); });
      case Link::None:
        break;
    }
    for (Lanes& value : values) {
      for (int lane = 0; lane < kLanes; ++lane) value[lane] = static_cast<float>(exactly(value[lane]));
    }
  }

 private:
  enum class Link : std::uint8_t { Identity, Log, Logit, Probit, LogLog, None };
  static constexpr std::array<double, 3> kProbes{0.5, -2.5, 3};

  double exactly(double predictor) {
    cell_.predictor = predictor;
    return (family_->*exact_)(cell_);
  }

  void fitTo(const Cell& cell) {
    static const auto kLinks = [] {
      std::array<std::array<double, 5>, kProbes.size()> links{};
      for (std::size_t k = 0; k < kProbes.size(); ++k) {
        const double x = kProbes[k];
        links[k] = {x, std::exp(x), logistic(x), normalCdf(x), -std::expm1(-std::exp(x))};
      }
      return links;
    }();
    cell_ = cell;
    isFitted_ = true;
    const std::array<double, 3> values{exactly(kProbes[0]), exactly(kProbes[1]), exactly(kProbes[2])};
    for (std::size_t link = 0; link < kLinks[0].size(); ++link) {
      link_ = static_cast<Link>(link);
      factor_ = values[0] / kLinks[0][link];
      const auto agrees = [&](std::size_t k) {
        return std::abs(factor_ * kLinks[k][link] - values[k]) < 1e-9 * std::abs(values[k]);
      };
      if (agrees(1) && agrees(2)) return;
    }
    link_ = Link::None;
  }

  const Family* family_;
  Exact exact_;
  Cell cell_;
  bool isFitted_ = false;
  Link link_ = Link::None;
  double factor_ = 1;
};

}  // namespace sympatry::posterior
