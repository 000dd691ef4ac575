// β[j] = A · z[j], where the entries of z are independent. A is diag(scales) · chol(correlation), or I.
#pragma once

#include "priors/field.hpp"
#include "priors/niches.hpp"
#include "priors/scale.hpp"

namespace sympatry {

struct StandardisedPrior {
  explicit StandardisedPrior(const Value& spec);

  bool isCorrelated;
  Distribution entries;
  Distribution scales;
  double concentration = 1;
};

class StandardisedNiches final : public Niches {
 public:
  StandardisedNiches(const StandardisedPrior& prior, const Matrix& beta);

  [[nodiscard]] const StandardisedPrior& prior() const { return *prior_; }
  [[nodiscard]] const Field& z() const { return z_; }
  [[nodiscard]] Matrix correlationRoot() const;
  [[nodiscard]] Matrix mixing() const;  // A
  // Call this after changing `scales` or `partials`. It keeps z, and so changes β.
  void remix();

  [[nodiscard]] const FloatMatrix& coefficients() const override {
    return prior_->isCorrelated ? beta_ : z_.values();
  }
  [[nodiscard]] Matrix get() const override { return z_.get().lazyProduct(mixing_.transpose()); }
  void set(const Matrix& beta) override;
  FloatMatrix& position() override { return z_.position(); }
  void moved() override;
  void learn(float rate) override { z_.learn(FloatMatrix::Ones(padded(z_.rows()), z_.columns()), rate); }
  void completeGradient(FloatMatrix& gradient) override;
  void completeCurvature(FloatMatrix& pairs) override;
  [[nodiscard]] double logPrior() const override { return z_.logPrior(); }
  [[nodiscard]] double excess(const Matrix& beta) const override;
  void exchange(Archive& archive) override;
  void record(Recorder& recorder, const Matrix& transform) const override;

  std::vector<Scale> scales;
  Matrix partials;  // below the diagonal, the canonical partial correlations on the atanh scale

 private:
  const StandardisedPrior* prior_;
  Field z_;
  Matrix mixing_;
  Matrix unmixing_;
  FloatMatrix beta_;
};

}  // namespace sympatry
