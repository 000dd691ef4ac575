#include "priors/curves.hpp"

namespace sympatry {

Curves::Curves(const Value& prior, Index rows, Index traits) : allRows(rows) {
  std::vector<bool> isCurved(rows);
  if (prior.has("curves")) {
    const Value& spec = prior["curves"];
    for (const Value& entry : spec["rows"].list()) {
      entry.expect(!rowsOf.emplace_back(readIndices(entry, kAnySize, rows)).empty(), "some rows");
      for (const int row : rowsOf.back()) {
        entry.expect(!isCurved[row], "rows that are in no other curve");
        isCurved[row] = true;
      }
    }
    trait = spec["trait"].whole(0, traits - 1);
    scale = Distribution::read(spec["scale"], 0);
    deviation = Distribution::read(spec["deviation"], 0);
  }
  for (int at = 0; at < rows * traits; ++at) {
    const bool isPlain = !isCurved[at % rows];
    if (isPlain && at < rows) plainRows.push_back(at);
    if (isPlain) plainGamma.push_back(at);
    if (isPlain || at / rows == trait) freeGamma.push_back(at);
  }
  prior.expect(count() == 0 || (!plainRows.empty() && prior.has("gammaCovariance")),
               "a row outside the curves, and a covariance of Gamma");
}

Eigen::ArrayXd Curves::logSds(Index curve, const Matrix& precision) const {
  const Vector diagonal = precision.diagonal()(rowsOf[curve]);
  return diagonal.array().log() / -2;
}

double Curves::logPrior(const Eigen::ArrayXd& logSds) const {
  const double mean = logSds.mean();
  return deviation.logDensity(std::exp(mean)) + mean - ((logSds - mean) / kScatter).square().sum() / 2;
}

Eigen::ArrayXd Curves::priorGradient(const Eigen::ArrayXd& logSds) const {
  const double mean = logSds.mean();
  const double byMean = 1 + std::exp(mean) * deviation.score(std::exp(mean));
  return byMean / static_cast<double>(logSds.size()) - (logSds - mean) / (kScatter * kScatter);
}

Matrix among(const Matrix& square, const Positions& positions) { return square(positions, positions); }

Matrix embedded(const Matrix& square, const Positions& positions, Index size) {
  Matrix whole = Matrix::Zero(size, size);
  whole(positions, positions) = square;
  return whole;
}

}  // namespace sympatry
