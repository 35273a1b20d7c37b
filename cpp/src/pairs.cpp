#include "specrank/pairs.hpp"

#include <cmath>
#include <numeric>

namespace specrank {
namespace {

// log₂ of a tile's side. Small tiles keep a vector's slices in cache; large ones hold enough pairs
// to repay loading them. Measured best: 4,096 at 100,000 players and 16,384 at a million.
int tile_shift(Index players, Index matches) {
  const double bits = std::log2(double(players));
  const double shift =
      matches < 30'000 ? std::ceil(bits) : std::round(std::min(0.6 * bits + 2, bits - 3));
  return std::clamp(int(shift), 0, 16);
}

}  // namespace

PairTable::PairTable(const Matches& matches, bool margins, bool by_venue, Team& team)
    : players_(matches.players), slots_(matches.count) {
  require(players_ > 0 && players_ <= INT32_MAX && slots_ >= 0, "there are no players");
  shift_ = tile_shift(players_, slots_);
  pairs_ = Buffer<Pair>(slots_);
  weights_ = Buffer<float>(slots_);
  if (by_venue && matches.home) venues_ = Buffer<std::int8_t>(slots_);

  const std::vector<Index> offsets = scatter(matches, margins && matches.outcome, team);
  const Index blocks = ((players_ - 1) >> shift_) + 1;
  std::vector<int> turns(blocks);
  for (Index band = 0; band < blocks; ++band) {
    band_begin_.push_back(tiles_.size());
    for (Index column = band; column < blocks; ++column) {
      const Index* range = &offsets[band * blocks + column];
      if (range[0] == range[1]) continue;
      tiles_.push_back(
          {range[0], range[1], band << shift_, column << shift_, band, turns[column]++});
    }
  }
  band_begin_.push_back(tiles_.size());
  merge_repeats(matches.weight != nullptr, team);
  for (const Tile& tile : tiles_) size_ += tile.end - tile.begin;
}

// A stable counting sort of the matches by tile. Returns where each tile begins.
std::vector<Index> PairTable::scatter(const Matches& input, bool margins, Team& team) {
  const int shift = shift_;
  const Index blocks = ((players_ - 1) >> shift) + 1, cells = blocks * blocks;
  const Index piece = std::max<Index>({1 << 15, slots_ / 16 + 1, cells});
  const Index tasks = (slots_ + piece - 1) / piece;
  const auto tile_of = [=](std::uint32_t a, std::uint32_t b) {
    return (std::min(a, b) >> shift) * blocks + (std::max(a, b) >> shift);
  };

  std::vector<std::vector<Index>> cursors(tasks);
  std::vector<double> largest(tasks);
  team.split(slots_, piece, [&](Index begin, Index length) {
    const Matches matches = input;
    std::vector<Index> counts(cells);
    for (Index k = begin; k < begin + length; ++k) {
      const auto [a, b] = players_of(matches, k);
      ++counts[tile_of(a, b)];
    }
    cursors[begin / piece] = std::move(counts);
    if (margins) {
      largest[begin / piece] = Vector::Map(matches.outcome + begin, length).cwiseAbs().maxCoeff();
    }
  });
  if (margins && tasks > 0) {
    unit_ = std::max(*std::max_element(largest.begin(), largest.end()), 1e-300);
  }

  std::vector<Index> offsets(cells + 1);
  for (Index cell = 0, at = 0; cell < cells; offsets[++cell] = at) {
    for (std::vector<Index>& cursor : cursors) at += std::exchange(cursor[cell], at);
  }

  team.split(slots_, piece, [&](Index begin, Index length) {
    // Locals, which the stores below cannot alias.
    const Matches matches = input;
    Index* const cursor = cursors[begin / piece].data();
    Pair* const pairs = pairs_.data();
    float* const weights = weights_.data();
    std::int8_t* const venues = venues_.data();
    const std::uint32_t mask = (1u << shift) - 1;
    const double scale = 1 / unit_;
    for (Index k = begin; k < begin + length; ++k) {
      const std::uint32_t a = matches.a[k], b = matches.b[k];
      const int side = 2 * (a < b) - 1;
      const double y = outcome_of(matches, k), w = weight_of(matches, k);
      const double net = w * (margins ? side * y * scale : side * sign(y));
      const Index slot = cursor[tile_of(a, b)]++;
      prefetch(pairs + std::min(slot + 16, matches.count));
      pairs[slot] = {std::uint16_t(std::min(a, b) & mask), std::uint16_t(std::max(a, b) & mask),
                     float(net)};
      if (matches.weight) weights[slot] = float(w);
      if (venues) venues[slot] = std::int8_t(side * sign(matches.home[k]));
    }
  });
  return offsets;
}

// Sorts each tile by row and, as a row's pairs go by, adds up those already seen in it.
void PairTable::merge_repeats(bool weighted, Team& team) {
  struct Entry {
    Pair pair;
    float weight;
    int venue;
  };
  struct Sum {
    double net, weight;  // floats would stop counting at 2²⁴
  };
  team.run(bands(), [&](Index band) {
    Tile *const first = tiles_.data() + band_begin_[band], *const last = tiles_.data() +
                                                                         band_begin_[band + 1];
    if (first == last) return;
    Index longest = 0;
    for (Tile* tile = first; tile != last; ++tile) {
      longest = std::max(longest, tile->end - tile->begin);
    }
    require(longest < INT32_MAX, "too many matches among the same few players");
    const Buffer<Entry> sorted(longest);
    const Buffer<Sum> sums(longest);
    std::vector<std::uint32_t> row_begin(block() + 1);
    const int sides = venues() ? 3 : 1;
    std::vector<std::uint32_t> seen(block() * sides);  // by column and venue: 1 + its last slot

    for (Tile* tile = first; tile != last; ++tile) {
      const auto count = std::uint32_t(tile->end - tile->begin);
      Pair* const pairs = pairs_.data() + tile->begin;
      float* const weights = weights_.data() + tile->begin;
      std::int8_t* const venues = sides > 1 ? venues_.data() + tile->begin : nullptr;

      std::fill(row_begin.begin(), row_begin.end(), 0);
      std::fill(seen.begin(), seen.end(), 0);
      for (std::uint32_t k = 0; k < count; ++k) ++row_begin[pairs[k].row + 1];
      std::partial_sum(row_begin.begin(), row_begin.end(), row_begin.begin());
      for (std::uint32_t k = 0; k < count; ++k) {
        sorted[row_begin[pairs[k].row]++] = {pairs[k], weighted ? weights[k] : 1.0f,
                                             venues ? venues[k] : 0};
      }

      std::uint32_t kept = 0, kept_before_row = 0, row = 0;
      for (std::uint32_t k = 0; k < count; ++k) {
        const Entry entry = sorted[k];
        kept_before_row += (kept - kept_before_row) & -std::uint32_t(entry.pair.row != row);
        row = entry.pair.row;
        std::uint32_t& mark = seen[entry.pair.column * sides + sides / 2 + entry.venue];
        if (mark > kept_before_row) {
          Sum& sum = sums[mark - 1];
          pairs[mark - 1].net = float(sum.net += entry.pair.net);
          weights[mark - 1] = float(sum.weight += entry.weight);
        } else {
          sums[kept] = {entry.pair.net, entry.weight};
          pairs[kept] = entry.pair;
          weights[kept] = entry.weight;
          if (venues) venues[kept] = std::int8_t(entry.venue);
          mark = ++kept;
        }
      }
      tile->end = tile->begin + kept;
    }
  });
}

void PairTable::average(const PairTable& totals, Team& team) {
  require(totals.slots_ == slots_ && totals.size_ == size_, "the tables hold different matches");
  team.split(tiles_.size(), 32, [&](Index begin, Index length) {
    for (Index t = begin; t < begin + length; ++t) {
      for (Index k = tiles_[t].begin; k < tiles_[t].end; ++k) {
        const float total = totals.weights_[k];
        if (total <= 1) continue;
        pairs_[k].net /= total;
        weights_[k] /= total;
      }
    }
  });
}

}  // namespace specrank
