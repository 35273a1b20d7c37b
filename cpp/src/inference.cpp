#include "specrank/inference.hpp"

#include "specrank/dense.hpp"
#include "specrank/eigensolver.hpp"

namespace specrank {
namespace {

// MacKay's fixed point for one block's variance: ‖θ‖² over the number of parameters that the data
// determine. A log-normal prior around the typical scale keeps a hundred matches from driving it
// to 0 or to infinity. The plain iteration creeps, so moves in one direction grow.
class ScaleFit {
 public:
  // `spread` is the variance that the block adds to a score when its precision is 1. Results
  // without an upset favour ever wider priors, so the scale stops near `widest` times the typical.
  // Returns how far, as a log ratio, the precision was from the fixed point.
  double update(Block& block, double squares, double determined, double spread, double widest) {
    if (!(block.typical_scale > 0 && spread > 0)) return 0;
    constexpr double kDoubt = 0.75;  // the prior's standard deviation of log(scale)
    const double log_ratio = std::log(spread / block.precision) / 2 - std::log(block.typical_scale);
    const double pull = log_ratio / (kDoubt * kDoubt);
    const double move = std::log((std::max(determined, 0.0) + std::max(pull, 0.0) + 1) /
                                 (squares * block.precision + std::max(-pull, 0.0) + 1));
    if (move < 0 && log_ratio > std::log(widest)) return 0;
    boost_ = move * last_move_ > 0 ? std::min(1.6 * boost_, 6.0) : std::max(boost_ / 2.5, 0.7);
    last_move_ = move;
    block.precision *= std::exp(std::clamp(boost_ * move, -1.5, 1.5));
    return std::abs(move);
  }

 private:
  double last_move_ = 0, boost_ = 2.5;
};

// Updates every fitted precision, and returns the largest move. The traces of the posterior
// covariance come from the preconditioner's model of the Hessian.
double update_precisions(Posterior& posterior, std::vector<ScaleFit>& fits) {
  Model& model = posterior.model;
  const Vector shares = posterior.determined_shares();
  const auto beta = posterior.theta().segment(posterior.own_size(), posterior.feature_size());
  double move = 0;
  Index at = 0;
  for (std::size_t b = 0; b < model.features.size(); at += model.features[b++].size) {
    const Index size = model.features[b].size;
    const double spread = posterior.features()->variance().segment(at, size).sum();
    const double determined = shares.segment(at, size).sum();
    // A block that the data hardly see need not settle as closely.
    move =
        std::max(move, std::min(1.0, std::sqrt(std::abs(determined) / 50)) *
                           fits[b].update(model.features[b], beta.segment(at, size).squaredNorm(),
                                          determined, spread, 1000));
  }
  if (model.own) {
    const auto d = posterior.loss().information.array();
    const double alpha = model.own->precision;
    // A match says less about a player when the opponent's skill is in doubt too. Ignoring that
    // shrinks the fitted scale by a third at three matches a player.
    const double doubt = (d / (d + alpha)).sum() / double(2 * posterior.loss().table.size());
    const Eigen::ArrayXd own = d / (d + alpha / (1 - std::min(doubt, 0.5)));
    // The features and the common level take over part of what the data say about u.
    const double overlap = own.square().sum() / std::max(own.sum(), 1e-300);
    const double determined = own.sum() - overlap * (shares.sum() + 1);
    const double squares = posterior.theta().head(posterior.own_size()).squaredNorm();
    move = std::max(move, fits.back().update(*model.own, squares, determined, 1, 8));
  }
  return move;
}

double coin(std::uint64_t stream, Index i) { return scramble(stream + i) & 1 ? 1.0 : -1.0; }

// A random vector whose covariance is the Hessian: each pair and each prior adds its own noise.
Vector hessian_noise(const Posterior& posterior, std::uint64_t stream) {
  const Loss& loss = posterior.loss();
  const auto kick = [&](Index k) { return coin(stream, k) * std::sqrt(loss.curvature[k]); };
  Vector noise = posterior.parameters_of(
      totals(loss.table, posterior.team(), [&](Index k) { return std::pair{kick(k), -kick(k)}; }));
  if (posterior.has_home()) {
    const auto at_home = [&](Index k) { return std::pair{kick(k) * loss.table.venues()[k], 0.0}; };
    noise[noise.size() - 1] = totals(loss.table, posterior.team(), at_home).sum();
  }
  for (Index i = 0; i < noise.size(); ++i) {
    noise[i] += coin(~stream, i) * std::sqrt(posterior.precisions()[i]);
  }
  return noise;
}

}  // namespace

void fit(Posterior& posterior, double tolerance) {
  const Model& model = posterior.model;
  const bool averaged = model.averaged && model.own;
  bool adaptive = averaged || (model.own && model.own->typical_scale > 0);
  for (const Block& block : model.features) adaptive |= block.typical_scale > 0;

  std::vector<ScaleFit> fits(model.features.size() + 1);
  const auto update_variance = [&] {
    if (!averaged) return;
    posterior.variance = (posterior.loss().information.array() + model.own->precision).inverse();
  };
  if (averaged) {
    posterior.refresh();
    update_variance();
  }
  for (int round = 0; adaptive && round < 100; ++round) {
    posterior.refresh();
    const Vector before = posterior.scores();
    posterior.step(0.1);
    const double change = (posterior.scores() - before).norm();
    const double move = update_precisions(posterior, fits);
    update_variance();
    if (move < 0.01 && change <= 0.01 * before.norm()) break;
  }
  posterior.refresh();
  posterior.solve(tolerance);
}

Spread laplace(Posterior& posterior, int samples, std::uint64_t seed) {
  posterior.expected_curvature = true;
  posterior.refresh();
  const Index own = posterior.own_size(), shared = posterior.size() - own;
  Vector scores = Vector::Zero(posterior.scores().size());

  if (samples == 0) {
    const Operator hessian = [&](VectorIn x) { return posterior.hessian_times(x); };
    Matrix dense = to_dense(hessian, posterior.size());
    // The common level of the scores may be free; fixing it changes no centred score.
    if (own) dense.topLeftCorner(own, own).array() += dense.diagonal().head(own).mean() / own;
    dense.diagonal() *= 1 + 1e-12;
    const Matrix root = inverse_root(dense, posterior.team());  // the covariance is root · rootᵀ
    for (Index j = 0; j < root.cols(); ++j) {
      scores += centred(posterior.scores_of(root.col(j))).cwiseAbs2();
    }
    return {scores.cwiseSqrt(), root.bottomRows(shared)};
  }

  // H⁻¹·noise has covariance H⁻¹. Each u's variance given the others is known to be 1/H_ii, so
  // only the rest is left to sample, which takes most of the noise out of the estimate.
  const Vector known =
      (posterior.loss().information.head(own) + posterior.precisions().head(own)).cwiseInverse();
  Matrix parameters(shared, samples);
  for (int s = 0; s < samples; ++s) {
    const Vector noise = hessian_noise(posterior, scramble(scramble(seed) + s));
    const Vector draw = posterior.solve_hessian(noise, 1e-3);
    Vector rest = centred(posterior.scores_of(draw));
    rest.head(own) -= known.cwiseProduct(noise.head(own));
    scores += rest.cwiseAbs2() / samples;
    parameters.col(s) = draw.tail(shared) / std::sqrt(samples);
  }
  scores.head(own) += known;
  return {scores.cwiseSqrt(), std::move(parameters)};
}

}  // namespace specrank
