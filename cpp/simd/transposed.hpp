// Passes that take a tall matrix a row at a time, with kLanes of its columns in the lanes.
#pragma once

#include "simd/products.hpp"

namespace sympatry {

using LaneSquare = std::array<Lanes, kLanes>;

// Swaps the two blocks off the diagonal within every square of 2 · Size, and then likewise with half the
// size.
template <int Size = kLanes / 2>
SYMPATRY_INLINE void transpose(LaneSquare& rows) {
  [&]<int... Lane>(std::integer_sequence<int, Lane...>) SYMPATRY_INLINED {
    unrolled<kLanes / 2>([&](int pair) SYMPATRY_INLINED {
      const int row = pair / Size * 2 * Size + pair % Size;
      const Lanes upper = rows[row];
      const Lanes lower = rows[row + Size];
      rows[row] = shuffle<((Lane & Size) == 0 ? Lane : kLanes + Lane - Size)...>(upper, lower);
      rows[row + Size] = shuffle<((Lane & Size) == 0 ? Lane + Size : kLanes + Lane)...>(upper, lower);
    });
  }
  (std::make_integer_sequence<int, kLanes>{});
  if constexpr (Size > 1) transpose<Size / 2>(rows);
}

// Calls visit(first row, first column, rows) for each square. Columns from `count` on read as 0.
template <class Visit>
SYMPATRY_INLINE void readSquares(Columns<const float> tall, Index rows, Index count, const Visit& visit) {
  for (Index row = 0; row < rows; row += kLanes) {
    for (Index first = 0; first < count; first += kLanes) {
      LaneSquare square;
      unrolled<kLanes>([&](int at) SYMPATRY_INLINED {
        square[at] = first + at < count ? load(tall.column(first + at) + row) : Lanes{};
      });
      transpose(square);
      visit(row, first, square);
    }
  }
}

// Calls visit(row, first column, the row's values from there on).
template <class Visit>
SYMPATRY_INLINE void readRows(Columns<const float> tall, Index rows, Index count, const Visit& visit) {
  readSquares(tall, rows, count, [&](Index row, Index first, const LaneSquare& square) SYMPATRY_INLINED {
    unrolled<kLanes>([&](int at) SYMPATRY_INLINED { visit(row + at, first, square[at]); });
  });
}

// Fills the first `count` columns from valuesAt(row, first column), or adds to them.
template <bool Adds = false, class ValuesAt>
SYMPATRY_INLINE void writeRows(Columns<float> tall, Index rows, Index count, const ValuesAt& valuesAt) {
  for (Index row = 0; row < rows; row += kLanes) {
    for (Index first = 0; first < count; first += kLanes) {
      LaneSquare square;
      unrolled<kLanes>([&](int at) SYMPATRY_INLINED { square[at] = valuesAt(row + at, first); });
      transpose(square);
      unrolled<kLanes>([&](int at) SYMPATRY_INLINED {
        if (first + at >= count) return;
        float* run = tall.column(first + at) + row;
        store(run, Adds ? load(run) + square[at] : square[at]);
      });
    }
  }
}

SYMPATRY_INLINE void addTo(float* totals, Lanes amounts) { store(totals, load(totals) + amounts); }

// Adds each row to the column of `sums` that `targets` names. Neighbours often share one, and are then added
// up first, so that they need not wait for each other's stores.
SYMPATRY_INLINE void addRows(const LaneSquare& rows, const int* targets, Columns<float> sums) {
  Lanes total = rows[0];
  unrolled<kLanes - 1>([&](int at) SYMPATRY_INLINED {
    if (targets[at + 1] == targets[at]) {
      total += rows[at + 1];
    } else {
      addTo(sums.column(targets[at]), std::exchange(total, rows[at + 1]));
    }
  });
  addTo(sums.column(targets[kLanes - 1]), total);
}

}  // namespace sympatry
