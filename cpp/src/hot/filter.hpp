// The filter of online/filter.hpp. Every step is done for all lanes at once.
#pragma once

#include "loss.hpp"

namespace specrank::hot::SPECRANK_ISA {

class Filter {
 public:
  using Lane = Eigen::Array<float, kLanes, 1>;

  Filter(const DatedMatches& dated, const FilterSettings& settings, const FilterState& state,
         FilterSums& sums)
      : dated_(dated),
        m_(dated.matches),
        settings_(settings),
        state_(state),
        sums_(sums),
        inverse_unit_(of(settings.unit).inverse()) {}

  // Forecasts the matches [begin, end) of one date, and then learns from them.
  void play(Index begin, Index end, bool scored, float* forecasts) {
    const double time = dated_.times[begin];
    advance(state_.players[m_.players], state_.times[m_.players], time, kHomeDrift, 0);
    for (Index k = begin; k < end; ++k) {
      if (k + 8 < m_.count) {
        for (const Index p : {m_.a[k + 8], m_.b[k + 8]}) {
          prefetch(state_.players + p), prefetch(state_.times + p);
        }
      }
      each_player(k,
                  [&](Index p, float) { advance(state_.players[p], state_.times[p], time, 1, 1); });
      const Lane eta = gap(k) * tempering(doubt(k));
      forecasts[k] = eta[0];
      if (scored) score(k, eta);
    }
    for (Index size; begin < end; begin += size) {
      size = independent(begin, end);
      learn(begin, size);
    }
  }

  // Adds the scored matches that are still waiting to the sums.
  void flush() {
    for (Index k = 0; k < waiting_; ++k)
      t_.odds[k] = -bounded(t_.eta[k], -kReach<float>, kReach<float>);
    take_exp(t_.odds, waiting_);
    plain(t_, waiting_);
    Lane gradient = Lane::Zero(), hessian[kLanes];
    for (Lane& row : hessian) row.setZero();
    for (Index k = 0; k < waiting_; ++k) {
      gradient += t_.slope[k] * moves_[k];
      const Lane weighted = t_.curvature[k] * moves_[k];
      for (int l = 0; l < kLanes; ++l) hessian[l] += weighted[l] * moves_[k];
    }
    sums_.loss += sum(t_.value, waiting_);
    for (int l = 0; l < kLanes; ++l) {
      sums_.gradient[l] += gradient[l];
      for (int j = 0; j < kLanes; ++j) sums_.hessian[l][j] += hessian[l][j];
    }
    waiting_ = 0;
  }

 private:
  static constexpr Index kTogether = 8;

  static Eigen::Map<Lane> of(Lanes& lanes) { return Eigen::Map<Lane>(lanes); }
  static Eigen::Map<const Lane> of(const Lanes& lanes) { return Eigen::Map<const Lane>(lanes); }
  static Lane tempering(const Lane& variance) {
    return (1 + float(EIGEN_PI / 8) * variance).sqrt().inverse();
  }

  // With x = reversion·t, 1/(1 + x + x²/2) stands in for e^-x.
  void advance(Belief& belief, double& last, double time, float drifts, float reverts) const {
    const float elapsed = float(time - last);
    last = time;
    if (!(elapsed > 0)) return;  // or NaN, before the first match
    const Lane x = (reverts * elapsed * of(settings_.reversion)).min(1e4f);
    const Lane growth = 1 + x * (1 + 0.5f * x), decay = growth.inverse();
    const Lane gained = drifts * elapsed * of(settings_.rate) * (0.5f + 0.25f * x) * (growth + 1);
    of(belief.mean) *= decay;
    of(belief.variance) = (of(belief.variance) + gained) * decay * decay;
  }

  // Calls visit(player, share), where the share is negative on b's side.
  template <class Visit>
  void each_player(Index k, const Visit& visit) const {
    const Entries& lineups = dated_.lineups;
    if (!lineups.starts) return visit(m_.a[k], 1.0f), visit(m_.b[k], -1.0f);
    for (Index i = lineups.starts[k]; i < lineups.starts[k + 1]; ++i) {
      visit(lineups.players[i], float(lineups.values[i]));
    }
  }

  Lane doubt(Index k) const {
    Lane total = Lane::Zero();
    each_player(
        k, [&](Index p, float share) { total += share * share * of(state_.players[p].variance); });
    return total;
  }

  Lane gap(Index k) const {
    Lane eta = Lane::Zero();
    each_player(k, [&](Index p, float share) {
      eta += share * of(state_.players[p].mean);
      if (state_.offsets) eta += share * float(state_.offsets[p]);
    });
    if (m_.home) eta += float(m_.home[k]) * of(state_.players[m_.players].mean);
    for (Index j = 0; j < dated_.context.columns; ++j) {
      eta += dated_.context(k, j) * of(settings_.effects[j]);
    }
    return eta;
  }

  void score(Index k, const Lane& eta) {
    const double outcome = outcome_of(m_, k);
    const float weight = float(weight_of(m_, k));
    t_.eta[waiting_] = eta[0];
    t_.wins[waiting_] = weight * (outcome > 0 ? 1.0f : outcome < 0 ? 0.0f : 0.5f);
    t_.losses[waiting_] = weight - t_.wins[waiting_];
    moves_[waiting_] = eta - eta[0];
    if (++waiting_ == kBatch) flush();
  }

  // How many matches from `begin` on can be learned from at once, which keeps the processor from
  // waiting on each one's exponential. They share no player, and can hardly move the home
  // advantage.
  Index independent(Index begin, Index end) const {
    const double weight = m_.weight ? INFINITY : state_.weight;
    if (dated_.lineups.starts ||
        (m_.home && state_.players[m_.players].variance[0] * weight > 0.01))
      return 1;
    const std::int32_t *a = m_.a + begin, *b = m_.b + begin;
    const Index most = std::min(kTogether, end - begin);
    for (Index k = 1; k < most; ++k) {
      bool shared = false;
      for (Index j = 0; j < k; ++j) {
        shared |= (a[j] == a[k]) | (a[j] == b[k]) | (b[j] == a[k]) | (b[j] == b[k]);
      }
      if (shared) return k;
    }
    return most;
  }

  // One Newton step on each match's averaged loss, shared out by each score's variance.
  void learn(Index begin, Index size) {
    Belief& home = state_.players[m_.players];
    alignas(64) Lane variance[kTogether], kappa[kTogether], p[kTogether], slope[kTogether],
        curvature[kTogether];
    const auto venue_of = [&](Index i) -> float { return m_.home ? m_.home[begin + i] : 0; };
    for (Index i = 0; i < size; ++i) {
      variance[i] = doubt(begin + i);
      kappa[i] = tempering(variance[i] * inverse_unit_ * inverse_unit_);
    }
    for (Index i = 0; i < size; ++i) {
      p[i] = (-kappa[i] * inverse_unit_ * gap(begin + i)).max(-30.0f).min(30.0f);
    }
    take_exp(p[0].data(), size * kLanes);
    for (Index i = 0; i < size; ++i) {
      const float weight = float(weight_of(m_, begin + i) * state_.weight);
      const float share = 0.5f + 0.5f * bounded(float(outcome_of(m_, begin + i)), -1.0f, 1.0f);
      p[i] = (1 + p[i]).inverse();
      slope[i] = weight * inverse_unit_ * (share - p[i]);
      curvature[i] = weight * inverse_unit_ * inverse_unit_ * kappa[i] * p[i] * (1 - p[i]);
      const Lane total = variance[i] + venue_of(i) * venue_of(i) * of(home.variance);
      // A heavy weight moves the gap no further than a few matches' worth of surprise.
      const Lane damping = (1 + total * curvature[i]).max(0.25f * total * slope[i].abs()).inverse();
      slope[i] *= damping;
      curvature[i] *= 0.9999f * damping;
    }
    for (Index i = 0; i < size; ++i) {
      const auto move = [&](Belief& belief, float side) {
        of(belief.mean) += side * slope[i] * of(belief.variance);
        of(belief.variance) *= 1 - side * side * curvature[i] * of(belief.variance);
      };
      each_player(begin + i, [&](Index player, float side) { move(state_.players[player], side); });
      if (venue_of(i) != 0) move(home, venue_of(i));
    }
  }

  const DatedMatches& dated_;
  const Matches& m_;
  const FilterSettings& settings_;
  const FilterState& state_;
  FilterSums& sums_;
  Lane inverse_unit_, moves_[kBatch];
  Terms<float> t_;
  Index waiting_ = 0;
};

// Plays the whole dates in [begin, end), and scores those from match `first_scored` on.
inline void filter(const DatedMatches& dated, Index begin, Index end, Index first_scored,
                   const FilterSettings& settings, const FilterState& state, float* forecasts,
                   FilterSums& sums) {
  Filter filter(dated, settings, state, sums);
  for (Index next = begin; begin < end; begin = next) {
    while (next < end && dated.times[next] == dated.times[begin]) ++next;
    filter.play(begin, next, begin >= first_scored, forecasts);
  }
  filter.flush();
}

}  // namespace specrank::hot::SPECRANK_ISA
