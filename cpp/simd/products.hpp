// Single-precision products of tall matrices, whose rows lie in the vector lanes and so must be padded.
#pragma once

#include "simd/tiling.hpp"

namespace sympatry {

// Columns of a column-major matrix, from some row on.
template <class Float>
struct Columns {
  Float* data;
  Index stride;

  [[nodiscard]] Float* column(Index k) const { return data + k * stride; }
  [[nodiscard]] Columns from(Index k) const { return {column(k), stride}; }
};

inline Columns<const float> fromRow(const FloatMatrix& matrix, Index row) {
  return {matrix.data() + row, matrix.rows()};
}
inline Columns<float> intoRow(FloatMatrix& matrix, Index row) { return {matrix.data() + row, matrix.rows()}; }

// A small matrix, read an entry at a time.
struct Weights {
  static Weights of(Columns<const float> matrix, Index inputs, Index outputs) {
    return {matrix.data, inputs, outputs, 1, matrix.stride};
  }
  static Weights transposeOf(Columns<const float> matrix, Index inputs, Index outputs) {
    return {matrix.data, inputs, outputs, matrix.stride, 1};
  }

  const float* data;
  Index inputs;
  Index outputs;
  Index inputStride;
  Index outputStride;
};

// Calls body(0) … body(Count − 1), unrolled so that arrays indexed by it stay in registers.
template <int Count, class Body>
SYMPATRY_INLINE void unrolled(const Body& body) {
  [&]<int... At>(std::integer_sequence<int, At...>) SYMPATRY_INLINED { (body(At), ...); }
  (std::make_integer_sequence<int, Count>{});
}

// out[i,o] = (adds ? out[i,o] : 0) + Σ_k tall[i,k] · weights[k,o]
void multiply(Columns<const float> tall, Index rows, const Weights& weights, Columns<float> out, bool adds);

// totals[j,k] += Σ_i group[i,j] · tall[i,k], for the kGroupSpecies columns of `group`.
void addGroupProducts(Columns<const float> group, Columns<const float> tall, Index rows, Index columns,
                      Columns<float> totals);

// tall · weights
FloatMatrix tallProduct(const FloatMatrix& tall, const Matrix& weights);

// tallᵀ · tall, added up in double precision.
Matrix tallCrossProducts(const FloatMatrix& tall);

}  // namespace sympatry
