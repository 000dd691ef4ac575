// A chain's state as little-endian bytes. One `exchange` method per class serves both directions.
#pragma once

#include <cstring>
#include <vector>

#include "support/matrix.hpp"

namespace sympatry {

// Saved fits hold chain states, so a change to any `exchange` needs a new version and a reader for the old.
constexpr int kStateVersion = 2;

class Archive {
 public:
  Archive() = default;
  explicit Archive(std::span<const std::uint8_t> source) : source_(source), reading_(true) {}

  [[nodiscard]] bool isReading() const { return reading_; }
  std::vector<std::uint8_t> takeBytes() { return std::move(written_); }
  void finish() const { check(source_.empty()); }

  void number(double& value) {
    bytes(&value, sizeof value);
    check(std::isfinite(value));
  }

  void whole(int& value, int least, int most) {
    bytes(&value, sizeof value);
    check(value >= least && value <= most);
  }

  // The array has its size already, from the model.
  template <class Array>
  void cells(Array& array) {
    using Scalar = std::remove_reference_t<decltype(*array.data())>;
    const auto size = static_cast<Index>(array.size());
    bytes(array.data(), size * sizeof(Scalar));
    if (reading_) check(Eigen::Map<const Eigen::VectorX<Scalar>>(array.data(), size).allFinite());
  }

  void check(bool holds) const {
    require(holds || !reading_, "A saved chain is damaged or belongs to another model. Start the run again.");
  }

  int version = kStateVersion;

 private:
  void bytes(void* data, std::size_t size) {
    if (size == 0) return;
    if (reading_) {
      check(size <= source_.size());
      std::memcpy(data, source_.data(), size);
      source_ = source_.subspan(size);
    } else {
      written_.resize(written_.size() + size);
      std::memcpy(written_.data() + written_.size() - size, data, size);
    }
  }

  std::span<const std::uint8_t> source_;
  std::vector<std::uint8_t> written_;
  bool reading_ = false;
};

}  // namespace sympatry
