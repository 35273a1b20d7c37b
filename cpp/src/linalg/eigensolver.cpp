#include "linalg/eigensolver.hpp"

#include <Spectra/SymEigsSolver.h>

#include <optional>

#include "linalg/dense.hpp"
#include "linalg/spectrum.hpp"

namespace specrank {
namespace {

constexpr Index kAlwaysDense = 16;
constexpr Index kPreconditionedFrom = 1'000;
constexpr Index kDenseFallback = 2'000;

// The operator as Spectra sees it: B = P((A - θ)/s + 1), where P removes the excluded direction,
// and θ = vᵀAv and s = ‖Av‖ for the first vector v. B's top eigenvalue is then at least 1, however
// A is scaled and even if A is zero. That keeps it away from Spectra's absolute thresholds, from
// its poor convergence near 0, and from the excluded direction, which has eigenvalue 0.
class Conditioned {
 public:
  using Scalar = double;

  Conditioned(const Operator& op, const Vector& excluded, Index size)
      : op_(op), excluded_(excluded), size_(size) {}

  Index rows() const { return size_; }
  Index cols() const { return size_; }
  int products() const { return products_; }
  double original_value(double value) const { return (value - 1) * scale_ + shift_; }

  void project(Eigen::Ref<Vector> x) const {
    if (excluded_.size()) x -= excluded_.dot(x) * excluded_;
  }

  void perform_op(const double* in, double* out) const {
    Eigen::Map<const Vector> x(in, size_);
    Eigen::Map<Vector> y(out, size_);
    // After a breakdown Spectra continues from a random vector, which is not yet projected.
    const double stray = excluded_.size() ? excluded_.dot(x) : 0;
    const Vector image = std::abs(stray) > 1e-13 ? op_(x - stray * excluded_) : op_(x);
    if (products_++ == 0) {
      shift_ = x.dot(image) / x.squaredNorm();
      scale_ = image.norm() / x.norm();
      if (!(scale_ > 0)) scale_ = 1;
    }
    y = image * (1 / scale_) + (1 - shift_ / scale_) * x;
    project(y);
  }

 private:
  const Operator& op_;
  const Vector& excluded_;
  Index size_;
  mutable double shift_ = 0, scale_ = 1;
  mutable int products_ = 0;
};

Vector noise(Index size, std::uint64_t seed) {
  Vector x(size);
  for (Index i = 0; i < size; ++i) x[i] = double(std::int64_t(scramble(i + (seed << 40))));
  return x / x.norm();
}

Vector image_of(const Conditioned& op, VectorIn x) {
  Vector y(x.size());
  op.perform_op(x.data(), y.data());
  return y;
}

Vector random_start(const Conditioned& op) {
  Vector start = noise(op.rows(), 1);
  op.project(start);
  return start.normalized();
}

// Spectra's verdict is not enough: 1.0.1 can report success with a wrong pair.
std::optional<Eigenpair> checked(const Conditioned& op, Vector v, double tolerance) {
  op.project(v);
  v /= v.norm();
  const Vector image = image_of(op, v);
  const double value = v.dot(image), residual = (image - value * v).norm() / value;
  if (!(value > 1 - 1e-4 && residual <= 100 * tolerance)) return std::nullopt;
  return Eigenpair{std::move(v), op.original_value(value), op.products(), residual};
}

// Lanczos without restarts, tested as it goes, where Spectra waits for a full basis. A
// wide gap, which is usual, needs no more. If that fails, `start` is left as the best vector so
// far.
std::optional<Eigenpair> solve_briefly(const Conditioned& op, Vector& start, double tolerance,
                                       ThreadPool& pool) {
  const bool tiny = op.rows() <= 64;  // a test then costs more than several products
  const Index most = std::min<Index>(tiny ? 20 : 12, op.rows() - 1);
  Matrix basis(op.rows(), most), tridiagonal = Matrix::Zero(most + 1, most);
  Vector next = start, best;
  for (Index j = 0; j < most; ++j) {
    basis.col(j) = next;
    const auto known = basis.leftCols(j + 1);
    op.perform_op(&basis(0, j), next.data());
    if (j > 0) next -= tridiagonal(j, j - 1) * basis.col(j - 1);
    next -= (tridiagonal(j, j) = basis.col(j).dot(next)) * basis.col(j);
    const double length = tridiagonal(j + 1, j) = next.norm();
    if (!std::isfinite(length)) return std::nullopt;
    if (tiny && j % 4 != 3 && j + 1 < most && length > 1e-6) {
      next *= 1 / length;
      continue;
    }
    const Spectrum found = decompose(tridiagonal.topLeftCorner(j + 1, j + 1), pool);
    best = found.vectors.col(j);
    const double value = found.values[j], residual = length * std::abs(best[j]) / value;
    // The first few steps cannot yet have seen what the start nearly lacks.
    if (residual <= tolerance && (j >= 2 || length <= 1e-12)) {
      return Eigenpair{(known * best).normalized(), op.original_value(value), op.products(),
                       residual};
    }
    next *= 1 / length;
  }
  start = (basis * best).normalized();
  return std::nullopt;
}

std::optional<Eigenpair> solve_lanczos(Conditioned& op, const Vector& start, Index basis,
                                       Index restarts, double tolerance) {
  Spectra::SymEigsSolver<Conditioned> solver(op, 1, basis);
  try {
    solver.init(start.data());
    solver.compute(Spectra::SortRule::LargestAlge, restarts, tolerance);
  } catch (const std::runtime_error&) {
    return std::nullopt;  // its inner eigensolver met a NaN after a breakdown
  }
  if (solver.info() != Spectra::CompInfo::Successful) return std::nullopt;
  return checked(op, solver.eigenvectors().col(0), tolerance);
}

// Replaces the first two columns by these combinations of the first two or three, in one pass.
void recombine(Matrix& columns, const Vector& first, const Vector& second) {
  const bool three = first.size() == 3;
  const double a0 = first[0], a1 = first[1], a2 = three ? first[2] : 0;
  const double b0 = second[0], b1 = second[1], b2 = three ? second[2] : 0;
  double *x = &columns(0, 0), *y = &columns(0, 1), *z = &columns(0, first.size() - 1);
  for (Index i = 0; i < columns.rows(); ++i) {
    const double xi = x[i], yi = y[i], zi = z[i];
    x[i] = a0 * xi + a1 * yi + a2 * zi;
    y[i] = b0 * xi + b1 * yi + b2 * zi;
  }
}

// LOBPCG for one vector (Knyazev, 2001): the best combination of the current vector, its residual
// scaled by the diagonal, and the last step. On a similarity Laplacian, whose top eigenvalues crowd
// together, it takes about 10 products where Lanczos takes 60.
std::optional<Eigenpair> solve_preconditioned(const Operator& op, const Vector& guess,
                                              const Vector& excluded, const Vector& diagonal,
                                              double tolerance, ThreadPool& pool) {
  const Index size = guess.size();
  const double softening = 0.05 * centred(diagonal).norm() / std::sqrt(double(size));
  if (!(softening > 0)) return std::nullopt;
  const Conditioned checker(op, excluded, size);
  Matrix basis(size, 3), images(size, 3);  // orthonormal: the vector, the last step, the residual
  int products = 0;
  const auto append = [&](Index j, Vector v) {
    checker.project(v);
    const Vector overlap = basis.leftCols(j).transpose() * v;
    v.noalias() -= basis.leftCols(j) * overlap;
    basis.col(j) = v * (1 / v.norm());
    images.col(j) = op(basis.col(j));
    checker.project(images.col(j));
    ++products;
  };

  // Every large diagonal entry gets a share of the start, as the answer may sit on any of them.
  const Vector near = (diagonal.maxCoeff() - diagonal.array() + softening).square().inverse();
  append(0, guess.cwiseProduct(near).stableNormalized() +
                0.1 * noise(size, 0).cwiseProduct(near).stableNormalized());
  for (Index known = 1; products < 80; known = 2) {
    const double value = basis.col(0).dot(images.col(0));
    const Vector residual = images.col(0) - value * basis.col(0);
    if (!residual.allFinite()) break;
    if (residual.norm() <= tolerance * std::abs(value)) {
      std::optional<Eigenpair> pair = checked(checker, basis.col(0), tolerance);
      if (pair) pair->products += products;
      return pair;
    }
    append(known, residual.array() / ((diagonal.array() - value).abs() + softening));
    Matrix small(known + 1, known + 1);
    for (Index j = 0; j <= known; ++j)
      small.col(j) = basis.leftCols(known + 1).transpose() * images.col(j);
    if (!small.allFinite()) break;
    const Vector best = decompose(small, pool).vectors.col(known);
    Vector step = -best[0] * best;  // the old vector's part orthogonal to the new one
    step[0] = best.tail(known).squaredNorm();
    step.stableNormalize();
    recombine(basis, best, step);
    recombine(images, best, step);
  }
  return std::nullopt;
}

Eigenpair solve_dense(const Operator& op, const Vector& guess, const Vector& excluded,
                      ThreadPool& pool) {
  const Index size = guess.size();
  Matrix a = to_dense(op, size);
  const double scale = a.norm() > 0 ? a.norm() : 1;
  a /= scale;
  if (excluded.size()) {
    // PAP, with the excluded direction moved below the whole spectrum.
    a -= (a * excluded) * excluded.transpose();
    a -= excluded * (a.transpose() * excluded + 2 * excluded).transpose();
  }
  const auto [values, vectors] = decompose(a, pool);
  const double top = values[size - 1];
  const auto top_space = vectors.rightCols((values.array() > top - 1e-11).count());
  Vector v = squared_times(top_space, guess);
  v = v.norm() > 1e-6 ? Vector(v.normalized()) : Vector(vectors.col(size - 1));
  const double residual = (a * v - top * v).norm();
  return {std::move(v), top * scale, int(size), residual};
}

// A lower bound on the top eigenvalue, from a few steps of Lanczos's recurrence.
double top_value_at_least(const Conditioned& op, Vector v, Index steps, ThreadPool& pool) {
  Matrix tridiagonal = Matrix::Zero(steps, steps);
  Vector before = Vector::Zero(v.size());
  for (Index j = 0; j < steps; ++j) {
    Vector next = image_of(op, v) - before;
    next -= (tridiagonal(j, j) = v.dot(next)) * v;
    const double length = next.norm();
    if (j + 1 == steps || !(length > 1e-5)) break;
    tridiagonal(j + 1, j) = length;
    before = length * v;
    v = next / length;
  }
  return op.original_value(decompose(tridiagonal, pool).values.maxCoeff());
}

}  // namespace

bool has_eigenvalue_above(const Operator& op, double floor, const Vector& excluded,
                          ThreadPool& pool) {
  const Index size = excluded.size(), steps = std::min<Index>(size - 1, size <= 5'000 ? 20 : 12);
  const Conditioned conditioned(op, excluded, size);
  return floor < 1 &&
         top_value_at_least(conditioned, random_start(conditioned), steps, pool) > floor;
}

Matrix eigenvectors_above(const Operator& op, double floor, Index most, const Vector& excluded,
                          ThreadPool& pool) {
  const Index size = excluded.size();
  Conditioned conditioned(op, excluded, size);
  const Vector start = random_start(conditioned);
  image_of(conditioned, start);  // which sets the operator's shift and scale
  Spectrum found;
  if (size <= 8 * most) {
    const Operator projected = [&](VectorIn x) {
      return image_of(conditioned, x - excluded.dot(x) * excluded);
    };
    found = decompose(to_dense(projected, size), pool);
    found = {found.values.reverse(), found.vectors.rowwise().reverse()};
  }
  // Spectra returns those that have converged. On a long, narrow ladder that takes many restarts.
  for (Index restarts = 20; !found.values.size() && restarts < 500; restarts *= 8) {
    Spectra::SymEigsSolver<Conditioned> solver(conditioned, most, 2 * most + 8);
    try {
      solver.init(start.data());
      solver.compute(Spectra::SortRule::LargestAlge, restarts, 1e-4);
    } catch (const std::runtime_error&) {
      break;  // its inner eigensolver met a NaN after a breakdown
    }
    found = {solver.eigenvalues(), solver.eigenvectors()};
  }
  Index count = 0;
  while (count < std::min(most, found.values.size()) &&
         conditioned.original_value(found.values[count]) > floor &&
         found.vectors.col(count).allFinite() &&
         std::abs(excluded.dot(found.vectors.col(count))) < 0.1) {
    ++count;
  }
  return count ? Matrix(found.vectors.leftCols(count)) : Matrix(size, 0);
}

Matrix to_dense(const Operator& op, Index size) {
  Matrix a(size, size);
  for (Index j = 0; j < size; ++j) a.col(j) = op(Vector::Unit(size, j));
  return a;
}

Eigenpair top_eigenpair(const Operator& op, Vector guess, const Vector& excluded, double tolerance,
                        ThreadPool& pool, const Vector& diagonal) {
  const Index size = guess.size();
  require(size > (excluded.size() ? 1 : 0), "there is no direction left to rank in");
  require(guess.allFinite(), "the starting vector is not finite");
  Conditioned conditioned(op, excluded, size);
  conditioned.project(guess);
  guess.stableNormalize();
  if (size <= kAlwaysDense) return solve_dense(op, guess, excluded, pool);
  if (diagonal.size() == size && size > kPreconditionedFrom) {
    auto pair = solve_preconditioned(op, guess, excluded, diagonal, tolerance, pool);
    if (pair) return std::move(*pair);
  }

  // The noise makes sure that the start is neither in the null space nor a lesser eigenvector.
  const auto shaken = [&](std::uint64_t seed) {
    Vector start = guess + 0.01 * noise(size, seed);
    conditioned.project(start);
    start.normalize();
    return start;
  };
  Vector near = shaken(0);
  if (auto pair = solve_briefly(conditioned, near, tolerance, pool)) return std::move(*pair);

  // A short basis is cheapest, and a long one handles the rest. The last is for operators of very
  // low rank, on which a longer one breaks down.
  const std::pair<Index, Index> attempts[] = {{8, 30}, {32, 400}, {3, 100}};
  for (const auto& [basis, restarts] : attempts) {
    const Vector start = basis == 8 ? near : shaken(basis);
    auto pair = solve_lanczos(conditioned, start, std::min(basis, size - 1), restarts, tolerance);
    if (pair) return std::move(*pair);
    if (size <= 100) break;
  }
  if (size <= kDenseFallback) return solve_dense(op, guess, excluded, pool);
  throw ConvergenceError(
      "the eigensolver did not converge: these results single out no one direction. "
      "Use the method 'hybrid' or 'bt'");
}

}  // namespace specrank
