// What an observation model says of itself. Each is one header of this folder, and an entry in list.cpp.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "families/kernel.hpp"
#include "random/stream.hpp"
#include "support/special.hpp"

namespace sympatry {

// What one response depends on.
struct Cell {
  double predictor = 0;  // L
  ByParameter<double> parameters = {};
  double trials = 1;
  std::span<const float> vector = {};  // the values of a parameter whose extent is Vector
  // What a second linear predictor gives. A family that has one says what this is.
  double second = -kInfinity;
  // With visits: whether any found the species, and the log probability of their outcomes given that. That is
  // no part of the response's density, but the likelihood of the data has it too.
  bool isDetected = false;
  double logPattern = 0;
};

// The responses that are possible.
struct Support {
  double lower = -kInfinity;
  double upper = kInfinity;
  bool isWhole = false;
  bool isBoundedByTrials = false;
  bool excludesLower = false;
  bool excludesUpper = false;

  // Whether a response of 0 has a probability of its own, and so stands for an absence.
  [[nodiscard]] bool hasZeros() const { return lower == 0 && !excludesLower; }

  [[nodiscard]] bool contains(double response, double trials) const {
    return response >= lower && response <= (isBoundedByTrials ? trials : upper) &&
           !(excludesLower && response == lower) && !(excludesUpper && response == upper) &&
           (!isWhole || response == std::floor(response));
  }
};

inline constexpr Support kCounts{.lower = 0, .isWhole = true};

// Of one species' observed cells.
struct ResponseSummary {
  double observed = 0;
  double mean = 0;
  double variance = 0;
  double trials = 1;  // the mean over sites, and at least 1
  // Of the encoded responses that lie strictly between the bounds of the support.
  struct {
    double count = 0;
    double mean = 0;
    double variance = 0;
  } inner;

  // The information of those cells, each of which has the given one, and roughly that of a prior.
  [[nodiscard]] double withPrior(double information) const { return 4 + inner.count * information; }
  // The mean with half a response added, so that it has a logarithm.
  [[nodiscard]] double smoothedMean() const { return (mean * observed + 0.5) / (observed + 1); }
};

// Some updates are for normal responses alone. This says what such a family's one parameter is.
enum class NormalSpread : std::uint8_t { NotNormal, Variance, Sd };

class Family;

struct FamilyDescription {
  std::string name;  // a FamilyName of the spec
  Support support;
  std::vector<const Parameter*> parameters = {};
  NormalSpread normalSpread = NormalSpread::NotNormal;
  // Whether each cell adds a normal ε to L, which the chain holds. Its variance is the first parameter.
  bool hasResiduals = false;
  // Behind a hurdle: the family of the presences, which have a linear predictor of their own.
  const Family* presenceFamily = nullptr;
  // Whether a response sums up several visits, whose detections have a linear predictor of their own.
  bool hasVisits = false;
  // Whether a response is the sign of L plus normal noise, whose variance is any first parameter, or else 1.
  bool isSignOfNormal = false;
};

class Family : public FamilyDescription {
 public:
  explicit Family(FamilyDescription description) : FamilyDescription(std::move(description)) {}
  virtual ~Family() = default;

  // The density in lanes. `fixed` has the parameters that are fixed, and NaN for the others.
  [[nodiscard]] virtual const Kernel& kernel(bool usesTrials, const ByParameter<double>& fixed) const = 0;

  // For a family whose first parameter can make its noise vanish: the part of the density that has parameter
  // k.
  [[nodiscard]] virtual std::optional<DensityPart> partWith(int /*k*/) const { return {}; }

  // What the kernel reads in place of a response, such as its logarithm.
  [[nodiscard]] virtual double encode(double response) const { return response; }

  // With every constant, and with any ε integrated out.
  [[nodiscard]] virtual double logDensity(double response, const Cell& cell) const = 0;
  [[nodiscard]] virtual double mean(const Cell& cell) const = 0;
  virtual double simulate(const Cell& cell, Stream& stream) const = 0;
  // The probability of a response above 0. This form holds where 0 is the least, and has a mass of its own.
  [[nodiscard]] virtual double presence(const Cell& cell) const {
    return std::max(-std::expm1(logDensity(0, cell)), 0.0);
  }

  // The mean given a response above 0, whose probability is passed in.
  [[nodiscard]] virtual double meanWhenPresent(const Cell& cell, double presence) const {
    return presence > 1e-10 ? mean(cell) / presence : 1.0;
  }

  // The variance of the family's own noise on the scale of L. Without one, it is found by simulation.
  [[nodiscard]] virtual std::optional<double> latentVariance(const Cell& /*cell*/) const { return {}; }

  // A linear predictor that gives a species about its mean response.
  [[nodiscard]] virtual double startingPredictor(const ResponseSummary& responses) const = 0;
  [[nodiscard]] virtual double startingValue(const Parameter& /*parameter*/,
                                             const ResponseSummary& /*responses*/) const {
    return 1;
  }

  // A response in the units that turn L into (L − centre) / scale, and the factor that takes the first
  // parameter back from them.
  [[nodiscard]] virtual double standardised(double response, double centre, double scale) const {
    return (response - centre) / scale;
  }
  [[nodiscard]] virtual double unitOfFirst(const ByParameter<double>& /*values*/, double /*centre*/,
                                           double /*scale*/) const {
    return 1;
  }

  // The slope of the likelihood's ridge: the change in the log of a species' first parameter that makes up
  // for a unit step in one that is OneForAll.
  [[nodiscard]] virtual double logFirstPerShared(const ResponseSummary& /*responses*/) const { return 0; }

  // How the likelihood's curvature in L changes with the parameters, up to a factor.
  [[nodiscard]] virtual double information(const ByParameter<double>& /*values*/,
                                           const ResponseSummary& /*responses*/) const {
    return 1;
  }

  // With `hasResiduals`: Metropolis steps that keep each one's conditional, given L and the response.
  virtual void refreshResiduals(const CellRun& /*run*/, const float* /*predictors*/, float* /*residuals*/,
                                Stream& /*stream*/) const {}

  [[nodiscard]] bool isNormal() const { return normalSpread != NormalSpread::NotNormal; }
  // Between a normal family's parameter and its variance.
  [[nodiscard]] double toVariance(double spread) const { return hasSd() ? square(spread) : spread; }
  [[nodiscard]] double fromVariance(double variance) const {
    return hasSd() ? std::sqrt(variance) : variance;
  }

 private:
  [[nodiscard]] bool hasSd() const { return normalSpread == NormalSpread::Sd; }
};

std::span<const Family* const> allFamilies();

// Throws an InputError if there is none.
const Family& familyNamed(const std::string& name);

}  // namespace sympatry
