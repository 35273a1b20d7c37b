#include <cmath>

#include "observations/observation.hpp"

namespace specrank {
namespace {

// An exponential family in (η, log ν), whose statistics are half the result and whether it is a
// draw. So the gradient is their mean less what was seen, and the Hessian their covariance.
class Draws : public Observation {
 public:
  Draws(Index count, const double* outcomes, const double* weights)
      : count_(count), outcomes_(outcomes), weights_(weights), cross_(count), own_(count) {
    slope.resize(count + 1);
    information.resize(count + 1);
  }

  Index parameters() const override { return 1; }

  double evaluate(const Vector& eta, const Vector&, const Point&, ThreadPool& pool) override {
    const double log_nu = eta[count_];
    using Sums = Eigen::Vector2d;  // the loss, and its slope in log ν
    const Sums sums = pool.sum<Sums>(count_, 1 << 13, [&](Index begin, Index length) {
      Sums part = Sums::Zero();
      for (Index k = begin; k < begin + length; ++k) {
        const double half = eta[k] / 2, top = std::max(std::abs(half), log_nu);
        const double up = std::exp(half - top), down = std::exp(-half - top);
        const double level = std::exp(log_nu - top), total = up + down + level;
        const double win = up / total, loss = down / total, draw = level / total;
        const double weight = weights_ ? weights_[k] : 1, result = outcomes_[k];
        part[0] += weight * (top + std::log(total) - (result == 0 ? log_nu : result * half));
        part[1] += weight * (draw - (result == 0));
        slope[k] = weight * (win - loss - result) / 2;
        information[k] = weight * (win * loss + draw * (win + loss) / 4) + 1e-300;
        cross_[k] = -weight * (win - loss) * draw / 2;
        own_[k] = weight * draw * (win + loss);
      }
      return part;
    });
    slope[count_] = sums[1];
    information[count_] = own_.sum();
    return sums[0];
  }

  Vector hessian_times(Vector moved, ThreadPool&) const override {
    const double nu = moved[count_];
    double pull = information[count_] * nu;
    for (Index k = 0; k < count_; ++k) {
      pull += cross_[k] * moved[k];
      moved[k] = information[k] * moved[k] + cross_[k] * nu;
    }
    moved[count_] = pull;
    return moved;
  }

  // Through the Cholesky factor of each match's 2 × 2 Hessian.
  Vector noise(Stream stream) const override {
    Vector out = Vector::Zero(count_ + 1);
    for (Index k = 0; k < count_; ++k) {
      const double root = std::sqrt(information[k]), shared = cross_[k] / root;
      const double rest = std::sqrt(std::max(own_[k] - shared * shared, 0.0));
      out[k] = stream(2 * k) * root;
      out[count_] += stream(2 * k) * shared + stream(2 * k + 1) * rest;
    }
    return out;
  }

 private:
  Index count_;
  const double *outcomes_, *weights_;
  Vector cross_, own_;  // by match: ∂²/∂η∂log ν, and ∂²/∂(log ν)²
};

}  // namespace

std::unique_ptr<Observation> observe_draws(Index count, const double* outcomes,
                                           const double* weights) {
  require(outcomes, "draws need outcomes");
  return std::make_unique<Draws>(count, outcomes, weights);
}

}  // namespace specrank
