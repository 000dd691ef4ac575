// A level can mimic X within the few places where a species' data are informative. The species' loadings are
// then held tightly in one direction, but only until its coefficients make up for them. So the Hamiltonian
// step lets the coefficients follow: this works out the levels' pull on them, u[j] = Σ weight[i,j] · x[i] ·
// (the levels' share of L[i,j]), with typical weights, and with each level averaged over patches of sites.
// Adding a function of the levels to β is a shear, whose Jacobian is 1.
#pragma once

#include "model/predictor.hpp"
#include "support/archive.hpp"
#include "support/part.hpp"
#include "terms/species_metric.hpp"

namespace sympatry {

class Confounding {
 public:
  Confounding(const Part& part, Index columns);

  // Makes room for the predictor's patches.
  void layOut(const Predictor& predictor);
  [[nodiscard]] bool isEmpty() const { return overlaps_.empty(); }
  // Padded species × columns of X: how far u is from its typical value, when last measured.
  [[nodiscard]] const FloatMatrix& excess() const { return excess_; }

  void measure(const Predictor& predictor);
  // `metric` is the factorised curvature in β, by which it goes on to whiten its rows of the overlaps.
  void learn(Derivatives& curvatures, const Predictor& predictor, const SpeciesMetric& metric, float rate);
  // Fills its rows of the gradients by patch, from minus the gradient in u.
  void passOn(const FloatMatrix& byPull, Derivatives& gradients);
  void exchange(Archive& archive);

 private:
  Part part_;
  std::vector<FloatMatrix> overlaps_;  // as those of Derivatives, for the part's species
  FloatMatrix typical_;
  FloatMatrix excess_;
  FloatMatrix table_;
};

}  // namespace sympatry
