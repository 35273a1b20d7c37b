// The negative log-likelihood of the matches, as a function of the scores.
//
// P(i beats j) = ε + (1 - 2ε)·σ(η), with η = r_i - r_j + h·venue. A draw is half a win.
#pragma once

#include <optional>

#include "specrank/sweep.hpp"

namespace specrank {

class Loss {
 public:
  explicit Loss(const PairTable& table) : table(table), curvature(table.slots()) {}

  // Fills in everything below. Where `variance` is not empty, each pair's loss is averaged over
  // that much doubt about its players' scores: E σ(η + noise) ≈ σ(κη), κ = (1 + π·variance/8)^-½.
  // With `expected`, the curvature is Fisher's information, which ε cannot make negative.
  void evaluate(const Vector& scores, double home, double flip, const Vector& variance,
                bool expected, Team& team);

  const PairTable& table;
  double value = 0;
  Vector gradient;
  Buffer<float> curvature;  // by slot: the Hessian in the scores is its graph Laplacian
  Vector information;       // that Laplacian's diagonal, always in the expected form
  double home_gradient = 0, home_curvature = 0, home_information = 0;
  Vector home_cross;  // ∂²/∂h∂r

 private:
  std::optional<Sweep<float, 2>> floats_;
  std::optional<Sweep<double, 2>> doubles_;
};

}  // namespace specrank
