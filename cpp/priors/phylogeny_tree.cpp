// Whitens by Felsenstein's independent contrasts. With D the tips' depths and Σ the shared path lengths,
// D^½ Q D^½ = ρΣ + (1 − ρ)D is Brownian motion on the same tree, with other edge lengths.
#include "priors/phylogeny.hpp"

namespace sympatry {
namespace {

using Four = Eigen::Array4d;

class TreePhylogeny final : public Phylogeny {
 public:
  TreePhylogeny(const Value& spec, Index species) : Phylogeny(spec, species) {
    const auto parents = spec["parents"].array<std::int32_t>();
    const Vector lengths = readVector(spec["lengths"], std::ssize(parents));
    const std::vector<int> tips = readIndices(spec["tips"], species, std::ssize(parents));
    Vector depths = Vector::Zero(lengths.size());
    std::vector<int> slots(parents.size(), -1);  // the species whose place holds a node's mean
    for (Index j = 0; j < species; ++j) spec["tips"].expect(std::exchange(slots[tips[j]], j) < 0, "distinct");
    for (Index node = 1; node < lengths.size(); ++node) {
      spec.expect(
          parents[node] >= 0 && parents[node] < node && slots[parents[node]] < 0 && lengths[node] >= 0,
          "a tree with parents before children, species at leaves and no negative length");
      depths[node] = depths[parents[node]] + lengths[node];
    }
    const Vector tipDepths = depths(tips);
    const double height = tipDepths.maxCoeff();
    spec.expect(tipDepths.minCoeff() > 0 && std::isfinite(height),
                "a tree whose species are all below the root");
    rootDepths_ = (tipDepths / height).cwiseSqrt();
    for (Index node = lengths.size() - 1; node > 0; --node) {
      if (slots[node] < 0) continue;
      int& above = slots[parents[node]];
      if (above < 0) above = slots[node];
      edges_.push_back({above, slots[node], lengths[node] / height});
      if (above != slots[node]) merges_.push_back({above, slots[node]});
    }
    rootSlot_ = slots[0];
    contrasts_.resize(grid_.size());
    for (int rho = 0; rho < grid_.size(); ++rho) prepare(rho);
  }

  void whiten(int rho, Matrix& columns) const override {
    inFours(columns, [&](std::vector<Four>& x) { contrast(rho, x); });
  }

  void solve(int rho, Matrix& columns) const override {
    inFours(columns, [&](std::vector<Four>& x) {
      contrast(rho, x);
      x[rootSlot_] *= contrasts_[rho].back().scale;
      for (std::size_t at = merges_.size(); at-- > 0;) {
        const auto [kept, merged] = merges_[at];
        const auto [pull, scale] = contrasts_[rho][at];
        x[merged] = scale * x[merged] + pull * x[kept];
        x[kept] -= x[merged];
      }
      for (Index j = 0; j < rootDepths_.size(); ++j) x[j] *= rootDepths_[j];
    });
  }

 private:
  struct Merge {
    int kept;
    int merged;
  };
  struct Edge {
    int kept;
    int child;
    double length;
  };
  struct Contrast {
    double pull;   // the merged mean's share in the new one
    double scale;  // 1 / the contrast's sd
  };

  void prepare(int rho) {
    const double share = grid_.values[rho];
    const Eigen::ArrayXd depths = rootDepths_.array().square();
    Vector variances = (1 - share) * depths;
    auto& contrasts = contrasts_[rho];
    double logDeterminant = -depths.log().sum();
    double least = kInfinity;
    const auto add = [&](double pull, double variance, double depth) {
      contrasts.push_back({pull, 1 / std::sqrt(variance)});
      logDeterminant += std::log(variance);
      least = std::min(least, variance / depth);
    };
    for (const auto& [kept, child, length] : edges_) {
      variances[child] += share * length;
      if (kept == child) continue;
      const double total = variances[kept] + variances[child];
      add(variances[kept] / total, total, depths[child]);
      variances[kept] *= variances[child] / total;
    }
    add(0, variances[rootSlot_], depths.minCoeff());
    if (!(least > kSingular * 1e-3) || !std::isfinite(logDeterminant)) return dropSingular(rho);
    logDeterminants_[rho] = logDeterminant;

    auto diagonal = inverseDiagonals_.col(rho);
    diagonal[rootSlot_] = square(contrasts.back().scale);
    for (std::size_t at = merges_.size(); at-- > 0;) {
      const auto [kept, merged] = merges_[at];
      const auto [pull, scale] = contrasts[at];
      diagonal[merged] = square(pull) * diagonal[kept] + square(scale);
      diagonal[kept] = square(1 - pull) * diagonal[kept] + square(scale);
    }
    diagonal.array() *= depths;
  }

  void contrast(int rho, std::vector<Four>& x) const {
    for (Index j = 0; j < rootDepths_.size(); ++j) x[j] *= rootDepths_[j];
    for (std::size_t at = 0; at < merges_.size(); ++at) {
      const auto [kept, merged] = merges_[at];
      const auto [pull, scale] = contrasts_[rho][at];
      const Four gap = x[merged] - x[kept];
      x[kept] += pull * gap;
      x[merged] = scale * gap;
    }
    x[rootSlot_] *= contrasts_[rho].back().scale;
  }

  // The walk over the tree is serial, so the lanes go to the columns.
  template <class Transform>
  static void inFours(Matrix& columns, const Transform& transform) {
    std::vector<Four> x(columns.rows(), Four::Zero());
    for (Index first = 0; first < columns.cols(); first += 4) {
      const auto column = [&](Index lane) { return &columns(0, std::min(first + lane, columns.cols() - 1)); };
      const std::array<double*, 4> lanes{column(0), column(1), column(2), column(3)};
      for (Index j = 0; j < columns.rows(); ++j)
        x[j] = Four(lanes[0][j], lanes[1][j], lanes[2][j], lanes[3][j]);
      transform(x);
      for (Index lane = 0; lane < 4; ++lane) {
        for (Index j = 0; j < columns.rows(); ++j) lanes[lane][j] = x[j][lane];
      }
    }
  }

  Vector rootDepths_;  // D^½
  std::vector<Edge> edges_;
  std::vector<Merge> merges_;
  int rootSlot_ = 0;
  std::vector<std::vector<Contrast>> contrasts_;  // by ρ: one for each merge, then the root's
};

}  // namespace

std::unique_ptr<Phylogeny> phylogenyFromTree(const Value& spec, Index species) {
  return std::make_unique<TreePhylogeny>(spec, species);
}

}  // namespace sympatry
