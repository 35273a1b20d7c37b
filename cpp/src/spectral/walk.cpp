#include "spectral/walk.hpp"

#include <numeric>

#include "data/product.hpp"
#include "linalg/eigensolver.hpp"

namespace specrank {
namespace {

// (CCᵀ)_ij for each pair that met: a sum over common opponents, which needs whole rows of C.
Buffer<float> common_results(const PairTable& c, ThreadPool& pool) {
  struct Link {
    std::int32_t opponent;
    float result;
    Index slot;
  };
  std::vector<Index> begin(c.players() + 1);
  c.each_pair([&](Index, Index i, Index j) { ++begin[i + 1], ++begin[j + 1]; });
  std::partial_sum(begin.begin(), begin.end(), begin.begin());
  const Buffer<Link> links(begin.back());
  std::vector<Index> cursor = begin;
  c.each_pair([&](Index k, Index i, Index j) {
    links[cursor[i]++] = {std::int32_t(j), c.pairs()[k].net, k};
    links[cursor[j]++] = {std::int32_t(i), -c.pairs()[k].net, k};
  });

  Buffer<float> sums(c.slots());
  const auto rank_of = [&](Index i) { return std::pair{begin[i + 1] - begin[i], i}; };
  pool.split(c.players(), c.players() / 64 + 256, [&](Index first, Index length) {
    std::vector<float> row(c.players());
    for (Index i = first; i < first + length; ++i) {
      if (i % 64 == 0) pool.poll();
      const Link *mine = &links[begin[i]], *end = mine + (begin[i + 1] - begin[i]);
      for (const Link* link = mine; link != end; ++link) row[link->opponent] = link->result;
      for (const Link* link = mine; link != end; ++link) {
        const Index j = link->opponent;
        if (rank_of(j) > rank_of(i)) continue;  // each pair once, walking the shorter row
        double sum = 0;
        for (Index l = begin[j]; l < begin[j + 1]; ++l) {
          sum += row[links[l].opponent] * links[l].result;
        }
        sums[link->slot] = float(sum);
      }
      for (const Link* link = mine; link != end; ++link) row[link->opponent] = 0;
    }
  });
  return sums;
}

Buffer<Rates> transition_rates(const PairTable& c, bool by_similarity, ThreadPool& pool) {
  Buffer<Rates> rates(c.slots());
  const Buffer<float> common = by_similarity ? common_results(c, pool) : Buffer<float>();
  pool.run(c.lanes().size(), [&](Index l) {
    c.each_pair(c.lanes()[l], [&](Index k, Index, Index) {
      const float net = c.pairs()[k].net, weight = c.weights()[k];
      if (by_similarity) {
        const float down = 0.25f + common[k] / float(4 * c.players());  // S_ij / 2n
        rates[k] = net > 0 ? Rates{1 - down, down} : net < 0 ? Rates{down, 1 - down} : Rates{0, 0};
      } else {
        rates[k] = {std::max(weight + net, 0.0f) / 2, std::max(weight - net, 0.0f) / 2};
      }
    });
  });
  return rates;
}

// Solves Ax = b for a nonsymmetric A (van der Vorst, 1992), starting from the given x.
Solution bicgstab(const Operator& a, const Vector& b, Vector x, double tolerance) {
  constexpr int kMaxProducts = 20'000;
  const double goal = tolerance * x.norm();
  for (int products = 1; products < kMaxProducts; ++products) {  // each round is a restart
    Vector r = b - a(x);
    if (r.norm() <= goal) return {x, {}, products, r.norm() / x.norm()};
    if (!r.allFinite()) break;
    const Vector shadow = r;
    Vector p = r;
    for (double rho = r.squaredNorm(); r.norm() > goal / 2 && products < kMaxProducts;) {
      const Vector v = a(p);
      const double alpha = rho / shadow.dot(v);
      if (!std::isfinite(alpha)) {
        x += r / 2;  // a breakdown: step aside and restart
        break;
      }
      r -= alpha * v;
      const Vector t = a(r);
      const double omega = t.isZero(0) ? 0 : t.dot(r) / t.squaredNorm();
      x += alpha * p + omega * r;
      r -= omega * t;
      products += 2;
      const double next_rho = shadow.dot(r);
      if (omega == 0 || std::abs(next_rho) <= 1e-10 * shadow.norm() * r.norm()) break;
      p = r + next_rho / rho * alpha / omega * (p - omega * v);
      rho = next_rho;
    }
  }
  throw ConvergenceError("the random walk did not settle; raise teleport, or use the method 'bt'");
}

}  // namespace

Solution walk_rank(const PairTable& c, bool by_similarity, double teleport, const Features* kernel,
                   VectorIn start, double tolerance, ThreadPool& pool) {
  const Index n = c.players();
  require(teleport > 0, "teleport must be above 0");
  require(start.size() == 0 || start.size() == n, "the start needs one score a player");
  const Buffer<Rates> storage = transition_rates(c, by_similarity, pool);
  const Rates* rates = storage.data();
  const Vector outflow =
      totals(c, pool, [=](Index k) { return std::pair{rates[k].to_column, rates[k].to_row}; });
  Product product(c, pool, /*precise=*/true);
  const auto inflow = [&](VectorIn x) { return product.inflow(rates, x); };

  // Balance, for π of mean 1: leaving ∘ π = arriving(π) + teleport.
  Operator arriving = inflow;
  Vector leaving = outflow.array() + teleport, stay, row_sums;
  const double clock = outflow.maxCoeff();  // the walk's steps come at the busiest player's rate
  if (kernel) {
    // A low-rank factor misses part of the diagonal. Restoring it makes short length scales tend
    // to the identity, as the exact kernel does.
    const Vector diagonal = kernel->kernel_diagonal(pool);
    stay = diagonal.maxCoeff() - diagonal.array();
    row_sums = (kernel->kernel_times(Vector::Ones(n), pool) + stay).cwiseMax(diagonal.maxCoeff());
    // What a step that goes nowhere would add to both sides is taken off them.
    const Vector idle = (clock - outflow.array()) * diagonal.maxCoeff() / row_sums.array();
    leaving = clock + teleport - idle.array();
    arriving = [&, idle](VectorIn x) -> Vector {
      const Vector moved =
          (inflow(x).array() + (clock - outflow.array()) * x.array()) / row_sums.array();
      return kernel->kernel_times(moved, pool) + stay.cwiseProduct(moved) - idle.cwiseProduct(x);
    };
  }
  const Operator system = [&](VectorIn x) -> Vector {
    return x - arriving(x).cwiseQuotient(leaving);
  };
  const Vector floor = teleport * leaving.cwiseInverse();
  Vector guess = Vector::Ones(n);
  if (start.size()) guess = (start.array() - start.maxCoeff()).exp();
  guess /= guess.mean();
  if (kernel && kernel->single()) tolerance = std::max(tolerance, 1e-5);
  Solution solution = bicgstab(system, floor, std::move(guess), tolerance);
  solution.scores = centred(solution.scores.cwiseMax(floor).array().log());
  return solution;
}

}  // namespace specrank
