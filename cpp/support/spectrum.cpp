#include "support/spectrum.hpp"

#include "support/special.hpp"

namespace sympatry {
namespace {

constexpr int kMostStepsPerValue = 60;

// By Householder reflections, which are gathered in `vectors`.
void tridiagonalise(Matrix& matrix, Matrix& vectors, const Job& job) {
  for (Index column = 0; column + 2 < matrix.rows(); ++column) {
    job.checkCancelled();
    const Index rest = matrix.rows() - column - 1;
    Vector mirror = matrix.col(column).tail(rest);
    const double length = std::copysign(mirror.norm(), mirror[0]);
    matrix(column + 1, column) = -length;
    if (length == 0) continue;
    mirror[0] += length;
    mirror /= std::sqrt(length * mirror[0]);
    auto corner = matrix.bottomRightCorner(rest, rest);
    Vector image = corner * mirror;
    image -= image.dot(mirror) / 2 * mirror;
    const Vector turned = vectors.rightCols(rest) * mirror;
    for (Index at = 0; at < rest; ++at) {
      corner.col(at) -= mirror * image[at] + image * mirror[at];
      vectors.col(column + 1 + at) -= turned * mirror[at];
    }
  }
}

// One implicit QR step with Wilkinson's shift, on rows `low` to `high` of the tridiagonal matrix.
void chaseBulge(Spectrum& spectrum, Vector& beside, Index low, Index high) {
  Vector& diagonal = spectrum.values;
  const double half = (diagonal[high - 1] - diagonal[high]) / 2;
  const double shift = diagonal[high] - square(beside[high - 1]) /
                                            (half + std::copysign(std::hypot(half, beside[high - 1]), half));
  double lead = diagonal[low] - shift;
  double bulge = beside[low];
  Vector first(diagonal.size());
  for (Index row = low; row < high && bulge != 0; ++row) {
    const double radius = std::hypot(lead, bulge);
    const double cosine = lead / radius;
    const double sine = bulge / radius;
    if (row > low) beside[row - 1] = radius;
    const double mixed = sine * (diagonal[row + 1] - diagonal[row]) + 2 * cosine * beside[row];
    diagonal[row] += sine * mixed;
    diagonal[row + 1] -= sine * mixed;
    lead = beside[row] = cosine * mixed - beside[row];
    if (row + 1 < high) {
      bulge = sine * beside[row + 1];
      beside[row + 1] *= cosine;
    }
    first = spectrum.vectors.col(row);
    spectrum.vectors.col(row) = cosine * first + sine * spectrum.vectors.col(row + 1);
    spectrum.vectors.col(row + 1) = cosine * spectrum.vectors.col(row + 1) - sine * first;
  }
}

}  // namespace

Spectrum spectrumOf(Matrix symmetric, const Job& job) {
  const Index size = symmetric.rows();
  const double negligible = std::numeric_limits<double>::epsilon() * symmetric.norm();
  Spectrum spectrum{{}, Matrix::Identity(size, size)};
  tridiagonalise(symmetric, spectrum.vectors, job);
  spectrum.values = symmetric.diagonal();
  Vector beside = symmetric.diagonal(-1);
  for (Index high = size - 1; high > 0; --high) {
    for (int step = 0; !(std::abs(beside[high - 1]) <= negligible); ++step) {
      job.checkCancelled();
      require(step < kMostStepsPerValue,
              "The eigenvalues of a matrix did not converge. Check it for huge cells.");
      Index low = high - 1;
      while (low > 0 && std::abs(beside[low - 1]) > negligible) --low;
      chaseBulge(spectrum, beside, low, high);
    }
  }
  return spectrum;
}

}  // namespace sympatry
