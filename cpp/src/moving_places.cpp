#include "specrank/moving_places.hpp"

#include <array>
#include <cmath>

#include "specrank/dense.hpp"
#include "specrank/spectrum.hpp"

namespace specrank {
namespace {

using Place = std::array<float, kMostPlaces>;
using PlacesByPeriod = std::vector<Place>;

constexpr Index kEras = 32;

void add_scaled(Place& sum, float weight, const Place& x) {
  Place result;  // a local, so that the compiler need not fear an overlap
  for (Index j = 0; j < kMostPlaces; ++j) result[j] = sum[j] + weight * x[j];
  sum = result;
}

// How opponents' places scatter around a player's, and how fast that one moves.
struct Movement {
  double noise, rate, evidence;
};

class PlaceSmoother {
 public:
  PlaceSmoother(const Timeline& timeline, RowsIn fixed, Team& team)
      : timeline_(timeline),
        rows_(timeline.arrays()),
        team_(team),
        x_(timeline.size()),
        sums_(timeline.size()),
        counts_(timeline.size()),
        eras_(timeline.size()) {
    each_match([&](Index k, Index a, Index b, float weight) {
      counts_[a] += weight, counts_[b] += weight;
      eras_[a] = eras_[b] = std::uint8_t(k * kEras / timeline.matches());
    });
    each_career([&](Index p, Index begin, Index end) {
      Place place{};
      for (Index j = 0; j < fixed.cols(); ++j) place[j] = float(fixed(p, j));
      std::fill(&x_[begin], &x_[begin] + (end - begin), place);
    });
  }

  const PlacesByPeriod& places() const { return x_; }

  // Turns the columns to the combinations that opponents share most, and returns their roughness.
  Vector sort_columns() {
    gather_opponents();
    Matrix own = Matrix::Zero(kMostPlaces, kMostPlaces), shared = own;
    for (std::size_t k = 0; k < x_.size(); ++k) {
      for (Index j = 0; j < kMostPlaces; ++j) {
        const double x = x_[k][j], weighted = counts_[k] * x;
        for (Index i = j; i < kMostPlaces; ++i) {
          own(i, j) += weighted * x_[k][i];
          shared(i, j) += x * sums_[k][i];
        }
      }
    }
    double total = 1e-300;
    for (const float count : counts_) total += count;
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
    for (Place& x : x_) {
      Place turned{};
      for (Index i = 0; i < kMostPlaces; ++i) add_scaled(turned, x[i], rows[i]);
      x = turned;
    }
    return roughness;
  }

  // From the first column. The mean places of two periods' opponents differ by their noise, and by
  // the movement between them. Comparing near periods with far ones tells the two apart.
  Movement measure() {
    gather_opponents();
    struct Moments {
      double squares = 0, fourths = 0, noise = 1e-18, time = 0;
    } near, far;
    each_career([&](Index, Index begin, Index end) {
      for (Index k = begin; k < end; ++k) {
        for (const Index j : {k + 1, k + 3, k + 6}) {
          if (j >= end || !(counts_[k] > 0 && counts_[j] > 0)) continue;
          const double step = sums_[j][0] / counts_[j] - sums_[k][0] / counts_[k];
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

  // Each career is a random walk seen through its opponents: the same elimination as in Chain.
  void smooth(const Movement& movement) {
    gather_opponents();
    std::vector<float> gains, variances;
    each_career([&](Index, Index begin, Index end) {
      gains.resize(end - begin), variances.resize(end - begin);
      double later = 0;
      for (Index k = end - 1; k >= begin; --k) {
        const double time = k > begin ? timeline_.times[k] - timeline_.times[k - 1] : INFINITY;
        const double link = movement.noise / std::max(movement.rate * time, 1e-6 * movement.noise);
        const double known = counts_[k] + later, variance = 1 / (link + known + 1e-20);
        gains[k - begin] = float(link * variance), variances[k - begin] = float(variance);
        later = link * variance * known;
        if (k > begin) add_scaled(sums_[k - 1], gains[k - begin], sums_[k]);
      }
      for (Index k = begin; k < end; ++k) {
        x_[k] = {};
        add_scaled(x_[k], variances[k - begin], sums_[k]);
        if (k > begin) add_scaled(x_[k], gains[k - begin], x_[k - 1]);
      }
    });
  }

  void remove_eras() {
    std::array<std::array<double, kMostPlaces + 1>, kEras> sums{};
    for (std::size_t k = 0; k < x_.size(); ++k) {
      for (Index j = 0; j < kMostPlaces; ++j) sums[eras_[k]][j] += counts_[k] * x_[k][j];
      sums[eras_[k]][kMostPlaces] += counts_[k];
    }
    std::array<Place, kEras> means;
    for (Index e = 0; e < kEras; ++e) {
      for (Index j = 0; j < kMostPlaces; ++j)
        means[e][j] = float(sums[e][j] / (sums[e][kMostPlaces] + 1e-300));
    }
    for (std::size_t k = 0; k < x_.size(); ++k)
      add_scaled(x_[k], counts_[k] > 0 ? -1 : 0, means[eras_[k]]);
  }

 private:
  template <class Visit>
  void each_match(const Visit& visit) const {
    for (Index k = 0; k < timeline_.matches(); ++k) {
      visit(k, rows_.a[k], rows_.b[k], rows_.wins[k] + rows_.losses[k]);
    }
    team_.poll();
  }

  template <class Visit>
  void each_career(const Visit& visit) const {
    const std::vector<std::int64_t>& starts = timeline_.starts;
    for (std::size_t p = 0; p + 1 < starts.size(); ++p)
      visit(Index(p), Index(starts[p]), Index(starts[p + 1]));
  }

  void gather_opponents() {
    std::fill(sums_.begin(), sums_.end(), Place{});
    each_match([&](Index k, Index a, Index b, float weight) {
      if (k + 8 < timeline_.matches()) {
        for (const Index next : {rows_.a[k + 8], rows_.b[k + 8]})
          prefetch(&x_[next]), prefetch(&sums_[next]);
      }
      add_scaled(sums_[a], weight, x_[b]);
      add_scaled(sums_[b], weight, x_[a]);
    });
  }

  const Timeline& timeline_;
  TimelineArrays rows_;
  Team& team_;
  PlacesByPeriod x_, sums_;
  std::vector<float> counts_;
  std::vector<std::uint8_t> eras_;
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
    for (Index j = 0; j < columns; ++j) out.values(k, j) = smoother.places()[k][j];
  }
  return out;
}

}  // namespace specrank
