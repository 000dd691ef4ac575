#include "tests/dense.hpp"

#include <algorithm>
#include <numbers>

namespace sympatry::testing {
namespace {

Matrix treeCorrelation(const Value& tree) {
  const auto parents = tree["parents"].array<std::int32_t>();
  const auto lengths = tree["lengths"].array<double>();
  const auto tips = tree["tips"].array<std::int32_t>();
  Matrix paths = Matrix::Zero(std::ssize(tips), std::ssize(parents));
  for (Index j = 0; j < paths.rows(); ++j) {
    for (int node = tips[j]; node > 0; node = parents[node]) paths(j, node) = std::sqrt(lengths[node]);
  }
  paths.rowwise().normalize();
  return product(paths, paths.transpose());
}

// Each unit is its regression on its neighbours plus noise, so its covariances follow from theirs.
Matrix vecchiaCovariance(const Matrix& full, const Matrix& distances, int neighbours) {
  const std::vector<int> order = farthestFirst(distances);
  Matrix covariance = Matrix::Identity(full.rows(), full.cols());
  for (int position = 1; position < full.rows(); ++position) {
    const int unit = order[position];
    const std::vector<int> near = earlierNeighbours(distances, order, position, neighbours);
    const Matrix across = full(near, unit);
    const Matrix weights = product(inverseOf(full(near, near)), across);
    const Matrix shared = product(covariance(Eigen::all, near), weights);
    covariance.col(unit) = shared;
    covariance.row(unit) = shared.transpose();
    covariance(unit, unit) = 1 + weights.col(0).dot(shared(near, 0) - across.col(0));
  }
  return covariance;
}

}  // namespace

Matrix product(const Matrix& left, const Matrix& right) { return left.lazyProduct(right); }

Matrix choleskyOf(const Matrix& covariance) {
  Matrix root = Matrix::Zero(covariance.rows(), covariance.cols());
  for (Index row = 0; row < root.rows(); ++row) {
    for (Index column = 0; column <= row; ++column) {
      const double rest = covariance(row, column) - root.row(row).dot(root.row(column));
      root(row, column) = column == row ? std::sqrt(rest) : rest / root(column, column);
    }
  }
  return root;
}

// Gauss–Jordan without pivoting, which suits positive definite and triangular matrices.
Matrix inverseOf(const Matrix& matrix) {
  Matrix both(matrix.rows(), 2 * matrix.rows());
  both << matrix, Matrix::Identity(matrix.rows(), matrix.rows());
  for (Index pivot = 0; pivot < both.rows(); ++pivot) {
    both.row(pivot) *= 1 / both(pivot, pivot);
    for (Index row = 0; row < both.rows(); ++row) {
      if (row != pivot) both.row(row) -= both(row, pivot) * both.row(pivot);
    }
  }
  return both.rightCols(matrix.rows());
}

Matrix speciesCovariance(const Value& phylogeny, double rho) {
  Matrix covariance =
      rho * (phylogeny.has("tips") ? treeCorrelation(phylogeny) : readMatrix(phylogeny["correlation"]));
  covariance.diagonal().setOnes();
  return covariance;
}

Matrix distancesOf(const Matrix& coordinates, bool longlat) {
  constexpr double kEarthRadiusKm = 6371.0088;
  const Matrix radians = coordinates * (std::numbers::pi / 180);
  const auto haversine = [&](Index a, Index b, Index axis) {
    return std::pow(std::sin((radians(a, axis) - radians(b, axis)) / 2), 2);
  };
  return Matrix::NullaryExpr(coordinates.rows(), coordinates.rows(), [&](Index a, Index b) {
    if (!longlat) return (coordinates.row(a) - coordinates.row(b)).norm();
    const double angle =
        haversine(a, b, 1) + std::cos(radians(a, 1)) * std::cos(radians(b, 1)) * haversine(a, b, 0);
    return 2 * kEarthRadiusKm * std::asin(std::sqrt(angle));
  });
}

// The least sum of squared distances marks the place that is nearest to the centroid.
std::vector<int> farthestFirst(const Matrix& distances) {
  const Vector remoteness = distances.rowwise().squaredNorm();
  std::vector<int> order{
      static_cast<int>(std::min_element(remoteness.begin(), remoteness.end()) - remoteness.begin())};
  Vector gaps = distances.col(order[0]);
  while (std::ssize(order) < distances.rows()) {
    gaps[order.back()] = -1;
    order.push_back(static_cast<int>(std::max_element(gaps.begin(), gaps.end()) - gaps.begin()));
    gaps = gaps.cwiseMin(distances.col(order.back()));
  }
  return order;
}

std::vector<int> earlierNeighbours(const Matrix& distances, const std::vector<int>& order, int position,
                                   int count) {
  std::vector<int> earlier(order.begin(), order.begin() + position);
  std::ranges::sort(earlier, {}, [&](int place) { return distances(place, order[position]); });
  earlier.resize(std::min(position, count));
  return earlier;
}

Matrix spaceTimeCovariance(const Value& space, double range, double timeRange) {
  const Matrix places = readMatrix(space["coordinates"]);
  const Matrix distances =
      distancesOf(places.leftCols(places.cols() - 1), space.has("longlat") && space["longlat"].flag());
  return (-distances / range - distancesOf(places.rightCols(1), false) / timeRange).array().exp();
}

Matrix spatialCovariance(const Value& space, double range) {
  const bool isGiven = space.has("distances");
  Matrix places = readMatrix(space[isGiven ? "distances" : "coordinates"]);
  const Index knots = space.has("knots") ? space["knots"]["rows"].count() : 0;
  if (knots > 0) {
    places.conservativeResize(places.rows() + knots, Eigen::NoChange);
    places.bottomRows(knots) = readMatrix(space["knots"]);
  }
  if (range == 0) return Matrix::Identity(places.rows(), places.rows());
  const Matrix distances =
      isGiven ? places : distancesOf(places, space.has("longlat") && space["longlat"].flag());
  Matrix covariance = (-distances / range).array().exp();
  if (space["method"].text() == "NNGP")
    return vecchiaCovariance(covariance, distances, space["neighbours"].count());
  if (knots == 0) return covariance;
  const Matrix weights =
      product(covariance.rightCols(knots), inverseOf(covariance.bottomRightCorner(knots, knots)));
  covariance = product(weights, covariance.bottomRows(knots));
  covariance.diagonal().setOnes();
  return covariance;
}

}  // namespace sympatry::testing
