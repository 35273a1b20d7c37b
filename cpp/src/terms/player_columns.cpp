#include "terms/player_columns.hpp"

#include "linalg/dense.hpp"

namespace specrank {

PlayerColumns::PlayerColumns(std::shared_ptr<const Features> features, Vector roughness,
                             std::shared_ptr<PlayerEffects> players,
                             std::shared_ptr<Independent> prior)
    : Term(std::move(prior)),
      features_(std::move(features)),
      roughness_(roughness.size() ? std::move(roughness) : Vector::Ones(size())),
      players_(std::move(players)) {
  require(features_ && features_->columns() == size() && roughness_.size() == size(),
          "the priors do not fit the covariates");
  require(!players_ || features_->rows() == players_->players(),
          "the covariates need one row a player");
}

void PlayerColumns::add_scores(VectorIn all, Vector& scores, ThreadPool& pool) const {
  scores += to_periods(features_->times(of(all), pool));
}

void PlayerColumns::add_gradient(const Gradient& gradient, Vector& all, ThreadPool& pool) const {
  of(all) += features_->transposed_times(summed(gradient.scores), pool);
}

Vector PlayerColumns::explain(VectorIn scores, ThreadPool& pool) const {
  const double trust = players_ ? 1 / players_->prior().hyperparameters()[0] : 1e4;
  Matrix normal = trust * features_->gram(pool);
  normal.diagonal() = normal.diagonal() * (1 + 1e-6) + blocks().precisions();
  const Vector firsts = players_ ? players_->firsts(scores) : Vector(scores);
  Vector moments = trust * features_->transposed_times(firsts, pool);
  if (mean.size()) moments += blocks().precisions().cwiseProduct(mean);
  return squared_times(inverse_root(normal, pool), moments);
}

// A large Gram matrix costs more than a step, and is kept while its weights keep their shape.
Matrix PlayerColumns::gram_for(const Vector& weights, ThreadPool& pool) {
  if (gram_.size() && weights.size() * size() * size() >= 3'000'000) {
    const double growth = weights.sum() / gram_weights_.sum();
    if ((weights - growth * gram_weights_).lpNorm<1>() < 0.15 * weights.sum()) {
      return growth * gram_;
    }
  }
  gram_weights_ = weights;
  return gram_ = features_->weighted_gram(weights, pool);
}

// Take the matches' Laplacian as its diagonal D. Eliminating u then leaves Φᵀ(D - DM⁻¹D)Φ for β.
// A column on which opponents stand side by side meets only the share ρ of D, its roughness. That
// is in series with u's prior, which leaves the share ρ / (ρ + (1 - ρ)·kept) of a rough column's.
void PlayerColumns::factor(const Gradient& information, ThreadPool& pool) {
  const Vector& d = players_ ? players_->prior().information() : information.scores;
  if (players_) following_ = players_->following(pool);
  const Vector weights = players_ ? players_->pulls(following_, pool).cwiseMax(0) : d;
  Matrix schur = gram_for(weights, pool);
  const double kept = (weights.sum() + 1e-300) / (d.sum() + 1e-300);
  const Vector share =
      roughness_.array() / (roughness_.array() + (1 - roughness_.array()) * kept + 1e-300);
  for (Index j = 0; j < size(); ++j) {
    const double whole = schur(j, j);
    schur.col(j) = share[j] * share.cwiseProduct(schur.col(j));
    schur(j, j) = share[j] * whole * (features_->single() ? 1 + 1e-5 : 1 + 1e-9);
  }
  schur.diagonal() += blocks().precisions();
  root_ = inverse_root(schur, pool);
}

void PlayerColumns::precondition(const Vector& all, Vector& out, ThreadPool& pool) const {
  Vector beta = of(all);
  if (players_) {
    const Vector taken = summed(players_->prior().information().cwiseProduct(players_->of(out)));
    beta -= roughness_.cwiseProduct(features_->transposed_times(taken, pool));
  }
  of(out) = beta = squared_times(root_, beta);
  if (!players_) return;
  players_->of(out) -=
      following_.cwiseProduct(to_periods(features_->times(roughness_.cwiseProduct(beta), pool)));
}

double PlayerColumns::log_ratio() const {
  return -2 * root_.diagonal().array().abs().log().sum() -
         blocks().precisions().array().log().sum();
}

// Γ = I - Q^½·covariance·Q^½ is what the data decide. Its trace and its squares give the score.
Score PlayerColumns::score(const Vector& all, ThreadPool&) const {
  const Vector roots = blocks().precisions().cwiseSqrt();
  const Matrix scaled = root_.transpose() * roots.asDiagonal();
  Matrix decided = -crossed(scaled, scaled);
  decided.diagonal().array() += 1;
  Score out(prior().hyperparameters().size());
  out.determined = blocks().block_sums(decided.diagonal());
  out.gradient =
      (blocks().block_sums(roots.cwiseProduct(of(all)).cwiseAbs2()) - out.determined) / 2;
  Matrix halves(size(), out.gradient.size());
  for (Index j = 0; j < size(); ++j)
    halves.row(j) = blocks().block_sums(decided.col(j).cwiseAbs2());
  for (Index b = 0; b < halves.cols(); ++b) {
    out.information.col(b) = blocks().block_sums(halves.col(b)) / 2;
  }
  return out;
}

}  // namespace specrank
