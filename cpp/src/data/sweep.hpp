// One threaded pass over the pairs that adds up `Width` numbers for each player.
#pragma once

#include "data/pairs.hpp"
#include "hot/loops.hpp"

namespace specrank {

// Each lane adds into an array of its own, and the arrays are then summed in order. So there are
// no locks, no cache lines pass between cores, and the rounding is the same for any thread count.
template <class T, int Width = 1>
class Sweep {
 public:
  using Sums = Eigen::Matrix<double, Eigen::Dynamic, Width>;

  explicit Sweep(const PairTable& table)
      : table_(table),
        stride_((Width * table.players() + 15) / 16 * 16 + 80),  // not a multiple of a cache way
        partial_(stride_ * table.lanes().size()) {}

  // visit(lane's number, lane, sums) adds player i's number w to sums[Width * i + w].
  template <class Visit>
  Sums operator()(ThreadPool& pool, const Visit& visit) {
    const std::vector<Lane>& lanes = table_.lanes();
    pool.run(lanes.size(), [&](Index l) {
      T* sums = partial_.data() + l * stride_;
      std::fill(sums + Width * lanes[l].low, sums + Width * lanes[l].high, T(0));
      visit(l, lanes[l], sums);
    });
    Sums out(table_.players(), Width);
    pool.split(table_.players(), 1 << 13, [&](Index begin, Index length) {
      using Rows = Eigen::Matrix<T, Width, Eigen::Dynamic>;
      Rows total = Rows::Zero(Width, length);
      for (std::size_t l = 0; l < lanes.size(); ++l) {
        const Index low = std::max(begin, lanes[l].low);
        const Index high = std::min(begin + length, lanes[l].high);
        if (low >= high) continue;
        const T* part = partial_.data() + l * stride_ + Width * low;
        hot::loops<T>().add(part, Width * (high - low), &total(0, low - begin));
      }
      out.middleRows(begin, length) = total.transpose().template cast<double>();
    });
    return out;
  }

 private:
  const PairTable& table_;
  Index stride_;
  Buffer<T> partial_;
};

// For each player, the sum of its halves of term(slot) -> {for the row, for the column}.
template <class Term>
Vector totals(const PairTable& table, ThreadPool& pool, const Term& term) {
  return Sweep<double>(table)(pool, [&](Index, const Lane& lane, double* sums) {
    table.each_pair(lane, [&](Index k, Index i, Index j) {
      const auto [first, second] = term(k);
      sums[i] += first;
      sums[j] += second;
    });
  });
}

}  // namespace specrank
