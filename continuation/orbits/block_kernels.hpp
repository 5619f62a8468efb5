// LU factors of eight matrices at once, one in each lane, stored by columns with the pivots inverted.
//
// There is no pivoting. The matrices are I − hT a⊗A, whose leading minors are near 1 on a mesh that
// resolves A and positive for stiff decay, and the result does not depend on the states' scales.
#pragma once

#include <algorithm>

#include <lagfold/model/lanes.hpp>

namespace lagfold::continuation::orbits {

// Skipping zeros is what keeps large networks with few instantaneous couplings cheap.
inline bool all_zero(const model::Lanes& x) {
  return x[0] == 0 && std::all_of(x.lane.begin(), x.lane.end(), [](double value) { return value == 0; });
}

// Applies the first `steps` steps of the elimination to a column.
inline void eliminate_forward(const model::Lanes* factors, int size, int steps, model::Lanes* column) {
  for (int k = 0; k < steps; ++k) {
    const model::Lanes top = column[k];
    if (all_zero(top)) continue;
    const model::Lanes* lower = factors + k * size;
    for (int row = k + 1; row < size; ++row) column[row] -= lower[row] * top;
  }
}

inline void factor_blocks(model::Lanes* matrix, int size) {
  for (int k = 0; k < size; ++k) {
    model::Lanes* column = matrix + k * size;
    eliminate_forward(matrix, size, k, column);
    const model::Lanes inverse = 1.0 / column[k];
    column[k] = inverse;
    for (int row = k + 1; row < size; ++row) column[row] *= inverse;
  }
}

inline void solve_blocks(const model::Lanes* factors, int size, model::Lanes* column) {
  eliminate_forward(factors, size, size, column);
  for (int k = size - 1; k >= 0; --k) {
    if (all_zero(column[k])) continue;
    const model::Lanes* upper = factors + k * size;
    const model::Lanes value = column[k] * upper[k];
    column[k] = value;
    for (int row = 0; row < k; ++row) column[row] -= upper[row] * value;
  }
}

}  // namespace lagfold::continuation::orbits
