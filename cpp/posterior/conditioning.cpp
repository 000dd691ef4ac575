// With z the standardised scores, the target is p(z) ∏ p(Yc | L₀ + W z). The chain starts at a draw from the
// Laplace approximation, which is exact for normal responses. Elliptical slice steps about that approximation
// (Nishihara, Murray and Adams 2014) then correct it, a unit at a time. Scores whose prior is not standard
// normal take plain slice steps instead.
#include "posterior/conditioning.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "posterior/score_system.hpp"

namespace sympatry::posterior {
namespace {

constexpr int kMostNewtonSteps = 100;
constexpr int kMostShrinks = 60;
constexpr double kDegrees = 3;
constexpr double kDifferenceStep = 1e-3;

class Sampler {
 public:
  Sampler(PredictionInputs& inputs, const LinkedGroup& group, std::span<const ScorePrior> priors)
      : inputs_(inputs),
        sites_(group.sites),
        species_(std::ssize(inputs.parameters.species)),
        presence_(inputs.parameters.presence ? &*inputs.parameters.presence : nullptr),
        columns_(species_ + (presence_ != nullptr ? std::ssize(presence_->species) : 0)),
        reader_(inputs),
        cells_(sites_.size()),
        responses_(columns_, static_cast<Index>(sites_.size())),
        predictor_(responses_.rows(), responses_.cols()) {
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> blockOf;
    Index size = 0;
    for (const NewUnit& unit : group.units) {
      blockOf[{unit.effect, inputs.newScores[unit.effect].units[unit.slot]}] = system_.blocks.size();
      Block& block = system_.blocks.emplace_back();
      block.unit = unit;
      block.prior = &priors[unit.effect];
      block.first = size;
      block.width = static_cast<Index>(inputs.newScores[unit.effect].width);
      size += block.width;
    }
    scores_.resize(size);
    for (Index i = 0; i < responses_.cols(); ++i) {
      for (Index j = 0; j < columns_; ++j) responses_(j, i) = inputs.sites.observed(sites_[i], speciesOf(j));
      for (std::size_t r = 0; r < priors.size(); ++r) {
        const std::size_t unit = inputs.sites.units[r].unitOf(sites_[i]);
        const std::size_t fitted = inputs.parameters.effects[r].units;
        if (unit >= fitted)
          system_.blocks[blockOf.at({r, unit - fitted})].sites.push_back(
              {i, inputs.sites.units[r].weightOf(sites_[i])});
      }
    }
  }

  void run(std::size_t draw, int steps, Stream stream, const Job& job) {
    start(draw, stream);
    for (int step = 0; step < steps; ++step) {
      job.checkCancelled();
      for (const Block& block : system_.blocks) {
        if (!block.prior->isStandardNormal()) sliceSteps(block, stream);
      }
    }
    findMode(job);
    drawFromApproximation(stream);
    for (int step = 0; step < steps; ++step) {
      job.checkCancelled();
      for (const Block& block : system_.blocks) {
        if (block.prior->isStandardNormal()) {
          ellipticalStep(block, stream);
        } else {
          sliceSteps(block, stream);
        }
      }
    }
    for (const Block& block : system_.blocks) {
      NewScores& scores = inputs_.newScores[block.unit.effect];
      for (Index h = 0; h < block.width; ++h) {
        const std::size_t at = scores.at(block.unit.slot, draw) + h;
        scores.values[at] += static_cast<float>(scores.spread(at) * scores_[block.first + h]);
      }
    }
  }

 private:
  [[nodiscard]] std::size_t speciesOf(Index j) const {
    return j < species_ ? j : presence_->species[j - species_];
  }

  void start(std::size_t draw, Stream& stream) {
    for (Index i = 0; i < responses_.cols(); ++i) {
      const auto cells = reader_.withoutNewUnits(sites_[i], draw);
      cells_[i].assign(cells.begin(), cells.end());
      for (Index j = 0; j < columns_; ++j)
        predictor_(j, i) = j < species_ ? cells[j].predictor : cells[speciesOf(j)].second;
    }
    std::vector<double> covariates;
    for (Block& block : system_.blocks) {
      const RandomEffect& effect = inputs_.parameters.effects[block.unit.effect];
      const NewScores& scores = inputs_.newScores[block.unit.effect];
      covariatesAt(effect, inputs_.sites.units[block.unit.effect], sites_[block.sites[0].i], covariates);
      if (effect.slope != nullptr) covariates = {1};  // each site has its own weight
      block.loadings.setZero(columns_, block.width);
      std::vector<float> basis(effect.width, 0.0F);
      for (Index h = 0; h < block.width; ++h) {
        auto column = block.loadings.col(h);
        basis[h] = 1;
        effect.addNew(draw, basis.data(), covariates, column.data());
        if (presence_ != nullptr)
          presence_->effects[block.unit.effect].addNew(draw, basis.data(), covariates,
                                                       column.data() + species_);
        basis[h] = 0;
        for (Index j = 0; j < species_; ++j) column[j] *= inputs_.parameters.species[j].scale;
        const std::size_t at = scores.at(block.unit.slot, draw) + h;
        const double score = block.prior->isStandardNormal() ? 0 : block.prior->draw(stream);
        scores_[block.first + h] = score;
        ScoreSystem::addAtSites(block, (scores.values[at] + score) * column, predictor_);
        column *= scores.spread(at);
      }
    }
  }

  [[nodiscard]] double logLikelihood(Index j, Index i, double shift) const {
    if (std::isnan(responses_(j, i))) return 0;
    const bool isPresent = responses_(j, i) > 0;
    if (j >= species_) return logNormalCdf((isPresent ? 1 : -1) * (predictor_(j, i) + shift));
    Cell cell = cells_[i][j];
    // A hurdle's other factor is that of its presence, so here the outcome counts as certain.
    if (inputs_.parameters.species[j].family->presenceFamily != nullptr)
      cell.second = isPresent ? kInfinity : -kInfinity;
    cell.predictor = predictor_(j, i) + shift;
    return inputs_.parameters.species[j].family->logDensity(responses_(j, i), cell);
  }

  // At a unit's sites, were their predictors to move by `shift`.
  [[nodiscard]] double logLikelihood(const Block& block, const Vector& shift) const {
    double sum = 0;
    for (const auto [i, weight] : block.sites) {
      for (Index j = 0; j < columns_; ++j) sum += logLikelihood(j, i, weight * shift[j]);
    }
    return sum;
  }

  // Expands each cell's log-likelihood about the present predictor, and returns their sum.
  double expand() {
    centre_ = predictor_;
    slope_.setZero(columns_, responses_.cols());
    system_.curvature = slope_;
    double sum = 0;
    for (Index i = 0; i < responses_.cols(); ++i) {
      for (Index j = 0; j < columns_; ++j) {
        const double step = kDifferenceStep * inputs_.parameters.species[speciesOf(j)].scale;
        const double here = logLikelihood(j, i, 0);
        const double up = logLikelihood(j, i, step) - here;
        const double down = logLikelihood(j, i, -step) - here;
        sum += here;
        if (!std::isfinite(up + down)) continue;
        slope_(j, i) = (up - down) / (2 * step);
        system_.curvature(j, i) = std::max(0.0, -(up + down) / (step * step));
      }
    }
    system_.factorise();
    return sum;
  }

  // Newton's method, halving any step that does not climb.
  void findMode(const Job& job) {
    Vector normalScores = Vector::Zero(scores_.size());
    for (int iteration = 1;; ++iteration) {
      job.checkCancelled();
      const double height = expand() - normalScores.squaredNorm() / 2;
      const Vector gradient = system_.toScores(slope_) - normalScores;
      Vector step = system_.solve(gradient);
      if (!step.allFinite()) return;
      const bool isLast = gradient.dot(step) < 0.02 || iteration == kMostNewtonSteps;
      Matrix shift = system_.toCells(step);
      for (int halvings = 0; !isLast; ++halvings, step /= 2, shift /= 2) {
        double reached = -(normalScores + step).squaredNorm() / 2;
        for (Index i = 0; i < shift.cols(); ++i) {
          for (Index j = 0; j < columns_; ++j) reached += logLikelihood(j, i, shift(j, i));
        }
        if (reached > height) break;
        if (halvings == kMostShrinks) return;
      }
      normalScores += step;
      scores_ += step;
      predictor_ += shift;
      if (isLast) return;
    }
  }

  // Solving against noise whose covariance is the precision gives noise whose covariance is its inverse.
  void drawFromApproximation(Stream& stream) {
    Matrix noise = system_.curvature.cwiseSqrt();
    for (double& value : noise.reshaped()) value = value > 0 ? value * stream.normal() : 0;
    Vector perturbation = system_.toScores(noise);
    for (const Block& block : system_.blocks) {
      if (!block.prior->isStandardNormal()) continue;
      for (Index h = 0; h < block.width; ++h) perturbation[block.first + h] += stream.normal();
    }
    const Vector step = system_.solve(perturbation);
    if (!step.allFinite()) return;
    scores_ += step;
    predictor_ += system_.toCells(step);
  }

  void ellipticalStep(const Block& block, Stream& stream) {
    auto scores = scores_.segment(block.first, block.width);
    Vector pull = Vector::Zero(columns_);
    for (const auto [i, weight] : block.sites) {
      pull += weight *
              (slope_.col(i) - system_.curvature.col(i).cwiseProduct(predictor_.col(i) - centre_.col(i)));
    }
    const Vector stiffness = system_.curvatureOf(block);
    const Vector gradient = block.loadings.transpose() * pull - scores;
    const Vector toMean = block.precision.solve(gradient);

    // Whitened, the approximation is standard normal. The ellipse is drawn for its Student-t, a scale
    // mixture.
    const Vector present = -(block.precision.matrixU() * toMean);
    const double shape = (kDegrees + static_cast<double>(block.width)) / 2;
    const double scale = std::sqrt((kDegrees + present.squaredNorm()) / 2 / stream.gamma(shape));
    Vector other(block.width);
    for (double& value : other) value = scale * stream.normal();
    const Vector axis = block.precision.matrixU().solve(other);
    const auto overStudent = [&](double angle, const Vector& shift) {
      const double radius = (std::cos(angle) * present + std::sin(angle) * other).squaredNorm();
      const double approximated = shift.dot(pull - stiffness.cwiseProduct(shift) / 2);
      return logLikelihood(block, shift) - approximated - radius / 2 + shape * std::log1p(radius / kDegrees);
    };

    const double level = overStudent(0, Vector::Zero(columns_)) + std::log(stream.uniform());
    double angle = 2 * std::numbers::pi * stream.uniform();
    double lower = angle - 2 * std::numbers::pi;
    double upper = angle;
    for (int shrinks = 0; shrinks < kMostShrinks; ++shrinks) {
      const Vector step = (1 - std::cos(angle)) * toMean + std::sin(angle) * axis;
      const Vector shift = block.loadings * step;
      if (overStudent(angle, shift) > level) {
        scores += step;
        ScoreSystem::addAtSites(block, shift, predictor_);
        return;
      }
      (angle < 0 ? lower : upper) = angle;
      angle = lower + (upper - lower) * stream.uniform();
    }
  }

  void sliceSteps(const Block& block, Stream& stream) {
    for (Index h = 0; h < block.width; ++h) {
      double& score = scores_[block.first + h];
      const auto height = [&](double step) {
        return block.prior->logDensity(score + step) + logLikelihood(block, step * block.loadings.col(h));
      };
      const double level = height(0) + std::log(stream.uniform());
      const double first = block.prior->draw(stream);
      const double width = 8 * std::abs(first - block.prior->draw(stream));
      double lower = -width * stream.uniform();
      double upper = lower + width;
      for (int shrinks = 0; shrinks < kMostShrinks; ++shrinks) {
        const double step = lower + (upper - lower) * stream.uniform();
        if (height(step) > level) {
          score += step;
          ScoreSystem::addAtSites(block, step * block.loadings.col(h), predictor_);
          break;
        }
        (step < 0 ? lower : upper) = step;
      }
    }
  }

  PredictionInputs& inputs_;
  std::span<const std::size_t> sites_;
  Index species_;
  const PresenceDraws* presence_;
  Index columns_;  // the species, and then the presences of those with a hurdle
  CellReader reader_;
  std::vector<std::vector<Cell>> cells_;
  ScoreSystem system_;
  Vector scores_;
  Matrix responses_;  // this and the rest are columns × sites
  Matrix predictor_;
  Matrix centre_;
  Matrix slope_;
};

}  // namespace

void drawConditional(PredictionInputs& inputs, const LinkedGroup& group, std::span<const ScorePrior> priors,
                     const ConditionalRun& run, const Job& job) {
  Sampler sampler(inputs, group, priors);
  for (std::size_t draw = run.firstDraw; draw < run.endDraw; ++draw) {
    sampler.run(draw, run.steps, run.stream.branch(draw), job);
  }
}

}  // namespace sympatry::posterior
