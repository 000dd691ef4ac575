// The covariances of docs/models.md, straight from their definitions and without the sampler's shortcuts.
#pragma once

#include "support/matrix.hpp"

namespace sympatry::testing {

Matrix product(const Matrix& left, const Matrix& right);
Matrix choleskyOf(const Matrix& covariance);
Matrix inverseOf(const Matrix& matrix);

// Q = ρC + (1 − ρ)I of a PhylogenySpec.
Matrix speciesCovariance(const Value& phylogeny, double rho);

// Between the rows.
Matrix distancesOf(const Matrix& coordinates, bool longlat);
std::vector<int> farthestFirst(const Matrix& distances);
// The places before `position` in `order` that are nearest to the one there, nearest first.
std::vector<int> earlierNeighbours(const Matrix& distances, const std::vector<int>& order, int position,
                                   int count);
// Of a SpaceSpec's units, then its knots.
Matrix spatialCovariance(const Value& space, double range);
// The exact one, of a space with times.
Matrix spaceTimeCovariance(const Value& space, double range, double timeRange);

}  // namespace sympatry::testing
