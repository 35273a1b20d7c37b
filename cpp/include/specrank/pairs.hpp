// The sparse comparison matrix: one entry for each pair of players who met.
//
// Only the upper triangle is stored, since one pass can update both players of a pair. It is cut
// into square tiles, small enough that a tile's slices of a vector stay in cache and that 16 bits
// index them. Offsets have 64 bits.
#pragma once

#include <atomic>
#include <utility>
#include <vector>

#include "specrank/buffer.hpp"
#include "specrank/matches.hpp"

namespace specrank {

struct Pair {
  std::uint16_t row, column;  // within the tile
  float net;                  // Σ weight · outcome / unit, as the row player sees it
};

struct Tile {
  Index begin, end;   // its slots in the per-pair arrays
  Index row, column;  // the first player of each side
  Index band;         // row / block size
  int turn;           // how many earlier tiles write to the same columns
};

class PairTable {
 public:
  // Sums the matches of each pair: margins or their signs, and apart by home side if `by_venue`.
  PairTable(const Matches& matches, bool margins, bool by_venue, Team& team);

  // Divides each pair's sums by max(1, its weight in `totals`), which makes repeated matches
  // average. `totals` is this table, or one of the same matches under other weights.
  void average(const PairTable& totals, Team& team);

  Index players() const { return players_; }
  Index slots() const { return slots_; }  // the length of a per-pair array; some are unused
  Index size() const { return size_; }    // the slots in use
  Index bands() const { return Index(band_begin_.size()) - 1; }
  Index block() const { return Index{1} << shift_; }
  double unit() const { return unit_; }
  const Pair* pairs() const { return pairs_.data(); }
  const float* weights() const { return weights_.data(); }
  const std::int8_t* venues() const { return venues_.data(); }  // null without home sides
  const std::vector<Tile>& tiles() const { return tiles_; }

  // Calls visit(tile) for every tile. A band of rows belongs to one thread, and tiles that share
  // columns take turns in a fixed order. So `visit` may add to one array by row and to another by
  // column, without locks and with the same rounding for any number of threads.
  template <class Visit>
  void sweep(Team& team, const Visit& visit) const {
    if (size_ < kThreadedPairs) {
      return team.run(1, [&](Index) { std::for_each(tiles_.begin(), tiles_.end(), visit); });
    }
    std::vector<std::atomic<int>> turns(bands());
    team.run(bands(), [&](Index band) {
      for (Index t = band_begin_[band]; t < band_begin_[band + 1]; ++t) {
        const Tile& tile = tiles_[t];
        std::atomic<int>& turn = turns[tile.column >> shift_];
        while (turn.load(std::memory_order_acquire) != tile.turn) std::this_thread::yield();
        visit(tile);
        turn.store(tile.turn + 1, std::memory_order_release);
      }
    });
  }

  // For each player, the sum of its halves of term(slot, i, j) -> {for i, for j}.
  template <class Term>
  Vector totals(Team& team, const Term& term) const {
    Vector by_row = Vector::Zero(players_), by_column = Vector::Zero(players_);
    sweep(team, [&](const Tile& tile) {
      for (Index k = tile.begin; k < tile.end; ++k) {
        const Index i = tile.row + pairs_[k].row, j = tile.column + pairs_[k].column;
        const auto [first, second] = term(k, i, j);
        by_row[i] += first;
        by_column[j] += second;
      }
    });
    by_row += by_column;
    return by_row;
  }

 private:
  static constexpr Index kThreadedPairs = 30'000;

  std::vector<Index> scatter(const Matches& matches, bool margins, Team& team);
  void merge_repeats(bool weighted, Team& team);

  Index players_, slots_, size_ = 0;
  int shift_;
  double unit_ = 1;  // the largest margin: dividing by it keeps any scale within a float's range
  Buffer<Pair> pairs_;
  Buffer<float> weights_;
  Buffer<std::int8_t> venues_;
  std::vector<Tile> tiles_;
  std::vector<Index> band_begin_;
};

}  // namespace specrank
