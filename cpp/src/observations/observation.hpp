// What is observed of contests, given their η: a win, a win or draw, or a finishing order.
#pragma once

#include <memory>

#include "observations/loss.hpp"

namespace specrank {

// Its vectors hold an entry for each η, and then one for each parameter of its own.
class Observation {
 public:
  virtual ~Observation() = default;

  virtual Index parameters() const { return 0; }
  // Returns the loss, fills in the fields below, and fixes the Hessian that the other two use.
  // `doubt` is the variance of each η, or empty.
  virtual double evaluate(const Vector& eta, const Vector& doubt, const Point& point,
                          ThreadPool& pool) = 0;
  virtual Vector hessian_times(Vector moved, ThreadPool& pool) const = 0;
  virtual Vector noise(Stream stream) const = 0;  // with the Hessian as its covariance

  Vector slope, information;  // the gradient, and the Hessian's diagonal
};

// In these, an outcome runs from -1 to 1, and `weights` may be null. The arrays are borrowed.

// The loss of loss.hpp.
std::unique_ptr<Observation> observe_wins(Index count, const double* outcomes,
                                          const double* weights);

// Davidson (1970): win : draw : loss = e^(η/2) : ν : e^(-η/2). Its parameter is log ν.
std::unique_ptr<Observation> observe_draws(Index count, const double* outcomes,
                                           const double* weights);

// Plackett–Luce, with an η for each entry. An event's values are its places, ascending.
std::unique_ptr<Observation> observe_orders(const Entries& events, const double* weights);

}  // namespace specrank
