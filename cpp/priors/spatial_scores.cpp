#include "priors/spatial_scores.hpp"

namespace sympatry {

SpatialScores::SpatialScores(const SpatialProcess& process)
    : process_(&process), values_(padded(nodes()), 0), curvature_(values_) {}

// Among tight clusters, a chain that has settled at α = 0 can hardly leave it, so chains start above.
void SpatialScores::start(Stream stream, Job& job) {
  for (Index factor = 0; factor < values_.cols(); ++factor) {
    ranges[factor] = rangeAt(process_->grid().near(0.02 + 0.2 * stream.uniform()), job);
    weights(ranges[factor]).draw(&values_(0, factor), stream);
  }
}

// A new factor takes the shortest range that has mass, which as a rule is 0 and needs no factorisation.
void SpatialScores::rearrange(const ColumnSources& sources, Stream& stream) {
  Job unshared;
  rearrangeColumns(values_, sources);
  rearrangeColumns(curvature_, sources);
  const std::vector<Range> old = std::exchange(ranges, {});
  for (Index factor = 0; factor < values_.cols(); ++factor) {
    const bool isNew = sources[factor] == kNewColumn;
    ranges.push_back(isNew ? rangeAt(process_->grid().near(0), unshared) : old[sources[factor]]);
    if (isNew) weights(ranges[factor]).draw(&values_(0, factor), stream);
  }
}

Matrix SpatialScores::gram(Index factor, const Matrix& columns) const {
  Matrix whitened(columns.rows(), columns.cols());
  for (Index column = 0; column < columns.cols(); ++column) {
    const Eigen::VectorXf single = columns.col(column).cast<float>();
    whitened.col(column) = weights(ranges[factor]).whiten(single.data());
  }
  return crossProducts(whitened);
}

void SpatialScores::learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) {
  if (curvature.allFinite()) curvature_ += rate * (curvature - curvature_);
}

void SpatialScores::forEachFactor(Job& job, const std::function<void(std::size_t)>& task) const {
  Job unshared;
  (process_->isWorthThreads() ? job : unshared).forEach(ranges.size(), task);
}

void SpatialScores::begin(Job& job) {
  saved_ = values_;
  bases_.resize(ranges.size());
  forEachFactor(job, [&](std::size_t factor) {
    bases_[factor] =
        std::make_unique<SpatialBasis>(weights(ranges[factor]), curvature(static_cast<Index>(factor)));
    bases_[factor]->enter(&values_(0, static_cast<Index>(factor)));
  });
}

void SpatialScores::leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) {
  float* momenta = leap.take(values_.size());
  forEachFactor(leap.job, [&](std::size_t task) {
    const auto factor = static_cast<Index>(task);
    bases_[task]->leap(gradient.col(factor).data(), momenta + factor * values_.rows(), leap.kick, leap.drift,
                       &values_(0, factor));
  });
}

double SpatialScores::logPrior() const {
  double total = 0;
  for (Index factor = 0; factor < values_.cols(); ++factor)
    total += weights(ranges[factor]).logDensity(values_.col(factor).data());
  return total;
}

void SpatialScores::exchange(Archive& archive, Job& job) {
  archive.cells(values_);
  archive.cells(curvature_);
  for (Range& range : ranges) {
    archive.whole(range.index, 0, process_->grid().size() - 1);
    if (archive.isReading()) range = rangeAt(range.index, job);
  }
}

void SpatialScores::record(Recorder& recorder, const std::string& suffix) const {
  Vector alpha(values_.cols());
  for (Index factor = 0; factor < alpha.size(); ++factor)
    alpha[factor] = process_->grid().values[ranges[factor].index];
  process_->record(recorder, suffix, alpha, values_);
}

}  // namespace sympatry
