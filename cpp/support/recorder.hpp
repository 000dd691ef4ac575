// Gathers a chain's draws, as the Quantity list of src/spec/sampling.ts.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "support/matrix.hpp"

namespace sympatry {

class Recorder {
 public:
  struct Quantity {
    std::string name;
    std::vector<Index> shape;
    bool growsWithSites;
    Index count = 0;
    std::vector<float> values = {};
  };

  // The numbers of draws to make room for.
  explicit Recorder(Index draws = 0, Index siteDraws = 0) : draws_(draws), siteDraws_(siteDraws) {}

  // Every draw adds the same quantities in the same order.
  void beginDraw(bool withSites) {
    next_ = 0;
    withSites_ = withSites;
  }

  // The cells are taken column by column, so the last index of `shape` runs down the rows.
  template <class Cells>
  void add(const std::string& name, std::initializer_list<Index> shape, const Cells& cells,
           bool growsWithSites = false) {
    if (next_ == quantities_.size()) quantities_.push_back({name, shape, growsWithSites});
    Quantity& quantity = quantities_[next_++];
    if (growsWithSites && !withSites_) return;
    if (quantity.count == 0) quantity.values.reserve(cells.size() * (growsWithSites ? siteDraws_ : draws_));
    const std::size_t start = quantity.values.size();
    quantity.values.resize(start + cells.size());
    Eigen::Map<Eigen::MatrixXf>(quantity.values.data() + start, cells.rows(), cells.cols()) =
        cells.matrix().template cast<float>();
    ++quantity.count;
  }

  void add(const std::string& name, double value) { add(name, {}, Eigen::Matrix<double, 1, 1>(value)); }

  std::vector<Quantity>& quantities() { return quantities_; }

 private:
  std::vector<Quantity> quantities_;
  Index draws_;
  Index siteDraws_;
  std::size_t next_ = 0;
  bool withSites_ = true;
};

}  // namespace sympatry
