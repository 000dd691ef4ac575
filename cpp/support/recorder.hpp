// Gathers a chain's draws, as the Quantity list of src/spec/sampling.ts.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "support/part.hpp"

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
    if (next_ == quantities_.size()) {
      quantities_.push_back({name, shape, growsWithSites});
      quantities_.back().name.insert(std::min(name.find('.'), name.size()), suffix_);
    }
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

  // What `record` adds is named as that part's.
  template <class Record>
  void addPart(const Part& part, const Record& record) {
    suffix_ = part.suffix;
    record();
    suffix_.clear();
  }

  // For a shape that ends in the species: a quantity for each of `parts`, which divide them.
  template <class Cells>
  void addBySpecies(const std::string& name, std::initializer_list<Index> shape, const Cells& cells,
                    bool growsWithSites = false) {
    if (parts == nullptr || parts->size() < 2) return add(name, shape, cells, growsWithSites);
    const Eigen::MatrixXf all = cells.matrix().template cast<float>();
    const Index columns = columnsOf(*parts);
    const Eigen::Map<const Eigen::MatrixXf> byColumn(all.data(), columns, all.size() / columns);
    for (const Part& part : *parts) {
      addPart(part, [&] { add(name, shape, byColumn.middleRows(part.first, part.count), growsWithSites); });
      quantities_[next_ - 1].shape.back() = part.count;
    }
  }

  const Parts* parts = nullptr;

  std::vector<Quantity>& quantities() { return quantities_; }

 private:
  std::vector<Quantity> quantities_;
  Index draws_;
  Index siteDraws_;
  std::size_t next_ = 0;
  bool withSites_ = true;
  std::string suffix_;
};

}  // namespace sympatry
