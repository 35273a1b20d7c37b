#include "inference/laplace.hpp"

#include "linalg/dense.hpp"
#include "linalg/eigensolver.hpp"

namespace specrank {
namespace {

constexpr Index kMostSolved = 20;
constexpr double kMeanError = 0.015, kWorstError = 0.07;  // of a sampled deviation

}  // namespace

Uncertainty laplace(Posterior& posterior, int samples, std::uint64_t seed) {
  posterior.expected_curvature = true;
  PlayerEffects* const players = posterior.model.players.get();
  if (players) players->coupling = 0;
  posterior.refresh();
  const auto level_of = [&](const Vector& x) { return (players ? players->lasts(x) : x).mean(); };
  const Index own = players ? players->size() : 0, shared = posterior.size() - own;
  Vector scores = Vector::Zero(posterior.scores().size());
  const auto centred_scores = [&](VectorIn parameters) -> Vector {
    const Vector moved = posterior.scores_of(parameters);
    return moved.array() - level_of(moved);
  };
  const auto levels = [&](const Matrix& root) {
    Vector out(root.cols());
    for (Index j = 0; j < out.size(); ++j) out[j] = level_of(posterior.scores_of(root.col(j)));
    return out;
  };

  if (samples == 0) {
    const Operator hessian = [&](VectorIn x) { return posterior.hessian_times(x); };
    Matrix dense = to_dense(hessian, posterior.size());
    // With one effect a player their common level may be free; fixing it changes no centred score.
    if (players && own == players->players()) {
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
  if (own) scores += players->prior().variances(posterior.pool());

  // H⁻¹·noise has covariance H⁻¹. A player's effects, given all else, are known to have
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
      players->prior().solve(noise.head(own), known, posterior.pool());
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
