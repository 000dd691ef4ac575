#include "simd/small_products.hpp"

#include "simd/products.hpp"

namespace sympatry {
namespace {

template <int Rows, int Columns>
void fillProduct(const Matrix& left, const Matrix& right, Matrix& product) {
  // The last blocks overlap those before them.
  for (Index column = 0; column < right.cols(); column += Columns) {
    const Index first = std::min(column, right.cols() - Columns);
    for (Index row = 0; row < left.rows(); row += Rows) {
      const Index top = std::min(row, left.rows() - Rows);
      std::array<Eigen::Vector<double, Rows>, Columns> totals;
      unrolled<Columns>([&](int at) SYMPATRY_INLINED { totals[at].setZero(); });
      for (Index k = 0; k < left.cols(); ++k) {
        const Eigen::Map<const Eigen::Vector<double, Rows>> part(&left.coeffRef(top, k));
        unrolled<Columns>([&](int at) SYMPATRY_INLINED { totals[at] += part * right(k, first + at); });
      }
      unrolled<Columns>([&](int at)
                            SYMPATRY_INLINED { product.block<Rows, 1>(top, first + at) = totals[at]; });
    }
  }
}

}  // namespace

Matrix times(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.cols());
  if (left.rows() < 4) {
    fillProduct<1, 1>(left, right, product);
  } else if (left.rows() < 8) {
    right.cols() < 4 ? fillProduct<4, 1>(left, right, product) : fillProduct<4, 4>(left, right, product);
  } else {
    right.cols() < 6 ? fillProduct<8, 1>(left, right, product) : fillProduct<8, 6>(left, right, product);
  }
  return product;
}

Matrix sandwich(const Matrix& bread, const Matrix& filling) {
  return times(bread.transpose(), times(filling, bread));
}

}  // namespace sympatry
