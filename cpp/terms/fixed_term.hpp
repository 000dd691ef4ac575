// x[i]·β[j], with the switches of selection and the columns of reduced-rank regression.
#pragma once

#include "terms/fixed_model.hpp"
#include "terms/niche_transport.hpp"
#include "terms/term.hpp"

namespace sympatry {

class FixedTerm final : public Term {
 public:
  // A second predictor's term is given the `first`, whose columns and reduced-rank weights a hurdle shares.
  FixedTerm(const FixedModel& model, const Matrix& beta, Stream& stream, const FixedTerm* first = nullptr);

  [[nodiscard]] const FixedModel& model() const { return *model_; }
  [[nodiscard]] Index size() const { return model_->coefficients(); }  // of a species' coefficients
  Niches& niches() { return *niches_; }
  // The same under its own type, for the updates of that prior. The other is null.
  HierarchicalNiches* hierarchical() { return hierarchical_.get(); }
  StandardisedNiches* standardised() { return standardised_.get(); }
  ShrinkageLoadings* reducedRankWeights() { return weights_.get(); }  // wᵀ

  // Species × coefficients: 0 where an entry of the selection, other than `ignored`, has switched one off.
  [[nodiscard]] Matrix mask(Index ignored = -1) const;
  // Call this after changing `included`.
  void applySwitches();
  // The likelihood's typical curvature in species j's coefficients, were all switched on.
  [[nodiscard]] Matrix curvatureOf(Index j) const;

  [[nodiscard]] Index columns() const override { return first_ == nullptr ? size() : 0; }
  [[nodiscard]] bool canFollowLevels() const {
    return transport_ && model_->ownColumns.empty() && size() > 0;
  }
  void layOut(Predictor& predictor) override;
  void publish(Predictor& predictor) override;
  void learn(Derivatives& curvatures, float rate) override;
  [[nodiscard]] Index dimension() const override {
    if (transport_) return transport_->dimension();
    return niches_->coefficients().size() + (weights_ ? weights_->dimension() : 0);
  }
  void begin(Job& job) override;
  void leap(Derivatives& gradients, Leap& leap) override;
  void arrive(Predictor& predictor) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override {
    if (transport_) return transport_->logPrior();
    return niches_->logPrior() + (weights_ ? weights_->logPrior() : 0);
  }
  [[nodiscard]] Eigen::ArrayXd probes() const override { return niches_->get().reshaped(); }
  void exchange(Archive& archive, Job& job) override;
  void record(Recorder& recorder) const override;

  std::vector<Vector> included;  // for each entry of the selection, 0 or 1 by group

 private:
  [[nodiscard]] FloatMatrix ontoWeights(const FloatMatrix& design, const FloatMatrix& bySite) const;
  [[nodiscard]] bool isOfVisits() const { return model_->role == FixedModel::Role::Visits; }
  void recordOwn(Recorder& recorder) const;

  const FixedModel* model_;
  const FixedTerm* first_;
  Index species_;
  std::unique_ptr<HierarchicalNiches> hierarchical_;
  std::unique_ptr<StandardisedNiches> standardised_;
  Niches* niches_ = nullptr;
  std::unique_ptr<ShrinkageLoadings> weights_;
  FloatMatrix mask_;                         // padded; empty without selection
  FloatMatrix curvature_;                    // padded species × pairIndex
  std::optional<NicheTransport> transport_;  // if present, it takes the Hamiltonian step
  SpeciesMetric metric_;
  FloatMatrix saved_;
  FloatMatrix gradient_;
};

}  // namespace sympatry
