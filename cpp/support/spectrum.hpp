// The eigenvalues and eigenvectors of a symmetric matrix. Eigen's own solver cannot be cancelled, and takes
// many seconds at a few thousand rows.
#pragma once

#include "support/job.hpp"
#include "support/matrix.hpp"

namespace sympatry {

struct Spectrum {
  Vector values;   // in no order
  Matrix vectors;  // as columns
};

Spectrum spectrumOf(Matrix symmetric, const Job& job);

}  // namespace sympatry
