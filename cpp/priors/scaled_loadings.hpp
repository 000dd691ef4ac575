// Loadings that are one sd times a fixed pattern: the gllvm's triangle, and a site intercept's ones.
#pragma once

#include <optional>

#include "priors/loadings.hpp"

namespace sympatry {

class TriangularLoadings final : public Loadings {
 public:
  TriangularLoadings(const Distribution& entries, const Distribution& scale, Index species, Index factors,
                     Stream& stream)
      : entries_(species, factors, entries, 0, 1), scale_(scale, 0.3 + 0.7 * stream.uniform()) {
    entries_.start(Matrix::Zero(species, factors), stream, 0.1);
  }

  Field& entries() { return entries_; }

  [[nodiscard]] Shape shape() const override { return Shape::LowerTriangular; }
  [[nodiscard]] Index factors() const override { return entries_.columns(); }
  void write(Eigen::Ref<FloatMatrix> columns) const override {
    columns = entries_.values() * static_cast<float>(scale_.value());
  }
  [[nodiscard]] Matrix get() const override { return entries_.get() * scale_.value(); }
  void set(const Matrix& loadings) override { entries_.set(loadings / scale_.value()); }
  [[nodiscard]] Matrix precisions() const override {
    return Matrix::Constant(entries_.rows(), factors(),
                            1 / square(entries_.prior().spread() * scale_.value()))
        .triangularView<Eigen::Lower>();
  }
  [[nodiscard]] double mean() const override { return entries_.prior().centre() * scale_.value(); }
  [[nodiscard]] double excess(const Matrix& loadings) const override {
    return entries_.prior().isGaussian() ? 0 : entries_.excess(loadings / scale_.value());
  }
  [[nodiscard]] std::function<double(double)> entryDensity(Index /*factor*/) const override {
    return [this, scale = scale_.value()](double loading) {
      return entries_.prior().logDensity(loading / scale);
    };
  }
  Scale* commonScale() override { return &scale_; }

  [[nodiscard]] Index dimension() const override { return entries_.dimension(); }
  void learn(const LoadingColumns& curvature, float rate) override { entries_.learn(curvature, rate); }
  void begin() override {
    entries_.begin(Eigen::VectorXf::Constant(factors(), static_cast<float>(scale_.value())));
  }
  void leap(const LoadingColumns& gradient, Leap& leap) override { entries_.leap(gradient, leap); }
  void undo() override { entries_.undo(); }
  [[nodiscard]] double logPrior() const override { return entries_.logPrior(); }

  void exchange(Archive& archive) override {
    entries_.exchange(archive);
    scale_.exchange(archive);
  }
  void record(Recorder& recorder, const std::string& suffix) const override {
    recorder.add("sigma_L" + suffix, scale_.value());
  }

 private:
  Field entries_;
  Scale scale_;
};

// One factor, on which every species loads the scale, or 1 without one.
class ConstantLoadings final : public Loadings {
 public:
  ConstantLoadings(const std::optional<Scale>& scale, Index species) : scale_(scale), species_(species) {}

  [[nodiscard]] double value() const { return scale_ ? scale_->value() : 1; }

  [[nodiscard]] Shape shape() const override { return Shape::Constant; }
  [[nodiscard]] Index factors() const override { return 1; }
  void write(Eigen::Ref<FloatMatrix> columns) const override {
    columns.topRows(species_).setConstant(static_cast<float>(value()));
  }
  [[nodiscard]] Matrix get() const override { return Matrix::Constant(species_, 1, value()); }
  void set(const Matrix& /*loadings*/) override {}
  [[nodiscard]] Matrix precisions() const override { return Matrix::Zero(species_, 1); }
  Scale* commonScale() override { return scale_ ? &*scale_ : nullptr; }

  [[nodiscard]] Index dimension() const override { return 0; }
  void learn(const LoadingColumns& /*curvature*/, float /*rate*/) override {}
  void begin() override {}
  void leap(const LoadingColumns& /*gradient*/, Leap& /*leap*/) override {}
  void undo() override {}
  [[nodiscard]] double logPrior() const override { return 0; }

  void exchange(Archive& archive) override {
    if (scale_) scale_->exchange(archive);
  }

 private:
  std::optional<Scale> scale_;
  Index species_;
};

}  // namespace sympatry
