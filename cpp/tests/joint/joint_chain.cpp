#include "tests/joint/joint_chain.hpp"

#include "families/lognormal_poisson.hpp"

#include "tests/dense.hpp"

namespace sympatry::testing {
namespace {

constexpr int kRepeats = 4;
constexpr int kBurnIn = 100;

}  // namespace

Draw recordedDraw(Chain& chain) {
  Recorder recorder;
  chain.state().record(recorder);
  Draw draw;
  for (const auto& [name, shape, growsWithSites, count, values] : recorder.quantities()) {
    Index rows = 1;
    for (std::size_t axis = shape.size() > 1 ? 1 : 0; axis < shape.size(); ++axis) rows *= shape[axis];
    const Index columns = shape.size() > 1 ? shape[0] : 1;
    require(rows * columns == std::ssize(values), "A quantity does not have its stated shape.");
    draw[name] = Eigen::Map<const Eigen::MatrixXf>(values.data(), rows, columns).cast<double>();
  }
  return draw;
}

JointChain::JointChain(Value spec, std::uint64_t seed, int warmup, const std::function<void(Chain&)>& alter)
    : spec_(std::move(spec)),
      model_(spec_, job_),
      chain_(model_, seed, 0, warmup),
      stream_(~seed),
      warmup_(warmup) {
  if (alter) alter(chain_);
  cells_ = cellsOf(spec_, recordedDraw(chain_));
  for (int sweep = 0; sweep < warmup + std::min(warmup, kBurnIn); ++sweep) step();
  for (const auto& level : chain_.state().levels) level->swapAcceptance.setOnes();
  // New data at each sweep mislead the tuning into trajectories that only cost time.
  chain_.state().step.length = LengthTuning(chain_.state().probes());
}

std::vector<Index> JointChain::factors() {
  std::vector<Index> counts(model_.namedLevels);
  for (Index level = 0; level < model_.namedLevels; ++level)
    counts[level] = chain_.state().levels[level]->factors();
  return counts;
}

JointChain::Data JointChain::simulateVisits(const Cells& cells) {
  const Matrix isThere =
      cells.predictors.unaryExpr([&](double at) { return stream_.uniform() < logistic(at) ? 1.0 : 0; });
  Data data{std::nan("") * cells.trials, 0 * cells.trials, viewMatrix(spec_["detection"]["responses"])};
  for (Index visit = 0; const int site : spec_["detection"]["siteOfVisit"].array<std::int32_t>()) {
    for (Index j = 0; j < isThere.cols(); ++j) {
      double& found = data.detections(visit, j);
      if (!std::isnan(found)) found = stream_.uniform() < cells.detection(visit, j) ? isThere(site, j) : 0;
      data.responses(site, j) = std::fmax(data.responses(site, j), found);
    }
    ++visit;
  }
  return data;
}

JointChain::Data JointChain::simulateData(const Cells& cells) {
  if (spec_.has("detection")) return simulateVisits(cells);
  Data data{viewMatrix(spec_["responses"]), 0 * cells.trials};
  for (Index j = 0; j < data.responses.cols(); ++j) {
    const Family& family = *model_.observations.species[j].family;
    for (Index i = 0; i < data.responses.rows(); ++i) {
      if (std::isnan(data.responses(i, j))) continue;
      Cell cell = cells.at(i, j);
      if (family.hasResiduals)
        cell.predictor += data.epsilons(i, j) = std::sqrt(cell.parameters[0]) * stream_.normal();
      data.responses(i, j) = (family.hasResiduals ? familyNamed("poisson") : family).simulate(cell, stream_);
    }
  }
  return data;
}

// Calls visit(the chain's residual, ε, the residual at ε = 0, its slope in ε).
template <class Visit>
void JointChain::forEachResidual(const Visit& visit) {
  for (Index j = 0; j < data_.responses.cols(); ++j) {
    if (!model_.observations.species[j].family->hasResiduals) continue;
    model_.observations.tiling.forEachSite(j, [&](Index i, Index cell) {
      const double count = data_.responses(i, j);
      if (std::isnan(count)) return;
      const double origin = LognormalPoisson::standardResidual(count, cells_.at(i, j), 0);
      visit(chain_.state().families.residuals[cell], data_.epsilons(i, j), origin,
            LognormalPoisson::standardResidual(count, cells_.at(i, j), 1) - origin);
    });
  }
}

// Step sizes may follow the responses, as they do through Species::mean: a sweep holds those fixed.
Draw JointChain::step() {
  data_ = simulateData(cells_);
  const Matrix& given = spec_.has("detection") ? data_.detections : data_.responses;
  model_.observations.setResponses({given.data(), given.rows(), given.cols()});
  forEachResidual([](float& residual, double epsilon, double origin, double slope) {
    residual = static_cast<float>(origin + slope * epsilon);
  });
  // Both integrators are tested, whichever the warm-up has kept.
  if (chain_.sweeps() >= warmup_) chain_.state().step.sizes.looksAhead = stream_.below(2) == 0;
  chain_.sweep(job_);
  return observe();
}

void JointChain::runOnce(const std::string& update) {
  for (Update& candidate : chain_.updates()) {
    if (update != candidate.name) continue;
    Sweep sweep{chain_.sweeps(), warmup_, Stream(stream_.bits()), job_};
    candidate.run(sweep);
  }
}

Draw JointChain::repeat(const std::string& update) {
  const bool isWatched = !movers_.contains(update);
  const Draw before = isWatched ? observe() : Draw();
  const bool isCostly = update == "hamiltonian" || update == "factor swaps" || update == "noise cycles";
  for (int turn = 0; turn < (isCostly ? 1 : kRepeats); ++turn) runOnce(update);
  const auto isClose = [](const auto& a, const auto& b) { return (a.second - b.second).isZero(1e-3); };
  if (isWatched && !std::ranges::equal(before, observe(), isClose)) movers_.insert(update);
  // The updates that come before the shrinkage integrate ψ out, and count on it to draw ψ again.
  const auto find = [&](const std::string& name) {
    return std::ranges::find(chain_.updates(), name, &Update::name);
  };
  if (find(update) < find("shrinkage")) runOnce("shrinkage");
  return observe();
}

Draw JointChain::observe() {
  Draw draw = recordedDraw(chain_);
  cells_ = cellsOf(spec_, draw);
  forEachResidual([](float residual, double& epsilon, double origin, double slope) {
    epsilon = (residual - origin) / slope;
  });
  extend(draw, cells_, data_);
  return draw;
}

Draw JointChain::independentDraw(const Prior& prior) {
  Draw draw = prior.draw(stream_);
  const Cells cells = cellsOf(spec_, draw);
  extend(draw, cells, simulateData(cells));
  return draw;
}

void JointChain::extend(Draw& draw, const Cells& cells, const Data& data) const {
  draw["L"] = cells.predictors;
  const auto compressed = [](double value) { return value / std::sqrt(1 + std::abs(value)); };
  const Matrix& misfits = draw["misfit"] =
      Matrix::NullaryExpr(data.responses.rows(), data.responses.cols(), [&](Index i, Index j) {
        if (std::isnan(data.responses(i, j))) return 0.0;
        return compressed(data.responses(i, j)) -
               compressed(model_.observations.species[j].family->mean(cells.at(i, j)));
      });
  if (spec_.has("presence")) draw["second"] = cells.seconds(Eigen::all, hurdlesOf(spec_));
  if (spec_.has("detection"))
    draw["visit misfit"] = data.detections.array().isNaN().select(0, data.detections - cells.detection);
  if (!data.epsilons.isZero(0)) {
    draw["epsilon"] = data.epsilons.cwiseQuotient(cells.parameters[0].cwiseSqrt());
    draw["epsilon · misfit"] = draw["epsilon"].cwiseProduct(misfits);
  }
  for (Index level = 0; level < model_.namedLevels; ++level) {
    const Matrix& loadings = draw.at("Lambda." + std::to_string(level));
    draw["Omega." + std::to_string(level)] = product(loadings, loadings.transpose());
  }
}

}  // namespace sympatry::testing
