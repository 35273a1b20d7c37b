#include "inference/evidence.hpp"

#include <cmath>
#include <deque>

#include "linalg/dense.hpp"

namespace specrank {
namespace {

constexpr int kMostRounds = 200;
constexpr double kUnseen = 1e-4;      // standard errors, below which a variance is as good as 0
constexpr double kFall = 4;           // in the logarithm of a variance that is on its way to 0
constexpr double kLongestMove = 1.5;  // in the logarithm of a hyperparameter

Score joint_score(const Posterior& posterior, Index size) {
  const Model& model = posterior.model;
  const Vector& mode = posterior.departures();
  Score all(size);
  Index at = 0;
  double shared = 1;  // the common level, and then what the players' columns explain
  for (const Term* term : posterior.terms()) {
    const Score part = term->score(mode, posterior.pool());
    const Index count = part.gradient.size();
    all.gradient.segment(at, count) = part.gradient;
    all.determined.segment(at, count) = part.determined;
    all.information.block(at, at, count, count) = part.information;
    if (term == model.columns.get()) shared += part.determined.sum();
    at += count;
  }
  // Nor do they decide the part of u that a player's cells may stand in for.
  if (const Categories* categories = posterior.categories()) {
    const double hidden = model.players->firsts(categories->added_to_players()).sum() /
                          model.players->prior().hyperparameters()[0];
    all.gradient[0] += hidden / 2, all.determined[0] -= hidden;
  }
  // Each shared parameter takes over one direction of u, which the data then do not decide (as in
  // REML).
  if (model.players && all.determined[0] > 0) {
    const double each = std::min(2 * all.information(0, 0) / all.determined[0], 1.0);
    all.gradient[0] += std::min(shared * each, all.determined[0]) / 2;
  }
  // Likewise, no match sees what all players drift by together.
  if (model.players && !model.players->is_static()) {
    all.gradient[1] += all.determined[1] / double(2 * model.players->players());
  }
  return all;
}

// Speeds up x += step(x) by Anderson's method: of the last few points, it goes on from the mix
// whose steps cancel best.
class Acceleration {
 public:
  Vector move(const Vector& x, const Vector& step, ThreadPool& pool) {
    if (points_.size() > kRemembered) points_.pop_front(), steps_.pop_front();
    Matrix moved(x.size(), points_.size()), changed = moved;
    for (Index j = 0; j < moved.cols(); ++j) {
      changed.col(j) = step - steps_[j];
      moved.col(j) = x - points_[j] + changed.col(j);
    }
    points_.push_back(x), steps_.push_back(step);
    if (moved.cols() == 0) return step;
    Matrix normal = crossed(changed, changed);
    normal.diagonal().array() =
        1.003 * normal.diagonal().array() + 1e-3 * step.squaredNorm() + 1e-20;
    const Vector mix = squared_times(inverse_root(normal, pool), changed.transpose() * step);
    const Vector mixed = step - moved * mix;
    if (mixed.dot(step) > 0) return mixed;
    points_ = {x}, steps_ = {step};
    return step;
  }

 private:
  static constexpr std::size_t kRemembered = 3;
  std::deque<Vector> points_, steps_;
};

// Fisher scoring. The messages follow the hyperparameters only in the next round, so without
// acceleration it creeps.
class Ascent {
 public:
  explicit Ascent(const Hyperprior& prior)
      : prior_(prior), size_(prior.fitted.size()), fallen_(Vector::Zero(size_)) {
    require(prior.centre.size() == size_ && prior.precision.rows() == size_ &&
                prior.precision.cols() == size_ && prior.sparsity.size() == size_ &&
                prior.mean.size() == size_ && prior.highest.size() == size_,
            "the hyperprior's parts differ in size");
  }

  // Returns how far from the maximum the hyperparameters were.
  double move(Posterior& posterior) {
    if (size_ == 0) return 0;
    Vector values = hyperparameters(posterior), logs(size_), seen(size_);
    const Score score = joint_score(posterior, values.size());
    for (Index j = 0; j < size_; ++j) {
      const Index at = prior_.fitted[j];
      require(at >= 0 && at < values.size() && values[at] > 0, "no such hyperparameter to fit");
      logs[j] = std::log(values[at]), seen[j] = std::sqrt(score.information(at, at));
    }
    const Vector newton = newton_step(score, logs, seen, posterior.pool());

    // The evidence is nearer to quadratic in a variance than in its logarithm. So a step near -1
    // says that the variance is best at 0, and what its prior ties to it falls along.
    Vector steps = Vector::Zero(size_), falls = steps;
    const auto vanishes = [&](Index j) {
      return j >= 0 && prior_.sparsity[j] > 0 && newton[j] < -0.95;
    };
    for (Index j = 0; j < size_; ++j) {
      if (vanishes(j)) {
        falls[j] = seen[j] > kUnseen ? kFall : 0;
      } else if (vanishes(j - 1) && prior_.precision(j, j - 1) < 0) {
        falls[j] = falls[j - 1];
      } else {
        steps[j] = newton[j] > 0 ? std::log1p(newton[j]) : std::max(newton[j], -kLongestMove);
      }
    }
    const Vector room = prior_.highest - logs;
    steps = steps.cwiseMin(room);
    const Vector moves = acceleration_.move(logs - fallen_, steps, posterior.pool()).cwiseMin(room);
    fallen_ -= falls;

    double distance = 0;
    for (Index j = 0; j < size_; ++j) {
      values[prior_.fitted[j]] *=
          std::exp(std::clamp(moves[j], -kLongestMove, kLongestMove) - falls[j]);
      // What the data hardly see need not settle as closely.
      const double far =
          std::max({std::abs(steps[j]), std::abs(moves[j]), std::min(falls[j], 1.0)});
      distance = std::max(distance, far * std::min(seen[j] * std::max(newton[j], 1.0), 1.0));
    }
    Index at = 0;
    for (Term* term : posterior.terms()) {
      const Index count = term->prior().hyperparameters().size();
      term->prior().set(values.segment(at, count), posterior.pool());
      at += count;
    }
    return distance;
  }

 private:
  Vector newton_step(const Score& score, const Vector& logs, const Vector& seen,
                     ThreadPool& pool) const {
    Vector gradient = prior_.precision * Vector(prior_.centre - logs);
    Matrix information = prior_.precision;
    for (Index j = 0; j < size_; ++j) {
      const Index at = prior_.fitted[j];
      for (Index i = 0; i < size_; ++i)
        information(i, j) += score.information(prior_.fitted[i], at);
      gradient[j] += score.gradient[at];
      information(j, j) += 1e-14;
      if (const double k = prior_.sparsity[j], t = seen[j]; k > 0) {
        const double beyond = std::exp(logs[j]) / prior_.mean[j];
        const double pull = beyond + k * t / (1 + t * t / (k * k));
        gradient[j] -= pull;
        // The data must pull as much harder, which makes the evidence that much more curved.
        information(j, j) +=
            2 * pull * t * t / (score.determined[at] + 1e-300) + beyond * std::min(beyond, 1.0);
      }
    }
    return squared_times(inverse_root(information, pool), gradient);
  }

  const Hyperprior& prior_;
  Index size_;
  Vector fallen_;  // which the acceleration must not take for its own moves
  Acceleration acceleration_;
};

// A player's variance is v, that of M with the information divided by 1 + δ. δ is the mean, over
// the matches, of one's information times the variance of the others in it (Bethe's correction).
// Within a match the errors are correlated, which leaves its gap the variance of v / (1 + δ).
void update_variance(Posterior& posterior, int iterations) {
  PlayerEffects& players = *posterior.model.players;
  const Loss& loss = posterior.loss();
  for (int k = 0; k < iterations; ++k) {
    players.factor(loss.information, posterior.pool());
    players.prior().variances(sized(posterior.variance, players.size()), posterior.pool());
    if (Categories* categories = posterior.categories()) {
      categories->factor(loss.information, posterior.pool());
      posterior.variance += categories->added_to_matches();
    }
    if (!posterior.model.coupled) break;
    const double before = players.coupling;
    players.coupling =
        loss.information.scores.dot(posterior.variance) / (2 * loss.shape.comparisons);
    posterior.variance /= 1 + before;
    if (std::abs(players.coupling - before) < 0.01 * (1 + before)) break;
  }
}

}  // namespace

Vector hyperparameters(const Posterior& posterior) {
  Vector all;
  for (const Term* term : posterior.terms()) {
    const Vector& part = term->prior().hyperparameters();
    all.conservativeResize(all.size() + part.size());
    all.tail(part.size()) = part;
  }
  return all;
}

Vector significance(const Posterior& posterior) {
  return joint_score(posterior, hyperparameters(posterior).size())
      .information.diagonal()
      .cwiseSqrt();
}

void fit(Posterior& posterior, const Hyperprior& hyperprior, double tolerance, double settled) {
  const bool averaged = posterior.model.averaged && posterior.model.players;
  Ascent ascent(hyperprior);
  posterior.refresh();
  if (averaged) {
    Vector known = posterior.variance;
    update_variance(posterior, 20);
    if (known.size())
      posterior.variance = std::move(known), posterior.factor();
    else
      posterior.refresh();
  }
  for (int round = 0; (averaged || hyperprior.fitted.size()) && round < kMostRounds; ++round) {
    if (round > 0) posterior.refresh();
    const double before = posterior.scores().norm();
    posterior.step(0.1);
    const double change = posterior.last_stride, distance = ascent.move(posterior);
    if (averaged) update_variance(posterior, 3);
    if (distance < settled && change <= settled * before) break;
    // What is left to move may be nothing that the scores feel.
    const double deviations = std::sqrt(posterior.variance.sum());
    if (round > 0 && distance < 20 * settled && change <= settled * deviations) break;
  }
  if (tolerance == 0) return;
  if (averaged || hyperprior.fitted.size()) posterior.refresh();
  posterior.solve(tolerance);
}

double log_evidence(Posterior& posterior) {
  posterior.refresh();
  double penalty = 0;
  for (const Term* term : posterior.terms()) penalty += term->log_ratio();
  if (posterior.variance.size()) {
    // An averaged loss has paid for the variance of u once already.
    const double delta = posterior.model.players->coupling;
    penalty += 2 * posterior.loss().shape.comparisons * (std::log1p(delta) - delta / (1 + delta)) -
               posterior.loss().information.scores.dot(posterior.variance);
  }
  return -posterior.objective() - penalty / 2;
}

}  // namespace specrank
