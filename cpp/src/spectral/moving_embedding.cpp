#include "spectral/moving_embedding.hpp"

#include <cmath>

#include "hot/loops.hpp"
#include "linalg/multivector.hpp"

namespace specrank {
namespace {

constexpr Index kEras = 32, kRun = 512;  // players in a thread's turn
constexpr Index kMostSampled = 150'000;  // periods that moments are taken from
constexpr Index kPeriodsPerTask = 1 << 14;

auto place_of(Line& line) { return Eigen::Array<float, kMostPlaces, 1>::MapAligned(line.at); }

// Whom each period met, how often, and in which era it ended.
struct Opponents {
  Opponents(const Matches& rows, ThreadPool& pool)
      : graph(rows.players), counts(rows.players), eras(rows.players) {
    const Index matches = rows.count;
    pool.run(2, [&](Index task) {
      if (task == 0) return link(rows, matches);
      for (Index k = 0, era = 0; k < matches; ++k) {
        while (k * kEras >= (era + 1) * matches) ++era;
        for (const std::int32_t period : {rows.a[k], rows.b[k]}) {
          counts[period] += float(weight_of(rows, k));
          eras[period] = std::uint8_t(era);
        }
      }
    });
  }

  void link(const Matches& rows, Index matches) {
    for (Index k = 0; k < matches; ++k) graph.count(rows.a[k], rows.b[k]);
    graph.allot();
    for (Index k = 0; k < matches; ++k) {
      if (k + 16 < matches) {
        for (const std::int32_t* side : {rows.a, rows.b}) {
          graph.expect_start(side[k + 16]), graph.expect_edge(side[k + 8]);
        }
      }
      graph.add(rows.a[k], rows.b[k], float(weight_of(rows, k)));
    }
  }

  Graph graph;
  std::vector<float> counts;
  std::vector<std::uint8_t> eras;
};

// How opponents' places scatter around a player's, and how fast that one moves.
struct Movement {
  double noise, rate;
};

// Squared differences between the mean places of two periods' opponents.
struct Differences {
  double squares = 0, noise = 1e-18, time = 0;
};

class PlaceSmoother {
 public:
  PlaceSmoother(const Periods& periods, const Matches& rows, RowsIn fixed, ThreadPool& pool)
      : periods_(periods),
        pool_(pool),
        opponents_(rows, pool),
        counts_(opponents_.counts),
        x_(periods.size()),
        next_(periods.size()),
        steps_(periods.size()) {
    pool_.split(fixed.rows(), kRun, [&](Index first, Index length) {
      for (Index p = first; p < first + length; ++p) {
        Line place{};
        for (Index j = 0; j < fixed.cols(); ++j) place.at[j] = float(fixed(p, j));
        std::fill(&x_[periods.starts[p]], &x_[0] + periods.starts[p + 1], place);
      }
    });
    // By a hash, since ids may follow the ladder or take turns between divisions.
    const std::uint64_t stride = players() < 5'000 ? 1 : periods.size() / kMostSampled + 1;
    for (Index p = 0; p < players(); ++p) {
      if (scramble(p) % stride == 0) sampled_.push_back(p);
    }
  }

  const Line& place(Index period) const { return x_[period]; }

  // Turns the columns to the combinations that opponents share most, and returns their roughness.
  Vector sort_columns() {
    const Moments moments =
        pool_.sum<Moments>(sampled_.size(), kRun, [&](Index first, Index length) {
          Moments part;
          each_sampled_career(first, length, [&](Index begin, Index end, const Line* sums) {
            part.add(&x_[begin], sums, &counts_[begin], end - begin);
          });
          return part;
        });
    const Spectrum found = moments.ritz(1e-5, pool_);
    if (!found.values.size()) return {};
    double total = 1e-300;
    for (const Index p : sampled_) {
      for (Index k = periods_.starts[p]; k < periods_.starts[p + 1]; ++k) total += counts_[k];
    }
    turn(x_, periods_.size(), std::sqrt(total) * found.vectors, pool_);
    return (1 - found.values.array()).max(0.0).min(1.0);
  }

  // From the first column. The mean places of two periods' opponents differ by their noise, and by
  // the movement between them. Comparing near periods with far ones tells the two apart.
  Movement measure() {
    Differences near, far;
    each_sampled_career(0, sampled_.size(), [&](Index begin, Index end, const Line* sums) {
      const auto mean = [&](Index k) { return sums[k - begin].at[0] / counts_[k]; };
      for (Index k = begin; k < end; ++k) {
        for (const Index j : {k + 1, k + 3, k + 6}) {
          if (j >= end || !(counts_[k] > 0 && counts_[j] > 0)) continue;
          const double step = mean(j) - mean(k);
          Differences& m = j == k + 1 ? near : far;
          m.squares += step * step;
          m.noise += 1 / counts_[j] + 1 / counts_[k];
          m.time += periods_.times[j] - periods_.times[k];
        }
      }
    });
    const double scale = far.noise / near.noise, excess = far.squares - scale * near.squares;
    const double longer = far.time - scale * near.time;
    const double rate = std::max(longer > 0 ? excess / longer : 0, 1e-30);
    const double noise =
        std::max(near.squares - rate * near.time, near.squares / 4) / near.noise + 1e-9;
    return {noise, rate};
  }

  // A career is a random walk seen through its opponents: the same elimination as in Chain.
  void expect(const Movement& movement) {
    pool_.split(players(), kRun, [&](Index first, Index length) {
      for (Index p = first; p < first + length; ++p) {
        double later = 0;
        for (Index begin = periods_.starts[p], k = periods_.starts[p + 1] - 1; k >= begin; --k) {
          const double time = k > begin ? periods_.times[k] - periods_.times[k - 1] : INFINITY;
          const double link =
              movement.noise / std::max(movement.rate * time, 1e-6 * movement.noise);
          const double known = counts_[k] + later, variance = 1 / (link + known + 1e-20);
          steps_[k] = {float(link * variance), float(variance)};
          later = link * variance * known;
        }
      }
    });
  }

  void smooth() {
    pool_.split(players(), kRun, [&](Index first, Index length) {
      const Index begin = periods_.starts[first], end = periods_.starts[first + length];
      sum_opponents(begin, end, &next_[begin]);
      hot::loops().solve_chains(&next_[begin], end - begin, &steps_[begin]);
    });
    std::swap(x_, next_);
  }

  void remove_eras() {
    const std::vector<std::uint8_t>& eras = opponents_.eras;
    const Matrix sums =
        pool_.sum<Matrix>(periods_.size(), kPeriodsPerTask, [&](Index first, Index length) {
          Line places[kEras] = {};
          Matrix part = Matrix::Zero(kMostPlaces + 1, kEras);
          for (Index k = first; k < first + length; ++k) {
            place_of(places[eras[k]]) += counts_[k] * place_of(x_[k]);
            part(kMostPlaces, eras[k]) += counts_[k];
          }
          for (Index e = 0; e < kEras; ++e) std::copy_n(places[e].at, kMostPlaces, &part(0, e));
          return part;
        });
    Line means[kEras] = {};
    for (Index e = 0; e < kEras; ++e) {
      for (Index j = 0; j < kMostPlaces; ++j) {
        means[e].at[j] = float(sums(j, e) / (sums(kMostPlaces, e) + 1e-300));
      }
    }
    pool_.split(periods_.size(), kPeriodsPerTask, [&](Index first, Index length) {
      for (Index k = first; k < first + length; ++k) {
        if (counts_[k] > 0) place_of(x_[k]) -= place_of(means[eras[k]]);
      }
    });
  }

 private:
  Index players() const { return Index(periods_.starts.size()) - 1; }

  void sum_opponents(Index begin, Index end, Line* out) const {
    hot::loops().mix_rows(opponents_.graph.arrays(), begin, end, x_.data(), {}, out);
  }

  // Calls visit(begin, end, the sums of those periods' opponents' places).
  template <class Visit>
  void each_sampled_career(Index first, Index length, const Visit& visit) const {
    std::vector<Line> sums;
    for (Index s = first; s < first + length; ++s) {
      const Index begin = periods_.starts[sampled_[s]], end = periods_.starts[sampled_[s] + 1];
      sums.resize(end - begin);
      sum_opponents(begin, end, sums.data());
      visit(begin, end, sums.data());
    }
    pool_.poll();
  }

  const Periods& periods_;
  ThreadPool& pool_;
  const Opponents opponents_;
  const std::vector<float>& counts_;
  std::vector<Index> sampled_;  // players
  Multivector x_, next_;
  Buffer<ChainStep> steps_;
};

}  // namespace

MovingPlaces move_places(const Periods& periods, const Matches& rows, RowsIn fixed, int rounds,
                         Index most, ThreadPool& pool) {
  require(fixed.rows() + 1 == Index(periods.starts.size()) && fixed.cols() <= kMostPlaces &&
              rows.players == periods.size() && rows.count > 0 && most >= 0,
          "the places do not fit the periods");
  require_sound(rows, pool);
  PlaceSmoother smoother(periods, rows, fixed, pool);
  smoother.remove_eras();
  Vector roughness = smoother.sort_columns();
  for (int round = 1; round <= rounds; ++round) {
    if (round % 4 == 1) smoother.expect(smoother.measure());
    smoother.smooth();
    smoother.remove_eras();
    if (round % 4 == 0 || round == rounds) roughness = smoother.sort_columns();
  }
  const Index columns = std::min(most, roughness.size());
  MovingPlaces out{RowMatrix(periods.size(), columns), roughness.head(columns)};
  pool.split(columns ? periods.size() : 0, kPeriodsPerTask, [&](Index begin, Index length) {
    for (Index k = begin; k < begin + length; ++k) {
      std::copy_n(smoother.place(k).at, columns, &out.values(k, 0));
    }
  });
  return out;
}

}  // namespace specrank
