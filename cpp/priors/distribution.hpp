// The named distributions of Stan, in its parameterisations, optionally truncated.
#pragma once

#include <array>
#include <cstdint>

#include "random/stream.hpp"
#include "support/special.hpp"
#include "support/value.hpp"

namespace sympatry {

// Scales and dispersions are cut off where a float could no longer hold their square.
constexpr bool isRepresentable(double value) { return value > 1e-18 && value < 1e18; }

class Distribution {
 public:
  enum class Kind : std::uint8_t {
    Normal,
    StudentT,
    Cauchy,
    DoubleExponential,
    Logistic,
    Uniform,
    Lognormal,
    Exponential,
    Gamma,
    InvGamma,
    Beta
  };

  Distribution() : Distribution(Kind::Normal, {0, 1, 0}) {}
  Distribution(Kind kind, std::array<double, 3> parameters, double lower = -kInfinity,
               double upper = kInfinity);

  // Reads a Distribution of the spec, and truncates it to (lower, upper).
  static Distribution read(const Value& spec, double lower = -kInfinity, double upper = kInfinity);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] double parameter(int position) const { return parameters_[position]; }
  [[nodiscard]] bool isBounded() const { return lower_ > -kInfinity; }
  [[nodiscard]] bool isGaussian() const { return kind_ == Kind::Normal && !isBounded(); }
  [[nodiscard]] bool contains(double x) const { return x > lower_ && x < upper_; }

  // Up to a constant, and −∞ outside the support.
  [[nodiscard]] double logDensity(double x) const;
  [[nodiscard]] double score(double x) const;  // the derivative of logDensity

  // Throws an InputError if the truncation leaves next to no mass.
  double draw(Stream& stream) const;

  // A Gaussian that resembles the untruncated distribution, for proposals and step sizes.
  [[nodiscard]] double centre() const { return centre_; }
  [[nodiscard]] double spread() const { return spread_; }

  // The point nearest to `wanted` that is well within the support, as a place to start.
  [[nodiscard]] double inside(double wanted) const;

  // Samplers move on a free scale that maps the real line onto the support: the identity, log or logit.
  struct Mapped {
    double value;
    double slope;     // d value / d free
    double logSlope;  // the log Jacobian
    double bend;      // d logSlope / d free
  };
  [[nodiscard]] Mapped fromFree(double free) const;
  [[nodiscard]] double toFree(double value) const;
  [[nodiscard]] double logFreeDensity(double free) const;
  [[nodiscard]] double freePrecision() const;  // the rough curvature of −logFreeDensity

 private:
  void describe();
  double drawUntruncated(Stream& stream) const;

  Kind kind_;
  std::array<double, 3> parameters_;
  double lower_;
  double upper_;
  double centre_ = 0;
  double spread_ = 1;
};

}  // namespace sympatry
