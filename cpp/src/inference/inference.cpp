#include "inference/inference.hpp"

#include "linalg/dense.hpp"
#include "linalg/eigensolver.hpp"

namespace specrank {
namespace {

constexpr Index kMostSolved = 20;
constexpr double kMeanError = 0.015, kWorstError = 0.07;  // of a sampled deviation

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
  const Vector beta = posterior.coefficients();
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
    const Prior& prior = posterior.prior();
    const Eigen::ArrayXd d = prior.first_information();
    const double alpha = model.own->precision;
    // A match says less about a player when the opponent's skill is in doubt too. Ignoring that
    // shrinks the fitted scale by a third at three matches a player.
    const double doubt = posterior.loss().information.dot(prior.variances()) /
                         double(2 * posterior.loss().shape.comparisons);
    const Eigen::ArrayXd own = d / (d + alpha / (1 - std::min(doubt, 0.5)));
    // The features and the common level take over part of what the data say about u.
    const double overlap = own.square().sum() / std::max(own.sum(), 1e-300);
    const double determined = own.sum() - overlap * (shares.sum() + 1);
    const double squares = prior.firsts(posterior.own()).squaredNorm();
    move = std::max(move, fits.back().update(*model.own, squares, determined, 1, 8));
  }
  return move;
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
    posterior.variance = posterior.prior().variances();
  };
  if (averaged && !posterior.variance.size()) {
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
  const Prior& prior = posterior.prior();
  const Index own = posterior.own_size(), shared = posterior.size() - own;
  Vector scores = Vector::Zero(posterior.scores().size());
  const auto centred_scores = [&](VectorIn parameters) -> Vector {
    const Vector moved = posterior.scores_of(parameters);
    return moved.array() - prior.lasts(moved).mean();
  };
  const auto levels = [&](const Matrix& root) {
    Vector out(root.cols());
    for (Index j = 0; j < out.size(); ++j)
      out[j] = prior.lasts(posterior.scores_of(root.col(j))).mean();
    return out;
  };

  if (samples == 0) {
    const Operator hessian = [&](VectorIn x) { return posterior.hessian_times(x); };
    Matrix dense = to_dense(hessian, posterior.size());
    // With one term a player their common level may be free; fixing it changes no centred score.
    if (own == prior.players()) {
      dense.topLeftCorner(own, own).array() += dense.diagonal().head(own).mean() / own;
    }
    dense.diagonal() *= 1 + 1e-12;
    const Matrix root = inverse_root(dense, posterior.pool());  // the covariance is root · rootᵀ
    for (Index j = 0; j < root.cols(); ++j) scores += centred_scores(root.col(j)).cwiseAbs2();
    return {scores.cwiseSqrt(), levels(root), root.bottomRows(shared)};
  }

  // A few shared parameters get a solve each. The covariance that they account for is root · rootᵀ.
  const Index solved = shared <= kMostSolved ? shared : 0;
  Matrix root(posterior.size(), solved), whitener(solved, solved);
  for (Index j = 0; j < solved; ++j) {
    root.col(j) = posterior.solve_hessian(Vector::Unit(posterior.size(), own + j), 1e-3);
  }
  if (solved) {
    const Matrix covariance = root.bottomRows(solved);
    whitener = inverse_root((covariance + Matrix(covariance.transpose())) / 2, posterior.pool());
    root = multiplied(root, whitener);
  }
  for (Index j = 0; j < root.cols(); ++j) scores += centred_scores(root.col(j)).cwiseAbs2();
  if (own) scores += prior.variances();

  // H⁻¹·noise has covariance H⁻¹. A player's own terms, given all else, are known to have
  // covariance M⁻¹. So only the rest is left to sample, which takes most of the noise out.
  Matrix parameters(shared, samples);
  Vector squares = Vector::Zero(scores.size()), level = Vector::Zero(samples), known(own);
  int drawn = 0;
  while (drawn < samples) {
    const Vector noise = posterior.hessian_noise(scramble(scramble(seed) + drawn));
    Vector draw = posterior.solve_hessian(noise, 1e-3);
    if (solved) draw -= root * (whitener.transpose() * draw.tail(solved));
    Vector rest = centred_scores(draw);
    if (own) {
      prior.solve(noise.head(own), known);
      rest -= known;
    }
    squares += rest.cwiseAbs2();
    if (!solved) level[drawn] = levels(draw)[0] / std::sqrt(samples);
    parameters.col(drawn++) = draw.tail(shared) / std::sqrt(samples);
    // The sampled share of a variance, over √(2·draws), is the relative error of its root.
    const Vector errors = squares.cwiseQuotient(squares + drawn * scores) / std::sqrt(2.0 * drawn);
    const bool close = errors.mean() < kMeanError && errors.maxCoeff() < kWorstError;
    if (solved == shared && drawn >= 8 && close) break;
  }
  if (solved) parameters = root.bottomRows(solved), level = levels(root);
  return {(scores + squares / drawn).cwiseSqrt(), std::move(level), std::move(parameters)};
}

}  // namespace specrank
