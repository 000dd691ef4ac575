#include "priors/shared_range_scores.hpp"

#include "simd/products.hpp"

namespace sympatry {

SharedRangeScores::SharedRangeScores(const SpatialProcess& process)
    : process_(&process), values_(padded(nodes()), 0), curvature_(Eigen::ArrayXf::Zero(padded(nodes()))) {}

std::vector<FactorBlock> SharedRangeScores::blocks() const {
  std::vector<FactorBlock> blocks(blocksFor(values_.cols()));
  for (Index block = 0; block < std::ssize(blocks); ++block) readBlock(values_, block, blocks[block]);
  return blocks;
}

// From a short range the factors can take on any pattern, and the range then grows to match it.
void SharedRangeScores::start(Stream stream, Job& job) {
  range = process_->rangeAt(process_->grid().near(0.2 + 0.2 * stream.uniform()), job);
  for (Index factor = 0; factor < values_.cols(); ++factor) weights().draw(&values_(0, factor), stream);
}

// The number of factors is fixed, so this only makes room for them.
void SharedRangeScores::rearrange(const ColumnSources& sources, Stream& /*stream*/) {
  rearrangeColumns(values_, sources);
  range.index = process_->grid().near(0);
}

void SharedRangeScores::whiten(FloatMatrix& columns) const {
  const float* variances = range.conditionals->variances.data();
  FactorBlock given;
  FactorBlock whitened(columns.rows());
  for (Index block = 0; block < blocksFor(columns.cols()); ++block) {
    readBlock(columns, block, given);
    weights().forwards(given.data(), [&](Index node, Lanes mean) {
      whitened[node] = (given[node] - mean) * (1 / std::sqrt(variances[node]));
    });
    writeBlock(whitened, block, columns);
  }
}

Matrix SharedRangeScores::gram(Index /*factor*/, const Matrix& columns) const {
  FloatMatrix whitened = paddedCopy(columns, values_.rows());
  whiten(whitened);
  return tallCrossProducts(whitened);
}

void SharedRangeScores::learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) {
  const Eigen::ArrayXf fresh = meanOfColumns(curvature);
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
}

void SharedRangeScores::forEachBlock(Job& job, const std::function<void(std::size_t)>& task) const {
  Job unshared;
  (process_->isWorthThreads() ? job : unshared).forEach(moving_.size(), task);
}

void SharedRangeScores::begin(Job& job) {
  saved_ = values_;
  const BasisScales& scales = scales_.emplace(weights(), curvature_.data());
  moving_.resize(blocksFor(values_.cols()));
  forEachBlock(job, [&](std::size_t block) {
    Moving& moving = moving_[block];
    readBlock(values_, static_cast<Index>(block), moving.work);
    moving.position.resize(nodes());
    moving.pulls.resize(nodes());
    weights().forwards(moving.work.data(), [&](Index node, Lanes mean) {
      moving.position[node] = (moving.work[node] - scales.keep[node] * mean) * (1 / scales.sd[node]);
      moving.pulls[node] = scales.stiffness[node] * moving.position[node] - scales.slack[node] * mean;
    });
  });
}

void SharedRangeScores::leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) {
  float* allMomenta = leap.take(dimension());
  forEachBlock(leap.job, [&](std::size_t task) {
    const auto block = static_cast<Index>(task);
    readBlock(gradient, block, moving_[task].work);
    Lanes* work = moving_[task].work.data();
    Lanes* position = moving_[task].position.data();
    Lanes* pulls = moving_[task].pulls.data();
    float* momenta = allMomenta + block * values_.rows() * kLanes;
    const float* keep = scales_->keep.data();
    const float* sd = scales_->sd.data();
    const float* stiffness = scales_->stiffness.data();
    const float* slack = scales_->slack.data();
    const float kick = leap.kick;
    const Lanes drift = leap.drift * usedLanes(values_.cols(), block);
    weights().backwards(work, [=](Index node) {
      const Lanes total = work[node] - pulls[node];
      const Lanes kicked = load(momenta + node * kLanes) + kick * sd[node] * total;
      store(momenta + node * kLanes, kicked);
      position[node] += drift * kicked;
      return keep[node] * total + pulls[node];
    });
    weights().forwards(work, [=](Index node, Lanes mean) {
      work[node] = keep[node] * mean + sd[node] * position[node];
      pulls[node] = stiffness[node] * position[node] - slack[node] * mean;
    });
    std::fill(work + nodes(), work + values_.rows(), Lanes{});
    writeBlock(moving_[task].work, block, values_);
  });
}

double SharedRangeScores::logPrior() const {
  double squares = 0;
  for (const FactorBlock& block : blocks()) squares += whitenedSquares(weights(), block);
  return -squares / 2;
}

void SharedRangeScores::exchange(Archive& archive, Job& job) {
  archive.cells(values_);
  archive.cells(curvature_);
  archive.cells(logWalkSizes);
  archive.whole(range.index, 0, process_->grid().size() - 1);
  if (archive.isReading()) range = process_->rangeAt(range.index, job);
}

void SharedRangeScores::record(Recorder& recorder, const std::string& suffix) const {
  process_->record(recorder, suffix, Vector::Constant(values_.cols(), process_->grid().values[range.index]),
                   values_);
}

}  // namespace sympatry
