#include "priors/field.hpp"

#include "simd/math.hpp"

namespace sympatry {
namespace {

// Below this many entries, a second thread costs more than it saves.
constexpr Index kSharedEntries = 50000;

}  // namespace

Field::Field(Index rows, Index columns, const Distribution& prior, Index firstRow, Index rowStep)
    : prior_(prior),
      rows_(rows),
      firstRow_(firstRow),
      rowStep_(rowStep),
      position_(FloatMatrix::Zero(padded(rows), columns)),
      curvature_(position_) {
  moved();
}

template <class Visit>
void Field::forEachEntry(const Visit& visit) const {
  for (Index column = 0; column < columns(); ++column) {
    for (Index row = firstRow(column); row < rows_; ++row) visit(row, column);
  }
}

Index Field::entries() const {
  Index count = 0;
  for (Index column = 0; column < columns(); ++column) count += rows_ - firstRow(column);
  return count;
}

Matrix Field::get() const {
  Matrix values = position_.topRows(rows_).cast<double>();
  if (prior_.isBounded())
    forEachEntry(
        [&](Index row, Index column) { values(row, column) = prior_.fromFree(values(row, column)).value; });
  return values;
}

void Field::set(const Matrix& values) {
  if (prior_.isBounded()) {
    forEachEntry([&](Index row, Index column) {
      // Rounding may put a value that has not moved on the bound itself.
      if (prior_.contains(values(row, column)))
        position_(row, column) = static_cast<float>(prior_.toFree(values(row, column)));
    });
    return moved();
  }
  for (Index column = 0; column < columns(); ++column) {
    const Index first = firstRow(column);
    position_.col(column).segment(first, rows_ - first) =
        values.col(column).tail(rows_ - first).cast<float>();
  }
}

void Field::start(Matrix wanted, Stream& stream, double jitter) {
  forEachEntry([&](Index row, Index column) {
    wanted(row, column) = prior_.inside(wanted(row, column) + jitter * stream.normal());
  });
  set(wanted);
}

void Field::rearrange(const ColumnSources& sources) {
  rearrangeColumns(position_, sources);
  rearrangeColumns(curvature_, sources);
  moved();
}

void Field::moved() {
  if (!prior_.isBounded()) return;
  for (FloatMatrix* derived : {&bounded_, &slopes_, &boundedGradient_})
    derived->setZero(position_.rows(), columns());
  forEachEntry([&](Index row, Index column) {
    const auto mapped = prior_.fromFree(position_(row, column));
    bounded_(row, column) = static_cast<float>(mapped.value);
    slopes_(row, column) = static_cast<float>(mapped.slope);
    boundedGradient_(row, column) =
        static_cast<float>(prior_.score(mapped.value) * mapped.slope + mapped.bend);
  });
}

double Field::logDensity(const Matrix& values) const {
  double total = 0;
  forEachEntry([&](Index row, Index column) { total += prior_.logDensity(values(row, column)); });
  return total;
}

double Field::excess(const Matrix& values) const {
  if (prior_.isGaussian()) return 0;
  double total = logDensity(values);
  forEachEntry([&](Index row, Index column) {
    total += square((values(row, column) - prior_.centre()) / prior_.spread()) / 2;
  });
  return total;
}

std::function<double(double)> Field::densityByScale() const {
  Matrix values = get();
  if (!prior_.isGaussian())
    return [this, values = std::move(values)](double scale) { return logDensity(scale * values); };
  const double precision = 1 / square(prior_.spread());
  return [quadratic = precision * values.squaredNorm(), linear = precision * prior_.centre() * values.sum()](
             double scale) { return scale * (linear - scale * quadratic / 2); };
}

void Field::learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) {
  FloatMatrix fresh = curvature;
  if (prior_.isBounded()) fresh.array() *= slopes_.array().square();
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
}

void Field::begin(const Eigen::VectorXf& scales) {
  scales_ = scales;
  saved_ = position_;
  steps_.resizeLike(position_);
  const auto precision = static_cast<float>(prior_.freePrecision());
  for (Index column = 0; column < columns(); ++column) {
    const float weight = scales[column] * scales[column];
    for (Index at = 0; at < steps_.rows(); at += kLanes)
      store(&steps_(at, column), 1 / sqrt(load(&curvature_(at, column)) * weight + precision));
    steps_.col(column).head(firstRow(column)).setZero();
    steps_.col(column).tail(steps_.rows() - rows_).setZero();
  }
}

void Field::addPriorGradient(FloatMatrix& gradient) const {
  if (prior_.isBounded()) {
    gradient = gradient.cwiseProduct(slopes_) + boundedGradient_;
  } else if (prior_.isGaussian()) {
    gradient.array() += (static_cast<float>(prior_.centre()) - position_.array()) *
                        static_cast<float>(prior_.freePrecision());
  } else {
    forEachEntry([&](Index row, Index column) {
      gradient(row, column) += static_cast<float>(prior_.score(position_(row, column)));
    });
  }
}

template <class PriorGradient>
void Field::advance(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap,
                    const PriorGradient& priorGradient) {
  float* const momenta = leap.take(dimension());
  const auto advanceRows = [&, kick = leap.kick, drift = leap.drift](Index begin, Index end) {
    for (Index column = 0; column < columns(); ++column) {
      float* position = &position_(0, column);
      float* momentum = momenta + column * position_.rows();
      const float* steps = &steps_(0, column);
      const float* pull = gradient.col(column).data();
      const float scale = scales_[column];
      for (Index at = begin; at < end; at += kLanes) {
        const Lanes x = load(position + at);
        const Lanes step = load(steps + at);
        const Lanes kicked = load(momentum + at) + kick * step * priorGradient(x, scale * load(pull + at));
        store(momentum + at, kicked);
        store(position + at, x + drift * step * kicked);
      }
    }
  };
  const Index blocks = dimension() / kSharedEntries;
  if (blocks < 2) return advanceRows(0, position_.rows());
  const auto edge = [&](std::size_t block) {
    return padded(position_.rows() * static_cast<Index>(block) / blocks);
  };
  leap.job.forEach(blocks, [&](std::size_t block) { advanceRows(edge(block), edge(block + 1)); });
}

void Field::leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) {
  const auto centre = static_cast<float>(prior_.centre());
  if (prior_.isGaussian()) {
    const auto precision = static_cast<float>(prior_.freePrecision());
    return advance(gradient, leap, [=](Lanes x, Lanes pull) { return pull + (centre - x) * precision; });
  }
  if (prior_.kind() == Distribution::Kind::StudentT && !prior_.isBounded()) {
    const auto weight = static_cast<float>(prior_.parameter(0) + 1);
    const auto width = static_cast<float>(prior_.parameter(0) * square(prior_.parameter(2)));
    return advance(gradient, leap, [=](Lanes x, Lanes pull) {
      return pull + weight * (centre - x) / (width + (x - centre) * (x - centre));
    });
  }
  totalGradient_ = gradient * scales_.asDiagonal();
  addPriorGradient(totalGradient_);
  const Eigen::VectorXf scales = std::exchange(scales_, Eigen::VectorXf::Ones(columns()));
  advance(totalGradient_, leap, [](Lanes /*x*/, Lanes pull) { return pull; });
  scales_ = scales;
  moved();
}

void Field::undo() {
  position_ = saved_;
  moved();
}

// The empty cells add a constant in the two vectorised cases.
double Field::logPrior() const {
  const auto standard = [&, centre = static_cast<float>(prior_.centre())](Index at, float scale) {
    return (load(position_.data() + at) - centre) * scale;
  };
  if (prior_.isGaussian()) {
    const auto scale = static_cast<float>(1 / prior_.spread());
    return -sumOver(dimension(), [&](Index at) { return standard(at, scale) * standard(at, scale); }) / 2;
  }
  if (prior_.kind() == Distribution::Kind::StudentT && !prior_.isBounded()) {
    const auto scale = static_cast<float>(1 / (std::sqrt(prior_.parameter(0)) * prior_.parameter(2)));
    return -(prior_.parameter(0) + 1) / 2 *
           sumOver(dimension(), [&](Index at) { return log1p(standard(at, scale) * standard(at, scale)); });
  }
  double total = 0;
  forEachEntry([&](Index row, Index column) { total += prior_.logFreeDensity(position_(row, column)); });
  return total;
}

void Field::exchange(Archive& archive) {
  archive.cells(position_);
  archive.cells(curvature_);
  if (archive.isReading()) moved();
}

}  // namespace sympatry
