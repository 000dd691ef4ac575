// The conditionals of a full process, and of a predictive one, from the inverse Cholesky factor of the
// leading nodes' covariance. The work goes by panels, so that a large level can be cancelled.
#include <Eigen/Cholesky>

#include "priors/spatial_process.hpp"

namespace sympatry {
namespace {

constexpr Index kPanel = 192;

Index panelsOf(Index count) { return (count + kPanel - 1) / kPanel; }

// Of `count` nodes from `first` on (columns) with the leading ones (rows).
Matrix correlations(const Places& places, const std::vector<int>& order, Index leading, Index first,
                    Index count, double range, double speed, const Job& job) {
  Matrix cells(leading, count);
  for (Index column = 0; column < count; ++column) {
    job.checkCancelled();
    const int place = order[first + column];
    for (Index row = 0; row < leading; ++row)
      cells(row, column) = places.distance(order[row], place) + speed * places.lag(order[row], places, place);
    cells.col(column) = kSpatialShare * (cells.col(column).array() * (-1 / range)).max(-60).exp();
  }
  return cells;
}

// Leaves the factor in the lower triangle.
void factorise(Matrix& matrix, double range, Job& job) {
  for (Index first = 0; first < matrix.rows(); first += kPanel) {
    const Index width = std::min(kPanel, matrix.rows() - first);
    const Index next = first + width;
    const Index rest = matrix.rows() - next;
    const Eigen::LLT<Matrix> corner(matrix.block(first, first, width, width));
    if (corner.info() != Eigen::Success) refuseDistances(range);
    matrix.block(first, first, width, width) = corner.matrixL();
    auto panel = matrix.block(next, first, rest, width);
    corner.matrixU().solveInPlace<Eigen::OnTheRight>(panel);
    job.forEach(panelsOf(rest), [&](std::size_t task) {
      const Index from = static_cast<Index>(task) * kPanel;
      const Index columns = std::min(kPanel, rest - from);
      matrix.block(next + from, next + from, rest - from, columns).noalias() -=
          panel.bottomRows(rest - from) * panel.middleRows(from, columns).transpose();
    });
  }
}

}  // namespace

Conditionals denseConditionals(const Places& places, const std::vector<int>& order, const ParentGraph& graph,
                               double range, double speed, Job& job) {
  const Index leading = std::min(graph.nodes, graph.width + (graph.width + 1 == graph.nodes ? 1 : 0));
  Matrix root = correlations(places, order, leading, 0, leading, range, speed, job);
  root.diagonal().setOnes();
  factorise(root, range, job);

  Conditionals out{std::vector<float>(graph.start(graph.nodes)), Eigen::ArrayXf(graph.nodes)};
  // Column c of `whitened` is L⁻¹ times the correlations of node first + c with its parents.
  const auto keep = [&](Index first, Matrix whitened, const Vector& variances) {
    root.topLeftCorner(whitened.rows(), whitened.rows())
        .transpose()
        .triangularView<Eigen::Upper>()
        .solveInPlace(whitened);
    for (Index column = 0; column < whitened.cols(); ++column) {
      const Index node = first + column;
      out.variances[node] = static_cast<float>(std::max(variances[column], kLeastVariance));
      float* stored = out.weights.data() + graph.start(node);
      for (Index parent = 0; parent < graph.count(node); ++parent)
        stored[parent] = significantWeight(whitened(parent, column));
    }
  };
  job.forEach(panelsOf(leading), [&](std::size_t task) {
    const Index first = static_cast<Index>(task) * kPanel;
    const Index count = std::min(kPanel, leading - first);
    Matrix whitened = root.block(first, 0, count, first + count).transpose();
    whitened.bottomRows(count).triangularView<Eigen::Lower>().setZero();
    keep(first, std::move(whitened), root.diagonal().segment(first, count).cwiseAbs2());
  });
  job.forEach(panelsOf(graph.nodes - leading), [&](std::size_t task) {
    const Index first = leading + static_cast<Index>(task) * kPanel;
    Matrix whitened =
        correlations(places, order, leading, first, std::min(kPanel, graph.nodes - first), range, speed, job);
    root.triangularView<Eigen::Lower>().solveInPlace(whitened);
    const Vector variances = 1 - whitened.colwise().squaredNorm().array();
    keep(first, std::move(whitened), variances);
  });
  return out;
}

}  // namespace sympatry
