#include "spectral/streaks.hpp"

#include <cmath>

#include "data/product.hpp"

namespace specrank {
namespace {

constexpr double kSettling = 10;  // matches, after which a result counts for less and less

struct alignas(64) Record {
  double net = 0, played = 0, first = NAN, last = NAN;
  double form = 0;  // as the time `last` began
  double total = 0, moment = 0;

  double enter(double time, double result, double weight) {
    if (time != last) form = net / std::sqrt(kSettling + played), last = time;
    if (played == 0) first = time;
    net += weight * result, played += weight, total += weight * form;
    return form;
  }
};

}  // namespace

Streaks find_streaks(const Matches& m, const double* times, const PairTable& table,
                     ThreadPool& pool) {
  require(table.players() == m.players, "the table does not fit the matches");
  const Buffer<Record> records(m.players, {});
  Streaks out{Vector(m.players), Vector(m.players), 0, RowMatrix::Zero(2, m.players)};
  for (Index k = 0; k < m.count; ++k) {
    const auto [a, b] = players_of(m, k);
    if (k + 16 < m.count)
      prefetch(records.data() + m.a[k + 16]), prefetch(records.data() + m.b[k + 16]);
    const double time = times ? times[k] : double(k), weight = weight_of(m, k);
    const double result = sign(outcome_of(m, k));
    const double lead =
        records[a].enter(time, result, weight) - records[b].enter(time, -result, weight);
    records[a].moment += weight * lead, records[b].moment -= weight * lead;
    out.squares += weight * lead * lead;
  }
  for (Index p = 0; p < m.players; ++p) {
    out.usual[p] = records[p].total / (records[p].played + 1e-300);
    out.moments[p] = records[p].moment;
    if (records[p].played > 0) out.careers.col(p) << records[p].first, records[p].last;
  }
  // Taking the means off changes both sums by products with the matches' Laplacian.
  const Vector pulled = Product(table, pool, true).laplacian(table.weights(), out.usual);
  out.squares = std::max(out.squares + out.usual.dot(pulled - 2 * out.moments), 0.0);
  out.moments -= pulled;
  return out;
}

}  // namespace specrank
