// The phylogenetic and spatial priors, and the small dense algebra, against their definitions.
#include "priors/phylogeny.hpp"
#include "priors/spatial_basis.hpp"
#include "random/multivariate.hpp"
#include "tests/dense.hpp"
#include "tests/specs.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

double gap(const Matrix& a, const Matrix& b) { return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>(); }
double logDeterminantOf(const Matrix& covariance) {
  return 2 * choleskyOf(covariance).diagonal().array().log().sum();
}
Value specOf(const Matrix& cells) {
  return matrix(static_cast<int>(cells.rows()), static_cast<int>(cells.cols()),
                {cells.data(), cells.data() + cells.size()});
}
Value gridOf(const std::vector<double>& values) {
  return Fields{{"grid", values}, {"masses", std::vector(values.size(), 1.0)}};
}

// With polytomies, chains of single children, inner edges of length 0 and leaves that are no species.
Value randomTree(int innerNodes, int speciesCount, Stream& stream) {
  std::vector<std::int32_t> parents{-1};
  std::vector<double> lengths{0};
  std::vector<std::int32_t> tips;
  for (int node = 1; node < innerNodes + speciesCount; ++node) {
    parents.push_back(stream.below(std::min(node, innerNodes)));
    lengths.push_back(node < innerNodes && node % 4 == 0 ? 0 : 0.05 + 30 * stream.gamma(0.7));
    if (node >= innerNodes) tips.insert(tips.begin() + stream.below(static_cast<int>(tips.size()) + 1), node);
  }
  return with(gridOf({0, 0.4, 0.99, 1}), {{"parents", parents}, {"lengths", lengths}, {"tips", tips}});
}

void checkPhylogeny(const Phylogeny& phylogeny, const Value& spec) {
  for (int rho = 0; rho < phylogeny.grid().size(); ++rho) {
    const Matrix covariance = speciesCovariance(spec, phylogeny.grid().values[rho]);
    const Matrix precision = inverseOf(covariance);
    const double tolerance = 1e-9 * precision.maxCoeff();
    Matrix whitened = Matrix::Identity(covariance.rows(), covariance.cols());
    Matrix solved = whitened;
    phylogeny.whiten(rho, whitened);
    phylogeny.solve(rho, solved);
    CHECK_NEAR(gap(product(whitened.transpose(), whitened), precision), 0, tolerance);
    CHECK_NEAR(gap(solved, precision), 0, tolerance);
    CHECK_NEAR(gap(phylogeny.inverseDiagonal(rho), precision.diagonal()), 0, tolerance);
    CHECK_NEAR(phylogeny.logDeterminant(rho), logDeterminantOf(covariance), 1e-8);
  }
}

TEST_CASE("a tree and its correlation matrix both give the dense Q") {
  Stream stream(1);
  for (const auto& [innerNodes, speciesCount] : {std::pair(1, 1), {1, 5}, {9, 2}, {25, 31}, {60, 18}}) {
    const Value tree = randomTree(innerNodes, speciesCount, stream);
    checkPhylogeny(*phylogenyFromTree(tree, speciesCount), tree);
    checkPhylogeny(*phylogenyFromMatrix(with(tree, {{"correlation", specOf(speciesCovariance(tree, 1))}}),
                                        speciesCount, Job()),
                   tree);
  }
}

TEST_CASE("twin species take the mass from rho = 1 alone") {
  const Value tree = with(gridOf({0, 0.99, 1}), {{"parents", wholes({-1, 0, 1, 1, 0})},
                                                 {"lengths", reals({0, 2, 0, 0, 1})},
                                                 {"tips", wholes({2, 3, 4})}});
  const Value table = with(tree, {{"correlation", specOf(speciesCovariance(tree, 1))}});
  CHECK(phylogenyFromTree(tree, 3)->grid().masses == Eigen::Vector3d(1, 1, 0));
  CHECK(phylogenyFromMatrix(table, 3, Job())->grid().masses == Eigen::Vector3d(1, 1, 0));
  CHECK_THROWS_AS(phylogenyFromTree(with(tree, {{"masses", reals({0, 0, 1})}}), 3), InputError);
}

// Of the units, then the knots, as the process's conditionals imply it.
Matrix impliedCovariance(const Value& space, int units, int range, int timeRange = 0) {
  Job job;
  const SpatialProcess process(space, units, job);
  const auto conditionals = process.at(range, job, timeRange);
  const ParentWeights weights(process.graph(), *conditionals);
  std::vector<int> nodes = process.nodeOfUnit();
  for (int knot = 0; knot < process.knots(); ++knot) nodes.push_back(knot);
  Matrix whitening(nodes.size(), nodes.size());
  for (Index node = 0; node < whitening.cols(); ++node) {
    const Eigen::VectorXf unit = Eigen::VectorXf::Unit(whitening.rows(), node);
    whitening.col(node) = weights.whiten(unit.data());
  }
  const Matrix root = inverseOf(whitening)(nodes, Eigen::all);
  Matrix covariance = product(root, root.transpose());
  CHECK_NEAR(conditionals->logDeterminant, logDeterminantOf(covariance), 1e-4);
  return covariance;
}

Value spaceOf(const char* method, int units, const Fields& fields = {}) {
  return with(with(gridOf({0, 0.02, 0.7, 40}), {{"method", method}, {"coordinates", scattered(units, 2, 2)}}),
              fields);
}

void checkSpace(const Value& space, int units, const Value& definition) {
  for (int range = 0; const double alpha : space["grid"].array<double>()) {
    CHECK_NEAR(gap(impliedCovariance(space, units, range++), spatialCovariance(definition, alpha)), 0, 1e-5);
  }
}

TEST_CASE("Full, NNGP and GPP have the covariances of their definitions") {
  for (const int units : {1, 2, 43}) {
    const Value distances = specOf(distancesOf(readMatrix(scattered(units, 3, 3)), false));
    for (const Value& space :
         {spaceOf("Full", units), spaceOf("Full", units, {{"distances", distances}}),
          spaceOf("Full", units,
                  {{"coordinates", scattered(units, 2, 4, 30)},
                   {"longlat", true},
                   {"grid", reals({0, 50, 3e3, 2e4})}}),
          spaceOf("NNGP", units, {{"neighbours", 1}}), spaceOf("NNGP", units, {{"neighbours", 10}}),
          spaceOf("NNGP", units, {{"neighbours", 4}, {"distances", distances}}),
          spaceOf("GPP", units, {{"knots", scattered(1, 2, 5)}}),
          spaceOf("GPP", units, {{"knots", scattered(9, 2, 5)}})}) {
      checkSpace(space, units, space);
    }
  }
}

TEST_CASE("an NNGP whose nodes are grouped by place has the same density") {
  constexpr int kUnits = 900;
  const Value space = spaceOf("NNGP", kUnits, {{"neighbours", 7}});
  const Eigen::VectorXf byUnit = readMatrix(scattered(kUnits, 1, 8)).cast<float>();
  Job job;
  const auto logDensityOf = [&](const SpatialProcess& process) {
    Eigen::VectorXf byNode(kUnits);
    byNode(process.nodeOfUnit()) = byUnit;
    const auto conditionals = process.at(1, job);
    return ParentWeights(process.graph(), *conditionals).logDensity(byNode.data());
  };
  const SpatialProcess plain(space, kUnits, job);
  const SpatialProcess grouped(space, kUnits, job, true);
  CHECK(plain.nodeOfUnit() != grouped.nodeOfUnit());
  CHECK_NEAR(logDensityOf(grouped) / logDensityOf(plain), 1, 1e-9);
  const ParentGraph& graph = grouped.graph();
  for (Index node = 1; node < kUnits; ++node)
    CHECK(std::ranges::max(std::span(graph.parents).subspan(graph.start(node), graph.count(node))) < node);
}

TEST_CASE("NNGP with all earlier units as neighbours equals Full") {
  checkSpace(spaceOf("NNGP", 30, {{"neighbours", 29}}), 30, spaceOf("Full", 30));
  checkSpace(spaceOf("NNGP", 30, {{"neighbours", 500}}), 30, spaceOf("Full", 30));
}

TEST_CASE("with times, Full is exact, and NNGP has near neighbours whether a pattern lasts or not") {
  constexpr int kStations = 25;
  constexpr int kUnits = 8 * kStations;
  const Matrix stations = readMatrix(scattered(kStations, 2, 2));
  const Value places = specOf(Matrix::NullaryExpr(kUnits, 3, [&](Index unit, Index axis) {
    const Index year = unit / kStations;
    return axis < 2 ? stations(unit % kStations, axis) : static_cast<double>(year);
  }));
  const Value time = with(gridOf({0.3, 3, 30}), {{"pace", 0.35}});
  const Value full =
      spaceOf("Full", kUnits, {{"coordinates", places}, {"time", time}, {"grid", reals({0.3, 1, 2, 4})}});
  const Value sparse = with(full, {{"method", "NNGP"}, {"neighbours", 15}});
  const std::vector<int> order = maxMinOrder(Places(readMatrix(places), full), Job());
  for (int timeRange = 0; timeRange < 3; ++timeRange) {
    const Matrix exact = spaceTimeCovariance(full, 1, time["grid"].array<double>()[timeRange]);
    CHECK_NEAR(gap(impliedCovariance(full, kUnits, 1, timeRange), exact), 0, 1e-5);
    // If each unit's conditional is exact given its neighbours, the whitened field has unit variances. The
    // Kullback–Leibler divergence from the exact field is then half the excess of the log determinant.
    const Matrix approximate = impliedCovariance(sparse, kUnits, 1, timeRange);
    CHECK_NEAR(inverseOf(approximate).cwiseProduct(exact).sum() / kUnits, 1, 1e-4);
    // Three weights of time choose five neighbours each. Whatever τ is, that must do as well as the five
    // that one would choose knowing it.
    double knowingTau = 0;
    for (int position = 0; position < kUnits; ++position) {
      std::vector<int> members = earlierNeighbours(-exact, order, position, 5);
      members.push_back(order[position]);
      knowingTau += 2 * std::log(choleskyOf(exact(members, members))(Eigen::last, Eigen::last));
    }
    CHECK(logDeterminantOf(approximate) < knowingTau);
  }
}

TEST_CASE("Full and GPP are right across the panels of their factorisation (slow)") {
  const Fields oneRange{{"grid", reals({0.7})}, {"masses", reals({1})}};
  const Value full = spaceOf("Full", 400, oneRange);
  const Value predictive = with(spaceOf("GPP", 200, oneRange), {{"knots", scattered(200, 2, 5)}});
  checkSpace(full, 400, full);
  checkSpace(predictive, 200, predictive);
}

TEST_CASE("the max-min order and the nearest earlier units agree with brute force") {
  constexpr int kUnits = 300;
  constexpr int kNeighbours = 7;
  Job job;
  for (const auto& [dimensions, longlat] : {std::pair(1, false), {2, false}, {4, false}, {2, true}}) {
    const Matrix coordinates = readMatrix(scattered(kUnits, dimensions, 6, 25));
    const Matrix distances = distancesOf(coordinates, longlat);
    for (const Places& places : {Places(coordinates, longlat), Places::fromDistances(distances)}) {
      const std::vector<int> order = maxMinOrder(places, job);
      // On the sphere, which place is most central depends on whether chords or arcs are measured.
      CHECK(order == farthestFirst(distances) || (longlat && places.hasCoordinates()));
      const std::vector<int> slots = nearestEarlier(places, order, kNeighbours, job);
      for (int position = 0; position < kUnits; ++position) {
        int slot = position * kNeighbours;
        for (const int place : earlierNeighbours(distances, order, position, kNeighbours))
          CHECK(order[slots[slot++]] == place);
      }
    }
  }
}

TEST_CASE("the small dense algebra agrees with elimination") {
  const Matrix covariance = readMatrix(banded(5, 2, -0.6));
  CHECK_NEAR(gap(lowerRoot(covariance), choleskyOf(covariance)), 0, 1e-12);
  CHECK_NEAR(gap(symmetricInverse(covariance), inverseOf(covariance)), 0, 1e-12);
  CHECK_NEAR(logDeterminant(covariance), 5 * std::log(2) + 4 * std::log(1 - 0.36), 1e-12);
  CHECK(!lowerRoot(readMatrix(banded(3, 1, 1.5))).allFinite());

  const Vector mean = readMatrix(scattered(5, 1, 7));
  const Gaussian gaussian(inverseOf(covariance), product(inverseOf(covariance), mean));
  CHECK_NEAR(gaussian.logDensity(mean + covariance.col(0)), -(logDeterminant(covariance) + 2) / 2, 1e-12);
}

}  // namespace
}  // namespace sympatry::testing
