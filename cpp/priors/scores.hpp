// A level's factors η under one of their priors. A node is a unit, or a knot of a predictive process.
#pragma once

#include <string>

#include "priors/field.hpp"
#include "random/multivariate.hpp"
#include "support/recorder.hpp"

namespace sympatry {

class Scores {
 public:
  virtual ~Scores() = default;

  [[nodiscard]] virtual const FloatMatrix& values() const = 0;  // padded nodes × factors
  [[nodiscard]] virtual Matrix get() const = 0;
  virtual void set(const Matrix& scores) = 0;
  virtual void setPadded(const FloatMatrix& scores) { set(scores.topRows(get().rows()).cast<double>()); }
  // The part of a fresh start that is too dear to spend on a chain that is about to be restored.
  virtual void start(Stream /*stream*/, Job& /*job*/) {}
  // A new factor is drawn.
  virtual void rearrange(const ColumnSources& sources, Stream& stream) = 0;

  // A factor's log prior is that of a Gaussian with this mean, plus `excess`. `gram` gives the products of
  // the columns under that Gaussian's precision; `isLike` says whether two factors have the same one.
  [[nodiscard]] virtual double mean() const { return 0; }
  [[nodiscard]] virtual Matrix gram(Index factor, const Matrix& columns) const = 0;
  // Where all factors have that same Gaussian, with mean 0: multiplies padded columns by its precision's
  // root.
  virtual void whiten(FloatMatrix& /*columns*/) const {}
  [[nodiscard]] virtual bool isLike(Index factor, Index other) const = 0;
  [[nodiscard]] virtual bool isGaussian() const { return true; }
  [[nodiscard]] virtual double excess(const Vector& /*factor*/) const { return 0; }

  [[nodiscard]] virtual Index dimension() const { return values().size(); }
  virtual void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) = 0;
  virtual void begin(Job& job) = 0;
  virtual void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) = 0;
  virtual void undo() = 0;
  [[nodiscard]] virtual double logPrior() const = 0;

  virtual void exchange(Archive& archive, Job& job) = 0;
  virtual void record(Recorder& /*recorder*/, const std::string& /*suffix*/) const {}
};

class IndependentScores : public Scores {
 public:
  IndependentScores(const Distribution& prior, Index nodes) : field_(nodes, 0, prior) {}

  Field& field() { return field_; }

  [[nodiscard]] const FloatMatrix& values() const override { return field_.values(); }
  [[nodiscard]] Matrix get() const override { return field_.get(); }
  void set(const Matrix& scores) override { field_.set(scores); }
  void rearrange(const ColumnSources& sources, Stream& stream) override {
    field_.rearrange(sources);
    Matrix scores = field_.get();
    for (Index factor = 0; factor < scores.cols(); ++factor) {
      if (sources[factor] != kNewColumn) continue;
      for (double& score : scores.col(factor))
        score = field_.prior().inside(stream.normal() * std::min(field_.prior().spread(), 1.0));
    }
    field_.set(scores);
  }

  [[nodiscard]] double mean() const override { return field_.prior().centre(); }
  [[nodiscard]] Matrix gram(Index /*factor*/, const Matrix& columns) const override {
    return crossProducts(columns) / square(field_.prior().spread());
  }
  [[nodiscard]] bool isLike(Index /*factor*/, Index /*other*/) const override { return true; }
  [[nodiscard]] bool isGaussian() const override { return field_.prior().isGaussian(); }
  [[nodiscard]] double excess(const Vector& factor) const override {
    const Distribution& prior = field_.prior();
    double total = 0;
    for (const double score : factor)
      total += prior.logDensity(score) + square((score - prior.centre()) / prior.spread()) / 2;
    return total;
  }

  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) override {
    field_.learn(curvature, rate);
  }
  void begin(Job& /*job*/) override { field_.begin(); }
  void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) override {
    field_.leap(gradient, leap);
  }
  void undo() override { field_.undo(); }
  [[nodiscard]] double logPrior() const override { return field_.logPrior(); }
  void exchange(Archive& archive, Job& /*job*/) override { field_.exchange(archive); }

 private:
  Field field_;
};

}  // namespace sympatry
