#include "posterior/lane_function.hpp"

#include <array>

#include "families/probit.hpp"
#include "simd/products.hpp"

namespace sympatry::posterior {
namespace {

constexpr int kTableNodes = 128;
constexpr float kTableStep = 0.25F;
constexpr float kTableStart = -18;
// The polynomial goes through this many nodes, and is read between the middle two.
constexpr int kTaps = 6;
// There its error is the sixth difference times 5/1024, so this keeps it below 1e-5.
constexpr double kLargestDifference = 2e-3;

}  // namespace

LaneFunction::LaneFunction(const Family& family, Quantity quantity, const Cell& cell, bool mayTabulate)
    : family_(&family), quantity_(quantity), cell_(cell) {
  findLink();
  if (link_ == Link::None && mayTabulate) tabulate();
}

double LaneFunction::exactly(double predictor) const {
  Cell cell = cell_;
  cell.predictor = predictor;
  return quantity_.of(*family_, cell);
}

void LaneFunction::findLink() {
  constexpr std::array kProbes{0.5, -2.5, 3.0};
  const auto linksAt = [](double x) { return std::array{x, std::exp(x), logistic(x), normalCdf(x)}; };
  static const std::array kLinks{linksAt(kProbes[0]), linksAt(kProbes[1]), linksAt(kProbes[2])};
  const std::array values{exactly(kProbes[0]), exactly(kProbes[1]), exactly(kProbes[2])};
  for (std::size_t link = 0; link < kLinks[0].size(); ++link) {
    const double factor = values[0] / kLinks[0][link];
    const auto agrees = [&](std::size_t k) {
      return std::abs(factor * kLinks[k][link] - values[k]) < 1e-9 * std::abs(values[k]);
    };
    if (!agrees(1) || !agrees(2)) continue;
    link_ = static_cast<Link>(link);
    factor_ = static_cast<float>(factor);
    return;
  }
}

// The nodes near each end stay NaN, and so does whatever is read beyond them.
void LaneFunction::tabulate() {
  std::array<double, kTableNodes> logs{};
  for (int node = 0; node < kTableNodes; ++node)
    logs[node] = std::log(exactly(kTableStart + kTableStep * static_cast<float>(node)));
  std::array differences = logs;
  for (int order = 1; order <= kTaps; ++order) {
    for (int node = 0; node + order < kTableNodes; ++node) differences[node] -= differences[node + 1];
  }
  logs_.assign(kTableNodes, std::numeric_limits<float>::quiet_NaN());
  for (int first = 0; first + kTaps < kTableNodes; ++first) {
    if (std::abs(differences[first]) < kLargestDifference)
      logs_[first + kTaps / 2] = static_cast<float>(logs[first + kTaps / 2]);
  }
}

// By Newton's forward differences.
Lanes LaneFunction::interpolated(Lanes predictor) const {
  constexpr float kBefore = (kTaps - 2) / 2.F;
  const Lanes place = (predictor - kTableStart) * (1 / kTableStep) - kBefore;
  const IntLanes first = truncated(place > 0 ? min(place, splat(kTableNodes - kTaps)) : Lanes{});
  std::array<std::array<float, kLanes>, kTaps> taps;
  for (int lane = 0; lane < kLanes; ++lane) {
    const float* nodes = logs_.data() + first[lane];
    unrolled<kTaps>([&](int tap) SYMPATRY_INLINED { taps[tap][lane] = nodes[tap]; });
  }
  auto terms = std::bit_cast<std::array<Lanes, kTaps>>(taps);
  unrolled<kTaps - 1>([&](int order) SYMPATRY_INLINED {
    for (int tap = kTaps - 1; tap > order; --tap) terms[tap] -= terms[tap - 1];
  });
  const Lanes along = place - toFloats(first) + kBefore;
  Lanes value = terms.back();
  unrolled<kTaps - 1>([&](int done) SYMPATRY_INLINED {
    const auto order = static_cast<float>(kTaps - 2 - done);
    value = terms[kTaps - 2 - done] + value * (along - order) * (1 / (order + 1));
  });
  return value;
}

void LaneFunction::apply(std::span<Lanes> values) const {
  const auto each = [&](const auto& link) {
    for (Lanes& value : values) value = factor_ * link(value);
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
    case Link::None:
      break;
  }
  each([&](Lanes x) {
    const Lanes logs = logs_.empty() ? splat(std::numeric_limits<float>::quiet_NaN()) : interpolated(x);
    // Far enough down, products of the result would be subnormal numbers, and those are slow.
    Lanes results = exp(max(logs, splat(-70)));
    if (!std::isnan(sum(logs))) return results;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (std::isnan(logs[lane])) results[lane] = static_cast<float>(exactly(x[lane]));
    }
    return results;
  });
}

}  // namespace sympatry::posterior
