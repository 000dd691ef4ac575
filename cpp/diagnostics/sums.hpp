// Loops in independent lanes, which compilers turn into vector code without being free to reorder.
#pragma once

#include <array>
#include <cstddef>

namespace sympatry::diagnostics {

template <class Number, class Term>
double sumOf(std::size_t count, const Term& term) {
  constexpr std::size_t width = 64 / sizeof(Number);
  std::array<Number, width> lanes{};
  std::size_t at = 0;
  for (; at + width <= count; at += width) {
    for (std::size_t lane = 0; lane < width; ++lane) lanes[lane] += term(at + lane);
  }
  double sum = 0;
  for (; at < count; ++at) sum += term(at);
  for (const Number lane : lanes) sum += lane;
  return sum;
}

// Sets output[i] = value(i), which may read output[i].
template <class Make>
void fill(float* output, std::size_t count, const Make& value) {
  constexpr std::size_t width = 16;
  std::size_t at = 0;
  for (; at + width <= count; at += width) {
    std::array<float, width> lanes{};
    for (std::size_t lane = 0; lane < width; ++lane) lanes[lane] = value(at + lane);
    for (std::size_t lane = 0; lane < width; ++lane) output[at + lane] = lanes[lane];
  }
  for (; at < count; ++at) output[at] = value(at);
}

inline double dot(const float* a, const float* b, std::size_t count) {
  return sumOf<float>(count, [=](std::size_t at) { return a[at] * b[at]; });
}

}  // namespace sympatry::diagnostics
