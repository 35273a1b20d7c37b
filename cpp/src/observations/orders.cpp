// Plackett–Luce: each place goes to one of those who remain, with chances in proportion to e^η.
//
// Call that choice a stage, and the sum of e^η over those who remain its total. All derivatives are
// running sums over the stages, so an event costs time in proportion to its size.
//
// A tie of m takes m stages, in which the tied are each still there with the shares 1, (m - 1)/m,
// ..., 1/m (Efron, 1977). Those who are last together are never chosen, unless nobody beat them.
#include <cmath>

#include "observations/observation.hpp"

namespace specrank {
namespace {

class Orders : public Observation {
 public:
  Orders(const Entries& events, const double* weights)
      : events_(events),
        weights_(weights),
        strength_(events.size()),
        rest_(events.size()),
        reach_(events.size()),
        inverse_(events.size()),
        curvature_(events.count) {
    slope.resize(events.size());
    information.resize(events.size());
  }

  // The averaged loss is ℓ(κη)/κ, as for wins, with κ for two of the event's usual doubt.
  double evaluate(const Vector& eta, const Vector& doubt, const Point&, ThreadPool& pool) override {
    return pool.sum<double>(events_.count, piece(), [&](Index first, Index length) {
      double loss = 0;
      for (Index e = first; e < first + length; ++e) {
        const Index begin = events_.starts[e], size = events_.starts[e + 1] - begin;
        double variance = 0;
        for (Index i = begin; doubt.size() && i < begin + size; ++i) variance += doubt[i];
        const double kappa = tempering(2 * variance / double(size));
        const double weight = weights_ ? weights_[e] : 1;
        curvature_[e] = weight * kappa;
        loss += weight / kappa * evaluate_event(e, eta, kappa, weight);
      }
      return loss;
    });
  }

  // Each stage adds p∘(v - p·v), where p holds its chances.
  Vector hessian_times(Vector moved, ThreadPool& pool) const override {
    Vector out(moved.size());
    pool.split(events_.count, piece(), [&](Index first, Index length) {
      for (Index e = first; e < first + length; ++e) {
        const Index last = events_.starts[e + 1];
        double sum = 0;
        for (Index i = last - 1; i >= events_.starts[e]; --i)
          out[i] = sum += strength_[i] * moved[i];
        spread(e, out, [&](const Tie& tie, Index stage) {
          const double below = tie.end < last ? out[tie.end] : 0;
          return (below + tie.share(stage) * (out[tie.begin] - below)) * inverse_[stage];
        });
        for (Index i = events_.starts[e]; i < last; ++i) {
          out[i] = curvature_[e] * (reach_[i] * moved[i] - out[i]);
        }
      }
    });
    return out;
  }

  // Each stage draws a player by its chances p. ±(that player - p) has the stage's covariance.
  Vector noise(Stream stream) const override {
    Vector out(strength_.size()), drawn = Vector::Zero(strength_.size());
    for (Index e = 0; e < events_.count; ++e) {
      const Index last = events_.starts[e + 1];
      spread(e, out, [&](const Tie& tie, Index stage) {
        const std::uint64_t bits = scramble(scramble(stream.key) + stage);
        const double below = tie.end < last ? rest_[tie.end] : 0, sign = stream(stage);
        double at = double(bits >> 11) * 0x1p-53 / inverse_[stage];
        if (at > below) at = below + (at - below) / tie.share(stage);
        const double* next = std::partition_point(rest_.data() + tie.begin + 1, rest_.data() + last,
                                                  [&](double rest) { return rest > at; });
        drawn[next - rest_.data() - 1] += sign;
        return sign;
      });
      for (Index i = events_.starts[e]; i < last; ++i) {
        out[i] = std::sqrt(curvature_[e]) * (drawn[i] - out[i]);
      }
    }
    return out;
  }

 private:
  // The entries [begin, end) share a place, and take the stages [begin, begin + stages).
  struct Tie {
    Index begin, end, stages;
    double share(Index stage) const { return double(end - stage) / double(end - begin); }
  };

  Index piece() const { return std::max<Index>(8'192 * events_.count / events_.size(), 1); }

  template <class Visit>
  void each_tie(Index e, const Visit& visit) const {
    const Index first = events_.starts[e], last = events_.starts[e + 1];
    const double* place = events_.values;
    for (Index begin = first, end; begin < last; begin = end) {
      for (end = begin + 1; end < last && place[end] == place[begin];) ++end;
      const bool all_drew = begin == first && std::isfinite(place[begin]);
      visit(Tie{begin, end, end < last ? end - begin : all_drew ? end - begin - 1 : 0});
    }
  }

  // Sets out[i] to the sum, over the stages, of entry i's chance there times term(tie, stage).
  // A term may read what `out` held for its own tie and later ones.
  template <class Term>
  void spread(Index e, Vector& out, const Term& term) const {
    double earlier = 0;
    each_tie(e, [&](const Tie& tie) {
      double own = earlier;
      for (Index stage = tie.begin; stage < tie.begin + tie.stages; ++stage) {
        const double value = term(tie, stage) * inverse_[stage];
        own += tie.share(stage) * value;
        earlier += value;
      }
      for (Index i = tie.begin; i < tie.end; ++i) out[i] = strength_[i] * own;
    });
  }

  double evaluate_event(Index e, const Vector& eta, double kappa, double weight) {
    const Index first = events_.starts[e], last = events_.starts[e + 1];
    double top = -INFINITY, rest = 0, loss = 0, squares = 0;
    for (Index i = first; i < last; ++i) top = std::max(top, eta[i]);
    for (Index i = last - 1; i >= first; --i) {
      strength_[i] = std::exp(std::max(kappa * (eta[i] - top), -300.0));
      rest_[i] = rest += strength_[i];
    }
    each_tie(e, [&](const Tie& tie) {
      const double below = tie.end < last ? rest_[tie.end] : 0;
      const double chosen = double(tie.stages) / double(tie.end - tie.begin);
      double tied = 0, own_squares = squares;
      for (Index i = tie.begin; i < tie.end; ++i) tied += strength_[i];
      for (Index stage = tie.begin; stage < tie.begin + tie.stages; ++stage) {
        const double share = tie.share(stage),
                     inverse = inverse_[stage] = 1 / (below + share * tied);
        loss -= std::log(inverse);
        own_squares += share * share * inverse * inverse;
        squares += inverse * inverse;
      }
      for (Index i = tie.begin; i < tie.end; ++i) {
        loss -= chosen * kappa * (eta[i] - top);
        slope[i] = -chosen;
        information[i] = -strength_[i] * strength_[i] * own_squares;
      }
    });
    spread(e, reach_, [](const Tie&, Index) { return 1.0; });
    for (Index i = first; i < last; ++i) {
      slope[i] = weight * (slope[i] + reach_[i]);
      information[i] = curvature_[e] * std::max(information[i] + reach_[i], 0.0);
    }
    return loss;
  }

  Entries events_;
  const double* weights_;
  // By entry: e^η; its sum from there on; how often it is expected to be chosen; and 1 / the total
  // of the stage of that number.
  Vector strength_, rest_, reach_, inverse_;
  Vector curvature_;  // by event
};

}  // namespace

std::unique_ptr<Observation> observe_orders(const Entries& events, const double* weights) {
  return std::make_unique<Orders>(events, weights);
}

}  // namespace specrank
