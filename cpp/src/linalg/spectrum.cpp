// Householder reflections make the matrix tridiagonal, and implicit QR steps make that diagonal.
#include "linalg/spectrum.hpp"

#include <cmath>
#include <limits>

#include "hot/loops.hpp"

namespace specrank {
namespace {

constexpr double kNegligible = 1e-100;  // of the largest entry; its square does not underflow

struct Tridiagonal {
  Vector diagonal, below;
};

// T = QᵀAQ, where Q = H₀H₁… and H_k = I - vvᵀ. Each v is left in column k, below the diagonal.
Tridiagonal tridiagonalize(Matrix& a, ThreadPool& pool) {
  Vector below(a.rows() - 1);
  for (Index k = 0; k < below.size(); ++k) {
    const Index rest = below.size() - k;
    auto v = a.col(k).tail(rest);
    const double length = v.norm();
    below[k] = -std::copysign(length, v[0]);
    v[0] -= below[k];
    v *= length > kNegligible ? 1 / std::sqrt(length * std::abs(v[0])) : 0;
    hot::loops().reflect_both_sides(grid_of(a.bottomRightCorner(rest, rest)), v.data());
    if (rest > 64) pool.poll();
  }
  return {a.diagonal(), below};
}

// Q, a strip of columns at a time. H_k leaves the first k + 1 columns of the identity alone.
Matrix multiply_reflections(const Matrix& reflections, ThreadPool& pool) {
  const Index n = reflections.rows();
  Matrix q = Matrix::Identity(n, n);
  pool.split(n, 32, [&](Index at, Index width) {
    for (Index k = at + width - 2; k >= 0; --k) {
      hot::loops().reflect(grid_of(q.block(k + 1, at, n - k - 1, width)), &reflections(k + 1, k));
    }
  });
  return q;
}

// One QR step on rows `first` to `last`, with Wilkinson's shift. The first rotation makes a bulge
// below the band, and the others chase it out.
void chase_bulge(Tridiagonal& t, Index first, Index last, Matrix& vectors) {
  Vector &d = t.diagonal, &e = t.below;
  const double half = (d[last - 1] - d[last]) / 2, square = e[last - 1] * e[last - 1];
  const double shift =
      d[last] - square / (half + std::copysign(std::sqrt(half * half + square), half));
  double x = d[first] - shift, bulge = e[first];
  for (Index k = first; k < last; ++k) {
    double length = std::sqrt(x * x + bulge * bulge);
    if (length < kNegligible) length = std::hypot(x, bulge);  // slower, but does not underflow
    if (length == 0) return;
    const double c = x / length, s = bulge / length;
    if (k > first) e[k - 1] = length;
    const double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    x = e[k] = c * mixed - e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    hot::loops().rotate(&vectors(0, k), &vectors(0, k + 1), vectors.rows(), c, s);
  }
}

// False if the steps do not converge.
bool diagonalize(Tridiagonal& t, Matrix& vectors, ThreadPool& pool) {
  // The largest entry of A is 1, and the reflections have already left errors of this size.
  const auto coupled = [&](Index k) {
    const double scale = std::abs(t.diagonal[k]) + std::abs(t.diagonal[k + 1]);
    return std::abs(t.below[k]) > std::numeric_limits<double>::epsilon() * std::max(scale, 0.01);
  };
  Index steps_left = 30 * vectors.rows();
  for (Index last = t.below.size(); last > 0;) {
    Index first = last;
    while (first > 0 && coupled(first - 1)) --first;
    if (first > 0) t.below[first - 1] = 0;
    if (first == last) {
      --last;
      continue;
    }
    if (steps_left-- == 0) return false;
    chase_bulge(t, first, last, vectors);
    if (vectors.rows() > 64) pool.poll();
  }
  return true;
}

}  // namespace

Spectrum decompose(Matrix a, ThreadPool& pool) {
  constexpr auto kFailure = "the dense eigensolver failed; check the data for extreme values";
  const Index n = a.rows();
  if (n == 0) return {};
  if (!a.allFinite()) throw ConvergenceError(kFailure);
  const double scale = std::max(a.lpNorm<Eigen::Infinity>(), std::numeric_limits<double>::min());
  a /= scale;
  Tridiagonal t = tridiagonalize(a, pool);
  Matrix vectors = multiply_reflections(a, pool);
  if (!diagonalize(t, vectors, pool)) throw ConvergenceError(kFailure);

  Vector values = t.diagonal * scale;
  for (Index k = 0; k < n; ++k) {
    const Index lowest = std::min_element(values.data() + k, values.data() + n) - values.data();
    std::swap(values[k], values[lowest]);
    vectors.col(k).swap(vectors.col(lowest));
  }
  return {std::move(values), std::move(vectors)};
}

}  // namespace specrank
