#include "inference/posterior.hpp"

#include "linalg/dense.hpp"

namespace specrank {
namespace {

constexpr Index kLong = 1 << 15;  // entries of a vector that repay a thread's turn

double dot(const Vector& x, const Vector& y, ThreadPool& pool) {
  return pool.sum<double>(
      x.size(), kLong, [&](Index at, Index n) { return x.segment(at, n).dot(y.segment(at, n)); });
}

}  // namespace

Posterior::Posterior(Loss& loss, Prior& prior, const Features* features, Model description,
                     ThreadPool& pool)
    : model(std::move(description)),
      loss_(loss),
      prior_(prior),
      features_(features),
      pool_(pool),
      own_size_(model.own ? loss.shape.scores : 0),
      feature_size_(features ? features->columns() : 0),
      effect_size_(loss.shape.effects) {
  Index columns = 0;
  for (const Block& block : model.features) {
    require(block.size >= 0, "a block has a negative size");
    columns += block.size;
  }
  roughness_ = model.roughness.size() ? model.roughness : Vector::Ones(feature_size_);
  require(columns == feature_size_ && roughness_.size() == feature_size_,
          "the priors do not fit the covariates");
  require(!features || features->rows() == prior.players(), "the covariates need one row a player");
  require(model.effect_precision.rows() == effect_size_ &&
              model.effect_precision.cols() == effect_size_,
          "the priors do not fit the effects");
  require(model.lapse >= 0 && model.lapse < 0.5, "the lapse probability must be in [0, 0.5)");
  theta_ = Vector::Zero(own_size_ + feature_size_ + effect_size_);
  scores_ = Vector::Zero(loss.shape.scores);
  read_precisions();
}

void Posterior::read_precisions() {
  const auto checked = [](double precision) {
    require(precision >= 0 && std::isfinite(precision), "a penalty is negative or not finite");
    return precision;
  };
  if (model.own) prior_.set_precision(checked(model.own->precision));
  feature_precisions_.resize(feature_size_);
  Index at = 0;
  for (const Block& block : model.features) {
    feature_precisions_.segment(at, block.size).setConstant(checked(block.precision));
    at += block.size;
  }
  for (Index j = 0; j < effect_size_; ++j) checked(model.effect_precision(j, j));
}

Vector Posterior::scores_of(VectorIn parameters) const {
  if (!features_) return own_size_ ? Vector(parameters.head(own_size_)) : Vector(0 * scores_);
  Vector scores =
      prior_.spread(features_->times(parameters.segment(own_size_, feature_size_), pool_));
  if (own_size_) scores += parameters.head(own_size_);
  return scores;
}

void Posterior::add_pull(const Gradient& pull, Vector& parameters) const {
  pool_.split(own_size_, kLong,
              [&](Index at, Index n) { parameters.segment(at, n) += pull.scores.segment(at, n); });
  parameters.tail(effect_size_) += pull.effects;
  if (!features_) return;
  parameters.segment(own_size_, feature_size_) +=
      features_->transposed_times(prior_.gather(pull.scores), pool_);
}

Vector Posterior::prior_times(VectorIn parameters) const {
  Vector out(size());
  if (own_size_) prior_.times(parameters.head(own_size_), out.head(own_size_));
  out.segment(own_size_, feature_size_) =
      feature_precisions_.cwiseProduct(parameters.segment(own_size_, feature_size_));
  for (Index j = 0; j < effect_size_; ++j) {
    out[size() - effect_size_ + j] =
        model.effect_precision.col(j).dot(parameters.tail(effect_size_));
  }
  return out;
}

void Posterior::start_from(VectorIn scores, VectorIn effects) {
  require(scores.size() == scores_.size() && effects.size() == effect_size_ && scores.allFinite() &&
              effects.allFinite(),
          "the start needs a finite value for each score and effect");
  theta_.setZero();
  if (features_) {
    // A ridge regression of the first scores on Φ, in which u is the residual.
    const double trust = own_size_ ? model.own->precision : 1e4;
    Matrix normal = trust * features_->gram(pool_);
    normal.diagonal() = normal.diagonal() * (1 + 1e-6) + feature_precisions_;
    const Matrix root = inverse_root(normal, pool_);
    const Vector moments = trust * features_->transposed_times(prior_.firsts(scores), pool_);
    theta_.segment(own_size_, feature_size_) = squared_times(root, moments);
  }
  scores_ = scores_of(theta_);
  if (own_size_) {
    theta_.head(own_size_) = scores - scores_;
    scores_ = scores;
  }
  theta_.tail(effect_size_) = effects;
  evaluated_ = false;
}

void Posterior::refresh() {
  read_precisions();
  evaluate();
  prepare_preconditioner();
}

void Posterior::evaluate() {
  loss_.evaluate({scores_, effects(), variance, model.lapse, expected_curvature});
  evaluated_ = true;
}

double Posterior::objective() const { return loss_.value + theta_.dot(prior_times(theta_)) / 2; }

Vector Posterior::hessian_times(VectorIn direction) {
  Vector out = prior_times(direction);
  const auto effects = direction.tail(effect_size_);
  add_pull(own_size_ && !features_ ? loss_.hessian_times(direction.head(own_size_), effects)
                                   : loss_.hessian_times(scores_of(direction), effects),
           out);
  return out;
}

Vector Posterior::hessian_noise(std::uint64_t stream) {
  Vector out(size());
  if (own_size_) out.head(own_size_) = prior_.noise(~stream);
  for (Index i = own_size_; i < size(); ++i) out[i] = coin(~stream, i);
  out.segment(own_size_, feature_size_).array() *= feature_precisions_.array().sqrt();
  // With WᵀAW = I, AW is a root of A.
  const Matrix root =
      multiplied(model.effect_precision, inverse_root(model.effect_precision, pool_));
  out.tail(effect_size_) = root * Vector(out.tail(root.cols()));
  add_pull(loss_.noise(stream), out);
  return out;
}

// The preconditioner is the Hessian with the matches' Laplacian replaced by its diagonal D.
// Eliminating u leaves Φᵀ(D - DM⁻¹D)Φ plus the priors for β. A column on which opponents stand
// side by side meets only the share ρ of D, its roughness.
void Posterior::prepare_preconditioner() {
  const Vector& d = loss_.information;
  if (own_size_) prior_.factor(d);
  if (effect_size_) {
    Matrix curvature = loss_.effect_information + model.effect_precision;
    curvature.diagonal().array() += 1e-200;
    effect_root_ = inverse_root(curvature, pool_);
  }
  if (!features_) return;
  Vector weights = d;
  if (own_size_) {  // D - DM⁻¹D = QM⁻¹D, which subtracts nothing.
    following_.resize(own_size_);
    prior_.solve(d, following_);
    prior_.times(following_, weights);
  }
  weights = prior_.gather(std::move(weights)).cwiseMax(0);
  // A large Gram matrix costs more than a step, and is kept while its weights keep their shape.
  const bool cheap = weights.size() * feature_size_ * feature_size_ < 3'000'000;
  double growth = gram_.size() ? weights.sum() / gram_weights_.sum() : 0;
  if (cheap || !gram_.size() ||
      !((weights - growth * gram_weights_).lpNorm<1>() < 0.15 * weights.sum())) {
    gram_ = features_->weighted_gram(weights, pool_);
    gram_weights_ = weights;
    growth = 1;
  }
  Matrix schur = growth * gram_;
  if (model.roughness.size()) {
    const Vector whole =
        schur.diagonal() * (d.sum() / std::max(weights.sum(), 1e-300));  // ≈ diag(ΦᵀDΦ)
    for (Index j = 0; j < feature_size_; ++j) {
      schur.col(j) = roughness_[j] * roughness_.cwiseProduct(schur.col(j));
      schur(j, j) += roughness_[j] * (1 - roughness_[j]) * whole[j];
    }
  }
  schur.diagonal() =
      schur.diagonal() * (features_->single() ? 1 + 1e-5 : 1 + 1e-9) + feature_precisions_;
  schur_root_ = inverse_root(schur, pool_);
}

Vector Posterior::precondition(const Vector& residual) const {
  Vector out(size());
  auto own = out.head(own_size_);
  if (own_size_) prior_.solve(residual.head(own_size_), own);
  if (features_) {
    Vector beta = residual.segment(own_size_, feature_size_);
    if (own_size_) {
      const Vector taken = prior_.gather(loss_.information.cwiseProduct(own));
      beta -= roughness_.cwiseProduct(features_->transposed_times(taken, pool_));
    }
    beta = squared_times(schur_root_, beta);
    out.segment(own_size_, feature_size_) = beta;
    if (own_size_) {
      own -= following_.cwiseProduct(
          prior_.spread(features_->times(roughness_.cwiseProduct(beta), pool_)));
    }
  }
  if (effect_size_) {
    out.tail(effect_size_) = squared_times(effect_root_, residual.tail(effect_size_));
  }
  if (own_size_) prior_.level(own);
  return out;
}

Vector Posterior::determined_shares() const {
  if (!features_) return {};
  return 1 - feature_precisions_.array() * schur_root_.rowwise().squaredNorm().array();
}

double Posterior::evidence() {
  if (!evaluated_) refresh();
  double penalty = 0;
  if (own_size_) {
    // An averaged loss already pays for the spread of u, so only its divergence from the prior is
    // left.
    penalty +=
        prior_.log_ratio() - (variance.size() ? loss_.information.dot(prior_.variances()) : 0);
  }
  if (features_) {
    penalty -= 2 * schur_root_.diagonal().array().abs().log().sum() +
               feature_precisions_.array().log().sum();
  }
  return -objective() - penalty / 2;
}

Vector Posterior::solve_hessian(const Vector& rhs, double relative_tolerance) {
  Vector x = Vector::Zero(size()), residual = rhs;
  const auto preconditioned = [&] {
    if (own_size_) prior_.level(residual.head(own_size_));
    return precondition(residual);
  };
  Vector direction = preconditioned();
  double energy = dot(residual, direction, pool_);
  const double goal = relative_tolerance * relative_tolerance * energy;
  for (int k = 0; k < 2'000 && energy > goal && energy > 0; ++k) {
    const Vector image = hessian_times(direction);
    const double curvature = dot(direction, image, pool_);
    if (!(curvature > 1e-10 * energy)) return k == 0 ? direction : x;
    pool_.split(size(), kLong, [&](Index at, Index n) {
      x.segment(at, n) += energy / curvature * direction.segment(at, n);
      residual.segment(at, n) -= energy / curvature * image.segment(at, n);
    });
    const Vector next = preconditioned();
    const double next_energy = dot(residual, next, pool_);
    if (next_energy <= goal) break;
    pool_.split(size(), kLong, [&](Index at, Index n) {
      direction.segment(at, n) =
          next.segment(at, n) + next_energy / energy * direction.segment(at, n);
    });
    energy = next_energy;
  }
  return x;
}

// The loss is most curved at 0, so Newton's first step falls short. If it opens gaps of variance v,
// then f times as far the curvature has been about 1/√(1 + πf²v/8) of what the step assumed.
double Posterior::first_stride(const Vector& gradient, const Vector& direction) const {
  const double whole = -gradient.dot(direction), prior = direction.dot(prior_times(direction));
  const double data = whole - prior, v = 2 * data / loss_.information.sum();
  double f = 1;
  for (int k = 0; k < 3 && v > 0; ++k) {
    f = whole / (prior + data / std::sqrt(1 + EIGEN_PI / 8 * f * f * v));
  }
  return f;
}

double Posterior::step(double accuracy) {
  if (!evaluated_) refresh();
  Vector gradient = prior_times(theta_);
  const double before = loss_.value + theta_.dot(gradient) / 2;
  add_pull(loss_.gradient, gradient);
  Vector direction = solve_hessian(-gradient, accuracy);
  if (steps == 0 && theta_.isZero(0)) direction *= first_stride(gradient, direction);
  const Vector moved = scores_of(direction);
  ++steps;
  last_change = moved.lpNorm<Eigen::Infinity>();
  for (Index j = size() - effect_size_; j < size(); ++j) {
    last_change = std::max(last_change, std::abs(direction[j]));
  }
  if (!std::isfinite(last_change)) throw ConvergenceError("the likelihood has no finite maximum");

  // Backtracking. Without ε, a match's curvature changes by at most e^|Δη|, so a short step is
  // sure to descend. With it, that holds near the mode, where the decrease is lost in rounding.
  const double safe = model.lapse > 0 ? 1e-2 : 0.3 / loss_.shape.sway;
  const double slope = gradient.dot(direction), reach = 10 + scores_.lpNorm<Eigen::Infinity>();
  const double rounding = loss_.shape.single ? 1e-7 : 1e-13;
  double taken = 0;
  for (double length = std::min(1.0, reach / last_change);; length /= 2) {
    theta_ += (length - taken) * direction;
    scores_ += (length - taken) * moved;
    taken = length;
    evaluated_ = false;
    if (length * last_change < safe) return last_change;
    evaluate();
    if (objective() <= before + 1e-4 * length * slope + rounding * std::abs(before)) break;
  }
  prepare_preconditioner();
  return last_change;
}

void Posterior::solve(double tolerance) {
  if (loss_.shape.single || (features_ && features_->single()))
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
