#include "specrank/moving_places.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "specrank/dense.hpp"
#include "specrank/spectrum.hpp"

namespace specrank {
namespace {

using Place = std::array<float, kMostPlaces>;
struct alignas(64) Line : Place {};  // so that reaching for a place costs one cache line

constexpr Index kEras = 32, kRun = 4'096;  // players in a thread's turn
constexpr Index kMostSampled = 150'000;    // periods that moments are taken from

void add_scaled(Place& sum, float weight, const Place& x) {
  Place result;  // a local, so that the compiler need not fear an overlap
  for (Index j = 0; j < kMostPlaces; ++j) result[j] = sum[j] + weight * x[j];
  sum = result;
}

// Whom each period met.
class Opponents {
 public:
  explicit Opponents(const Timeline& timeline)
      : counts(timeline.size()),
        eras(timeline.size()),
        starts_(timeline.size() + 2, 0),
        met_(2 * timeline.matches() + kAhead) {
    const TimelineArrays rows = timeline.arrays();
    const Index matches = timeline.matches();
    for (Index k = 0; k < matches; ++k) ++starts_[rows.a[k] + 2], ++starts_[rows.b[k] + 2];
    std::partial_sum(&starts_[0], &starts_[0] + timeline.size() + 2, &starts_[0]);
    for (Index k = 0, era = 0; k < matches; ++k) {
      if (k + 16 < matches) {
        for (const std::int32_t* side : {rows.a, rows.b}) {
          prefetch(&starts_[side[k + 16] + 1]), prefetch(&met_[starts_[side[k + 8] + 1]]);
        }
      }
      const float weight = rows.wins[k] + rows.losses[k];
      while (k * kEras >= (era + 1) * matches) ++era;
      for (const auto& [own, other] : {std::pair{rows.a[k], rows.b[k]}, {rows.b[k], rows.a[k]}}) {
        met_[starts_[own + 1]++] = {other, weight};
        eras[own] = std::uint8_t(era);
      }
    }
    std::fill_n(&met_[2 * matches], kAhead, Meeting{0, 0});
    for (Index k = 0; k < timeline.size(); ++k) {
      for (std::uint32_t i = starts_[k]; i < starts_[k + 1]; ++i) counts[k] += met_[i].weight;
    }
  }

  Place sum(Index period, const Line* places) const {
    Place total{};
    for (std::uint32_t i = starts_[period]; i < starts_[period + 1]; ++i) {
      prefetch(places + met_[i + kAhead].period);
      add_scaled(total, met_[i].weight, places[met_[i].period]);
    }
    return total;
  }

  std::vector<float> counts;
  std::vector<std::uint8_t> eras;

 private:
  static constexpr Index kAhead = 24;
  struct Meeting {
    std::int32_t period;
    float weight;
  };
  Buffer<std::uint32_t> starts_;
  Buffer<Meeting> met_;
};

// How opponents' places scatter around a player's, and how fast that one moves.
struct Movement {
  double noise, rate, evidence;
};

class PlaceSmoother {
 public:
  PlaceSmoother(const Timeline& timeline, RowsIn fixed, Team& team)
      : timeline_(timeline),
        team_(team),
        opponents_(timeline),
        counts_(opponents_.counts),
        x_(timeline.size()),
        next_(timeline.size()) {
    team_.split(fixed.rows(), kRun, [&](Index first, Index length) {
      for (Index p = first; p < first + length; ++p) {
        Line place{};
        for (Index j = 0; j < fixed.cols(); ++j) place[j] = float(fixed(p, j));
        std::fill(&x_[timeline.starts[p]], &x_[0] + timeline.starts[p + 1], place);
      }
    });
  }

  const Place& place(Index period) const { return x_[period]; }

  // Turns the columns to the combinations that opponents share most, and returns their roughness.
  Vector sort_columns() {
    Matrix own = Matrix::Zero(kMostPlaces, kMostPlaces), shared = own;
    double total = 1e-300;
    each_sampled_career([&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        const Place sum = opponents_.sum(k, x_.data());
        total += counts_[k];
        for (Index j = 0; j < kMostPlaces; ++j) {
          const double x = x_[k][j], weighted = counts_[k] * x;
          for (Index i = j; i < kMostPlaces; ++i) {
            own(i, j) += weighted * x_[k][i];
            shared(i, j) += x * sum[i];
          }
        }
      }
    });
    for (Index j = 0; j < kMostPlaces; ++j) {
      for (Index i = 0; i < j; ++i) own(i, j) = own(j, i), shared(i, j) = shared(j, i);
    }
    const Matrix root = inverse_root(own, team_, 1e-5);
    if (root.cols() == 0) return {};
    const Matrix projected = shared * root;
    const Spectrum found = decompose(root.transpose() * projected, team_);
    const Matrix turn = root * found.vectors;
    std::array<Place, kMostPlaces> rows{};
    Vector roughness(turn.cols());
    for (Index j = 0, from = turn.cols() - 1; from >= 0; ++j, --from) {
      for (Index i = 0; i < kMostPlaces; ++i) rows[i][j] = float(std::sqrt(total) * turn(i, from));
      roughness[j] = std::clamp(1 - found.values[from], 0.0, 1.0);
    }
    each_period([&](Index k) {
      Line turned{};
      for (Index i = 0; i < kMostPlaces; ++i) add_scaled(turned, x_[k][i], rows[i]);
      x_[k] = turned;
    });
    return roughness;
  }

  // From the first column. The mean places of two periods' opponents differ by their noise, and by
  // the movement between them. Comparing near periods with far ones tells the two apart.
  Movement measure() {
    std::vector<float> means;
    struct Moments {
      double squares = 0, fourths = 0, noise = 1e-18, time = 0;
    } near, far;
    each_sampled_career([&](Index begin, Index end) {
      means.clear();
      for (Index k = begin; k < end; ++k) {
        means.push_back(counts_[k] > 0 ? opponents_.sum(k, x_.data())[0] / counts_[k] : 0);
      }
      for (Index k = begin; k < end; ++k) {
        for (const Index j : {k + 1, k + 3, k + 6}) {
          if (j >= end || !(counts_[k] > 0 && counts_[j] > 0)) continue;
          const double step = means[j - begin] - means[k - begin];
          Moments& m = j == k + 1 ? near : far;
          m.squares += step * step, m.fourths += step * step * step * step;
          m.noise += 1 / counts_[j] + 1 / counts_[k];
          m.time += timeline_.times[j] - timeline_.times[k];
        }
      }
    });
    const double scale = far.noise / near.noise, excess = far.squares - scale * near.squares;
    const double longer = far.time - scale * near.time;
    const double rate = std::max(longer > 0 ? excess / longer : 0, 1e-30);
    const double noise =
        std::max(near.squares - rate * near.time, near.squares / 4) / near.noise + 1e-9;
    const double doubt = std::sqrt(far.fourths + scale * scale * near.fourths + 1e-300);
    return {noise, rate, longer > 0 ? excess / doubt : 0};
  }

  void smooth(const Movement& movement) {
    team_.split(players(), kRun, [&](Index first, Index length) {
      const std::int64_t* starts = timeline_.starts.data();
      for (Index k = starts[first]; k < starts[first + length]; ++k) {
        next_[k] = {opponents_.sum(k, x_.data())};
      }
      std::vector<Step> steps;
      for (Index p = first; p < first + length; ++p) {
        smooth_career(starts[p], starts[p + 1], movement, steps);
      }
    });
    std::swap(x_, next_);
  }

  void remove_eras() {
    const std::vector<std::uint8_t>& eras = opponents_.eras;
    const Matrix sums =
        team_.sum<Matrix>(timeline_.size(), 1 << 14, [&](Index first, Index length) {
          std::array<Place, kEras> places{};
          Matrix part = Matrix::Zero(kMostPlaces + 1, kEras);
          for (Index k = first; k < first + length; ++k) {
            add_scaled(places[eras[k]], counts_[k], x_[k]);
            part(kMostPlaces, eras[k]) += counts_[k];
          }
          for (Index e = 0; e < kEras; ++e) std::copy_n(places[e].data(), kMostPlaces, &part(0, e));
          return part;
        });
    std::array<Place, kEras> means;
    for (Index e = 0; e < kEras; ++e) {
      for (Index j = 0; j < kMostPlaces; ++j) {
        means[e][j] = float(sums(j, e) / (sums(kMostPlaces, e) + 1e-300));
      }
    }
    each_period([&](Index k) { add_scaled(x_[k], counts_[k] > 0 ? -1 : 0, means[eras[k]]); });
  }

 private:
  struct Step {
    float gain, variance;
  };

  Index players() const { return Index(timeline_.starts.size()) - 1; }

  // A career is a random walk seen through its opponents: the same elimination as in Chain.
  void smooth_career(Index begin, Index end, const Movement& movement, std::vector<Step>& steps) {
    steps.resize(end - begin);
    double later = 0;
    for (Index k = end - 1; k >= begin; --k) {
      const double time = k > begin ? timeline_.times[k] - timeline_.times[k - 1] : INFINITY;
      const double link = movement.noise / std::max(movement.rate * time, 1e-6 * movement.noise);
      const double known = counts_[k] + later, variance = 1 / (link + known + 1e-20);
      steps[k - begin] = {float(link * variance), float(variance)};
      later = link * variance * known;
      if (k > begin) add_scaled(next_[k - 1], steps[k - begin].gain, next_[k]);
    }
    for (Index k = begin; k < end; ++k) {
      Line place{};
      add_scaled(place, steps[k - begin].variance, next_[k]);
      if (k > begin) add_scaled(place, steps[k - begin].gain, next_[k - 1]);
      next_[k] = place;
    }
  }

  template <class Visit>
  void each_period(const Visit& visit) const {
    team_.split(timeline_.size(), 1 << 14, [&](Index first, Index length) {
      for (Index k = first; k < first + length; ++k) visit(k);
    });
  }

  // By a hash, since ids may follow the ladder or take turns between divisions.
  template <class Visit>
  void each_sampled_career(const Visit& visit) const {
    const std::uint64_t stride = players() < 5'000 ? 1 : timeline_.size() / kMostSampled + 1;
    for (Index p = 0; p < players(); ++p) {
      if (scramble(p) % stride == 0) visit(timeline_.starts[p], timeline_.starts[p + 1]);
    }
    team_.poll();
  }

  const Timeline& timeline_;
  Team& team_;
  const Opponents opponents_;
  const std::vector<float>& counts_;
  Buffer<Line> x_, next_;
};

}  // namespace

MovingPlaces move_places(const Timeline& timeline, RowsIn fixed, int rounds, Index most,
                         Team& team) {
  require(fixed.rows() + 1 == Index(timeline.starts.size()) && fixed.cols() <= kMostPlaces &&
              timeline.matches() > 0 && most >= 0,
          "the places do not fit the timeline");
  PlaceSmoother smoother(timeline, fixed, team);
  smoother.remove_eras();
  Vector roughness = smoother.sort_columns();
  const Movement first = smoother.measure();
  Movement movement = first;
  for (int round = 1; round <= rounds; ++round) {
    smoother.smooth(movement);
    smoother.remove_eras();
    if (round % 4 == 0 || round == rounds) roughness = smoother.sort_columns();
    if (round % 4 == 0 && round < rounds) movement = smoother.measure();
  }
  const Index columns = std::min(most, roughness.size());
  MovingPlaces out{RowMatrix(timeline.size(), columns), roughness.head(columns), first.evidence};
  for (Index k = 0; k < timeline.size(); ++k) {
    for (Index j = 0; j < columns; ++j) out.values(k, j) = smoother.place(k)[j];
  }
  return out;
}

}  // namespace specrank
