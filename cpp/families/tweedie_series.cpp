#include "families/tweedie_series.hpp"

#include <array>
#include <cstdint>

#include "families/gamma_function.hpp"

namespace sympatry {
namespace {

// Remembers recent values of a function of α and a whole number.
template <class Result>
class Memo {
 public:
  template <class Function>
  const Result& at(double alpha, std::int64_t position, const Function& function) {
    Entry& entry = entries_[static_cast<std::uint64_t>(position) % entries_.size()];
    if (entry.alpha != alpha || entry.position != position) [[unlikely]]
      entry = {alpha, position, function()};
    return entry.result;
  }

 private:
  struct Entry {
    double alpha;
    std::int64_t position;
    Result result;
  };
  std::array<Entry, 512> entries_{};
};

// Of the term for a number of gamma variates: its logarithm, and the term's own where it is the Poisson's
// mean.
struct Term {
  double logCount;
  double peak;
};

constexpr int kNodes = 6;
using Piece = std::array<double, kNodes>;

// The polynomial through the values at −2 … 3, lowest power first.
Piece polynomialThrough(Piece terms) {
  for (int order = 1; order < kNodes; ++order) {
    for (int at = kNodes - 1; at >= order; --at) terms[at] = (terms[at] - terms[at - 1]) / order;
  }
  for (int order = kNodes - 2; order >= 0; --order) {
    for (int at = order; at < kNodes - 1; ++at) terms[at] -= (order - 2) * terms[at + 1];
  }
  return terms;
}

// Inlined, it would look up the thread's storage again for each cell.
__attribute__((noinline)) Memo<Piece>& rememberedPieces() {
  thread_local Memo<Piece> pieces;
  return pieces;
}

}  // namespace

// The terms are log-concave, so they are summed outwards from the largest until they are negligible.
double tweediePeak(double logRate, double alpha) {
  const double rate = std::exp(logRate);
  // The series is then a Gaussian integral, to within 1/rate.
  if (!(rate < 1e7)) return gammaPeak(rate * alpha) - std::log1p(alpha) / 2;
  thread_local Memo<Term> terms;
  const auto logTerm = [&](std::int64_t whole) {
    const auto count = static_cast<double>(whole);
    const Term& term = terms.at(alpha, whole, [&] {
      return Term{std::log(count), gammaPeak(count) - std::log(count) + gammaPeak(count * alpha)};
    });
    return term.peak + (1 + alpha) * (count * (logRate - term.logCount) + (count - rate));
  };
  std::int64_t top = std::max<std::int64_t>(static_cast<std::int64_t>(rate), 1);
  if (logTerm(top + 1) > logTerm(top)) ++top;
  // Where the terms change slowly, a few of them stand for the rest.
  const auto stride = std::max<std::int64_t>(static_cast<std::int64_t>(std::sqrt(rate / (1 + alpha)) / 4), 1);
  const double largest = logTerm(top);
  double total = 1;
  for (const std::int64_t step : {-stride, stride}) {
    for (std::int64_t count = top + step; count >= 1; count += step) {
      const double term = std::exp(logTerm(count) - largest);
      total += term;
      if (!(term > 1e-12)) break;
    }
  }
  return largest + std::log(total * static_cast<double>(stride));
}

double sumOfTweediePeaks(std::span<const float> logRates, double alpha) {
  thread_local Memo<double> nodes;
  Memo<Piece>& pieces = rememberedPieces();
  // Near a power of 1 the density has a mode for each number of variates, so the nodes must be close.
  const double nodesPerUnit = 6 * (1 + std::min(alpha, 1e6));
  constexpr double kOrigin = 0x1p36;  // keeps positions positive, so that truncation rounds them down
  double total = 0;
  for (const float logRate : logRates) {
    if (!(std::abs(logRate) < 1e3F)) return -kInfinity;
    const double position = logRate * nodesPerUnit;
    const auto cell = static_cast<std::int64_t>(position + kOrigin) - static_cast<std::int64_t>(kOrigin);
    const Piece& c = pieces.at(alpha, cell, [&] {
      Piece values;
      for (int at = 0; at < kNodes; ++at) {
        const std::int64_t node = cell + at - 2;
        values[at] = nodes.at(alpha, node,
                              [&] { return tweediePeak(static_cast<double>(node) / nodesPerUnit, alpha); });
      }
      return polynomialThrough(values);
    });
    const double t = position - static_cast<double>(cell);
    total += c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))));
  }
  return total;
}

}  // namespace sympatry
