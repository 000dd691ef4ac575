#include "posterior/random_effect.hpp"

#include <cmath>
#include <numeric>

namespace sympatry::posterior {

struct RandomEffect::Form {
  using Row = std::span<const double>;

  virtual ~Form() = default;
  virtual void addFitted(const RandomEffect& effect, std::size_t draw, std::size_t unit, Row covariates,
                         double* predictor) const = 0;
  virtual void addNew(const RandomEffect& effect, std::size_t draw, const float* scores, Row covariates,
                      double* predictor) const = 0;
  [[nodiscard]] virtual double variance(const RandomEffect& effect, Row moments, std::size_t draw,
                                        std::size_t j) const = 0;
};

namespace {

// A random level, or the site intercepts as a level with one factor.
struct FactorForm final : RandomEffect::Form {
  static void add(const RandomEffect& effect, std::size_t draw, const float* scores, std::size_t stride,
                  Row covariates, double* predictor) {
    const std::size_t species = effect.species;
    const float* loading = effect.loadings[draw];
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      for (const double covariate : covariates) {
        const double weight = covariate * scores[factor * stride];
        if (weight != 0) {
          for (std::size_t j = 0; j < species; ++j) predictor[j] += weight * loading[j];
        }
        loading += species;
      }
    }
  }

  void addFitted(const RandomEffect& effect, std::size_t draw, std::size_t unit, Row covariates,
                 double* predictor) const override {
    if (effect.width > 0) add(effect, draw, effect.scores[draw] + unit, effect.units, covariates, predictor);
  }

  void addNew(const RandomEffect& effect, std::size_t draw, const float* scores, Row covariates,
              double* predictor) const override {
    add(effect, draw, scores, 1, covariates, predictor);
  }

  [[nodiscard]] double variance(const RandomEffect& effect, Row moments, std::size_t draw,
                                std::size_t j) const override {
    const std::size_t size = effect.covariateCount;
    double sum = 0;
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      const float* loading = effect.loadings[draw] + factor * size * effect.species + j;
      for (std::size_t at = 0; at < moments.size(); ++at) {
        sum += moments[at] * loading[at / size * effect.species] * loading[at % size * effect.species];
      }
    }
    return sum;
  }
};

// Classic HMSC's random effect, which has a score for each species. Those of the fitted units are the effects
// themselves, [unit, species]. A new unit's pass through the root of their covariance.
struct CommunityForm final : RandomEffect::Form {
  CommunityForm(const Value& input, std::size_t draws)
      : variances(input["communityVariance"], draws, {1}), shares(input["communityShare"], draws, {1}) {}

  void addFitted(const RandomEffect& effect, std::size_t draw, std::size_t unit, Row /*covariates*/,
                 double* predictor) const override {
    for (std::size_t j = 0; j < effect.species; ++j)
      predictor[j] += effect.scores[draw][unit * effect.species + j];
  }

  void addNew(const RandomEffect& effect, std::size_t draw, const float* scores, Row /*covariates*/,
              double* predictor) const override {
    const double variance = *variances[draw];
    const double share = *shares[draw];
    const auto count = static_cast<double>(effect.species);
    const double own = std::sqrt(variance * (1 - share));
    const double common = (std::sqrt(variance * (1 - share + count * share)) - own) *
                          std::accumulate(scores, scores + effect.species, 0.0) / count;
    for (std::size_t j = 0; j < effect.species; ++j) predictor[j] += own * scores[j] + common;
  }

  [[nodiscard]] double variance(const RandomEffect& /*effect*/, Row /*moments*/, std::size_t draw,
                                std::size_t /*j*/) const override {
    return *variances[draw];
  }

  Draws variances;
  Draws shares;
};

}  // namespace

RandomEffect::RandomEffect(const Value& input, std::size_t draws, std::size_t speciesCount)
    : species(speciesCount),
      units(readSize(input["units"])),
      width(readSize(input["factors"])),
      covariateCount(input.has("covariates") ? readSize(input["covariates"]["columns"], 1) : 1),
      scores(drawsIfPresent(input, "scores", draws, {width, units})) {
  if (input.has("communityVariance")) {
    input["factors"].expect(width == species, "one for each species");
    form_ = std::make_shared<CommunityForm>(input, draws);
    return;
  }
  form_ = std::make_shared<FactorForm>();
  loadings = Draws(input["loadings"], draws, {width, covariateCount, species});
  if (input.has("covariates")) covariates = Columns(input["covariates"], units, covariateCount);
  if (input.has("slope")) slope = &input["slope"];
  if (input.has("scorePrior")) scorePrior = &input["scorePrior"];
  if (!input.has("space")) return;
  space = &input["space"];
  ranges = Draws(input["ranges"], draws, {width});
  if (space->has("time")) timeRanges = Draws(input["timeRanges"], draws, {1});
  if (space->has("knots")) {
    knotScores = drawsIfPresent(input, "knotScores", draws, {width, readSize((*space)["knots"]["rows"])});
  }
}

void RandomEffect::addFitted(std::size_t draw, std::size_t unit, std::span<const double> unitCovariates,
                             double* predictor) const {
  form_->addFitted(*this, draw, unit, unitCovariates, predictor);
}

void RandomEffect::addNew(std::size_t draw, const float* unitScores, std::span<const double> unitCovariates,
                          double* predictor) const {
  form_->addNew(*this, draw, unitScores, unitCovariates, predictor);
}

double RandomEffect::variance(std::span<const double> moments, std::size_t draw, std::size_t j) const {
  return form_->variance(*this, moments, draw, j);
}

}  // namespace sympatry::posterior
