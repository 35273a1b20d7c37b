#include "specrank/posterior.hpp"

#include "specrank/dense.hpp"

namespace specrank {

Posterior::Posterior(const PairTable& table, const Features* features, Model description,
                     Team& team)
    : model(std::move(description)),
      features_(features),
      team_(team),
      product_(table, team),
      loss_(table),
      own_size_(model.own ? table.players() : 0),
      feature_size_(features ? features->columns() : 0) {
  Index columns = 0;
  for (const Block& block : model.features) {
    require(block.size >= 0, "a block has a negative size");
    columns += block.size;
  }
  require(columns == feature_size_, "the priors do not fit the covariates");
  require(!features || features->rows() == table.players(), "the covariates need one row a player");
  require(model.flip >= 0 && model.flip < 0.5, "the flip probability must be in [0, 0.5)");
  theta_ = Vector::Zero(own_size_ + feature_size_ + has_home());
  scores_ = Vector::Zero(table.players());
  read_precisions();
}

void Posterior::read_precisions() {
  precisions_.resize(size());
  if (model.own) precisions_.head(own_size_).setConstant(model.own->precision);
  Index at = own_size_;
  for (const Block& block : model.features) {
    precisions_.segment(at, block.size).setConstant(block.precision);
    at += block.size;
  }
  if (has_home()) precisions_[at] = model.home_precision;
  require(precisions_.allFinite() && (precisions_.array() >= 0).all(),
          "a penalty is negative or not finite");
}

Vector Posterior::scores_of(VectorIn parameters) const {
  if (!features_) return own_size_ ? Vector(parameters.head(own_size_)) : Vector(0 * scores_);
  Vector scores = features_->times(parameters.segment(own_size_, feature_size_), team_);
  if (own_size_) scores += parameters.head(own_size_);
  return scores;
}

Vector Posterior::parameters_of(VectorIn by_player) const {
  Vector out(size());
  out.head(own_size_) = by_player.head(own_size_);
  if (features_) {
    out.segment(own_size_, feature_size_) = features_->transposed_times(by_player, team_);
  }
  if (has_home()) out[size() - 1] = 0;
  return out;
}

void Posterior::start_from(VectorIn scores, double home) {
  require(scores.size() == scores_.size() && scores.allFinite() && std::isfinite(home),
          "the start needs one finite score a player");
  theta_.setZero();
  if (features_) {
    // A ridge regression of the scores on Φ, in which u is the residual.
    const double trust = own_size_ ? model.own->precision : 1e4;
    Matrix normal = trust * features_->gram(team_);
    normal.diagonal() =
        normal.diagonal() * (1 + 1e-6) + precisions_.segment(own_size_, feature_size_);
    const Matrix root = inverse_root(normal, team_);
    theta_.segment(own_size_, feature_size_) =
        root * (root.transpose() * (trust * features_->transposed_times(scores, team_)));
  }
  scores_ = scores_of(theta_);
  if (own_size_) {
    theta_.head(own_size_) = scores - scores_;
    scores_ = scores;
  }
  if (has_home()) theta_[size() - 1] = home;
  evaluated_ = false;
}

void Posterior::refresh() {
  read_precisions();
  evaluate();
  prepare_preconditioner();
}

void Posterior::evaluate() {
  loss_.evaluate(scores_, home(), model.flip, variance, expected_curvature, team_);
  evaluated_ = true;
}

double Posterior::objective() const {
  return loss_.value + precisions_.dot(theta_.cwiseAbs2()) / 2;
}

Vector Posterior::hessian_times(VectorIn direction) {
  const Vector moved = scores_of(direction);
  Vector pull = product_.laplacian(loss_.curvature.data(), moved);
  const double home_step = has_home() ? direction[size() - 1] : 0;
  if (has_home()) pull += home_step * loss_.home_cross;
  Vector out = parameters_of(pull);
  if (has_home()) out[size() - 1] = loss_.home_cross.dot(moved) + loss_.home_curvature * home_step;
  out += precisions_.cwiseProduct(direction);
  return out;
}

// The preconditioner is the Hessian with the Laplacian replaced by its diagonal D. Eliminating u,
// whose prior precision is α, leaves Φᵀ diag(αD / (D + α)) Φ plus the priors for β.
void Posterior::prepare_preconditioner() {
  const auto d = loss_.information.array();
  if (own_size_) own_inverse_ = (d + model.own->precision + 1e-200).inverse();
  if (!features_) return;
  const Vector weights =
      own_size_ ? Vector(model.own->precision * d * own_inverse_.array()) : loss_.information;
  // A large Gram matrix costs more than a step, and is kept while its weights keep their shape.
  const bool cheap = weights.size() * feature_size_ * feature_size_ < 3'000'000;
  double growth = gram_.size() ? weights.sum() / gram_weights_.sum() : 0;
  if (cheap || !gram_.size() ||
      !((weights - growth * gram_weights_).lpNorm<1>() < 0.15 * weights.sum())) {
    gram_ = features_->weighted_gram(weights, team_);
    gram_weights_ = weights;
    growth = 1;
  }
  Matrix schur = growth * gram_;
  schur.diagonal() = schur.diagonal() * (features_->single() ? 1 + 1e-5 : 1 + 1e-9) +
                     precisions_.segment(own_size_, feature_size_);
  schur_root_ = inverse_root(schur, team_);
}

Vector Posterior::precondition(const Vector& residual) const {
  Vector out(size());
  auto own = out.head(own_size_);
  own = own_inverse_.cwiseProduct(residual.head(own_size_));
  if (features_) {
    auto beta = out.segment(own_size_, feature_size_);
    beta = residual.segment(own_size_, feature_size_);
    if (own_size_) beta -= features_->transposed_times(loss_.information.cwiseProduct(own), team_);
    beta = schur_root_ * (schur_root_.transpose() * beta);
    if (own_size_) {
      own.array() -=
          own_inverse_.array() * loss_.information.array() * features_->times(beta, team_).array();
    }
  }
  if (has_home()) {
    out[size() - 1] =
        residual[size() - 1] / (loss_.home_information + model.home_precision + 1e-200);
  }
  // Shifting every score changes no match, and the diagonal is a poor model of that direction.
  // The mode has Σu = 0, so the search stays there.
  if (own_size_) own.array() -= own.mean();
  return out;
}

Vector Posterior::determined_shares() const {
  if (!features_) return {};
  const auto posterior_variance = schur_root_.rowwise().squaredNorm().array();
  return 1 - precisions_.segment(own_size_, feature_size_).array() * posterior_variance;
}

double Posterior::evidence() {
  if (!evaluated_) refresh();
  double penalty = 0;
  if (own_size_) {
    // An averaged loss already pays for the spread of u, so only its divergence from the prior is
    // left.
    const Eigen::ArrayXd ratio = model.own->precision * own_inverse_.array();
    penalty -= ratio.log().sum() + (variance.size() ? (1 - ratio).sum() : 0);
  }
  if (features_) {
    penalty -= 2 * schur_root_.diagonal().array().abs().log().sum() +
               precisions_.segment(own_size_, feature_size_).array().log().sum();
  }
  return -objective() - penalty / 2;
}

Vector Posterior::solve_hessian(const Vector& rhs, double relative_tolerance) {
  Vector x = Vector::Zero(size()), residual = rhs;
  const auto preconditioned = [&] {
    if (own_size_) residual.head(own_size_).array() -= residual.head(own_size_).mean();
    return precondition(residual);
  };
  Vector direction = preconditioned();
  double energy = residual.dot(direction);
  const double goal = relative_tolerance * relative_tolerance * energy;
  for (int k = 0; k < 2'000 && energy > goal && energy > 0; ++k) {
    const Vector image = hessian_times(direction);
    const double curvature = direction.dot(image);
    if (!(curvature > 1e-10 * energy)) return k == 0 ? direction : x;
    x += energy / curvature * direction;
    residual -= energy / curvature * image;
    const Vector next = preconditioned();
    const double next_energy = residual.dot(next);
    direction = next + next_energy / energy * direction;
    energy = next_energy;
  }
  return x;
}

double Posterior::step(double accuracy) {
  if (!evaluated_) refresh();
  Vector gradient = parameters_of(loss_.gradient);
  if (has_home()) gradient[size() - 1] = loss_.home_gradient;
  gradient += precisions_.cwiseProduct(theta_);
  const Vector direction = solve_hessian(-gradient, accuracy), moved = scores_of(direction);
  ++steps;
  last_change =
      std::max(moved.lpNorm<Eigen::Infinity>(), has_home() ? std::abs(direction[size() - 1]) : 0);
  if (!std::isfinite(last_change)) throw ConvergenceError("the likelihood has no finite maximum");

  // Backtracking. Near the mode the decrease is lost in rounding, and the full step is safe.
  const double before = objective(), slope = gradient.dot(direction);
  const double reach = 10 + scores_.lpNorm<Eigen::Infinity>();
  const double rounding = loss_.table.single() ? 1e-7 : 1e-13;
  double taken = 0;
  for (double length = std::min(1.0, reach / last_change);; length /= 2) {
    theta_ += (length - taken) * direction;
    scores_ += (length - taken) * moved;
    taken = length;
    evaluated_ = false;
    if (length * last_change < 1e-2) return last_change;
    evaluate();
    if (objective() <= before + 1e-4 * length * slope + rounding * std::abs(before)) break;
  }
  prepare_preconditioner();
  return last_change;
}

void Posterior::solve(double tolerance) {
  if (loss_.table.single() || (features_ && features_->single()))
    tolerance = std::max(tolerance, 1e-4);
  double change = 1;
  for (int k = 0; k < 200; ++k) {
    // Solve each step no better than its quadratic model, or the goal, deserves.
    const double accuracy = std::clamp(std::max(change / 10, tolerance / change), 1e-4, 0.1);
    change = step(accuracy);
    if (change * std::max(accuracy, change) <= tolerance) return;  // the error that it leaves
  }
  throw ConvergenceError("Newton's method did not converge; use a larger penalty");
}

}  // namespace specrank
