#include "priors/shared_range_scores.hpp"

#include "simd/transposed.hpp"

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
  const auto& times = process_->timeGrid();
  const int index = process_->grid().near(0.2 + 0.2 * stream.uniform());
  range = process_->rangeAt(index, job, times ? times->near(0.2 + 0.2 * stream.uniform()) : 0);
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
  constexpr float kParentsShare = 0.8F;
  saved_ = values_;
  const float* variances = range.conditionals->variances.data();
  moving_.resize(blocksFor(values_.cols()));
  forEachBlock(job, [&](std::size_t task) {
    const auto block = static_cast<Index>(task);
    Moving& moving = moving_[task];
    for (FactorBlock* part : {&moving.position, &moving.pulls, &moving.sd, &moving.slack})
      part->resize(nodes());
    Lanes factorWeights{};
    for (Index factor = block * kLanes; factor < std::min(values_.cols(), (block + 1) * kLanes); ++factor)
      factorWeights[factor % kLanes] = factorWeights_[factor];
    // As in BasisScales, for each lane. But its bound grows from each generation of parents to the next, so
    // here they get what is exact for a smooth pattern, and a little less for the others.
    Lanes* known = moving.slack.data();
    for (Index node = 0; node < nodes(); ++node) known[node] = curvature_[node] * factorWeights;
    weights().backwards<true>(known, [&](Index node, const auto& row) {
      const Lanes keep = 1 / (1 + variances[node] * known[node]);
      moving.sd[node] = sqrt(variances[node] * keep);
      return (known[node] *= keep) * (kParentsShare * smoothShare(row));
    });
    readBlock(values_, block, moving.work);
    weights().forwards(moving.work.data(), [&](Index node, Lanes mean) {
      const Lanes deviation = moving.work[node] - mean;
      moving.position[node] = (deviation + variances[node] * moving.slack[node] * mean) / moving.sd[node];
      moving.pulls[node] = deviation * (1 / variances[node]);
    });
  });
}

void SharedRangeScores::leapBlock(Index block, float* allMomenta, const Leap& leap) {
  Lanes* work = moving_[block].work.data();
  Lanes* position = moving_[block].position.data();
  Lanes* pulls = moving_[block].pulls.data();
  float* momenta = allMomenta + block * values_.rows() * kLanes;
  const Lanes* sd = moving_[block].sd.data();
  const Lanes* slack = moving_[block].slack.data();
  const float* variances = range.conditionals->variances.data();
  const float kick = leap.kick;
  const Lanes drift = leap.drift * usedLanes(values_.cols(), block);
  weights().backwards(work, [=](Index node) SYMPATRY_INLINED {
    const Lanes total = work[node] - pulls[node];
    const Lanes kicked = load(momenta + node * kLanes) + kick * sd[node] * total;
    store(momenta + node * kLanes, kicked);
    position[node] += drift * kicked;
    return work[node] - variances[node] * slack[node] * total;
  });
  weights().forwards(work, [=](Index node, Lanes mean) SYMPATRY_INLINED {
    const Lanes deviation = sd[node] * position[node] - variances[node] * slack[node] * mean;
    work[node] = mean + deviation;
    pulls[node] = deviation * (1 / variances[node]);
  });
  std::fill(work + nodes(), work + values_.rows(), Lanes{});
}

void SharedRangeScores::leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) {
  float* momenta = leap.take(dimension());
  forEachBlock(leap.job, [&](std::size_t task) {
    const auto block = static_cast<Index>(task);
    readBlock(gradient, block, moving_[task].work);
    leapBlock(block, momenta, leap);
    writeBlock(moving_[task].work, block, values_);
  });
}

void SharedRangeScores::leapBySite(const std::vector<int>& nodeOfSite, Columns<const float> gradient,
                                   Leap& leap) {
  float* momenta = leap.take(dimension());
  forEachBlock(leap.job, [&](std::size_t task) {
    const auto block = static_cast<Index>(task);
    std::ranges::fill(moving_[task].work, Lanes{});
    readRows(gradient.from(block * kLanes), padded(std::ssize(nodeOfSite)), columnsIn(values_.cols(), block),
             [work = moving_[task].work.data(), nodes = std::span(nodeOfSite)](Index site, Index /*first*/,
                                                                               Lanes row) SYMPATRY_INLINED {
               if (site < std::ssize(nodes)) work[nodes[site]] += row;
             });
    leapBlock(block, momenta, leap);
    if (leap.stage.isLast) writeBlock(moving_[task].work, block, values_);
  });
}

void SharedRangeScores::writeBySite(const std::vector<int>& nodeOfSite, Columns<float> columns) const {
  for (Index block = 0; block < std::ssize(moving_); ++block) {
    writeRows(columns.from(block * kLanes), padded(std::ssize(nodeOfSite)), columnsIn(values_.cols(), block),
              [work = moving_[block].work.data(), nodes = std::span(nodeOfSite)](Index site, Index /*first*/)
                  SYMPATRY_INLINED { return site < std::ssize(nodes) ? work[nodes[site]] : Lanes{}; });
  }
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
  if (const auto& times = process_->timeGrid()) {
    archive.cells(logTimeWalkSizes);
    archive.whole(range.timeIndex, 0, times->size() - 1);
  }
  if (archive.isReading()) range = process_->rangeAt(range.index, job, range.timeIndex);
}

void SharedRangeScores::record(Recorder& recorder, const std::string& suffix) const {
  process_->record(recorder, suffix, Vector::Constant(values_.cols(), process_->grid().values[range.index]),
                   values_);
  if (const auto& times = process_->timeGrid()) recorder.add("tau" + suffix, times->values[range.timeIndex]);
}

}  // namespace sympatry
