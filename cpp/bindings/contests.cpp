#include "bindings.hpp"
#include "observations/contest_loss.hpp"

namespace specrank::bindings {
namespace {

EntryArrays borrow_entries(Index scores, Array<std::int64_t> starts, Array<std::int32_t> players,
                           Array<double> values) {
  const Entries view{starts.size() - 1, starts.data(), players.data(), values.data()};
  require(view.count >= 0 && view.starts[0] == 0 && view.size() == players.size() &&
              view.size() == values.size(),
          "the entries differ in length");
  bool sound = true;
  for (Index k = 0; k < view.count; ++k) sound &= view.starts[k] < view.starts[k + 1];
  for (Index i = 0; i < view.size(); ++i) sound &= std::uint32_t(view.players[i]) < scores;
  require(sound, "each contest needs entries, with ids in range");
  return {starts, players, values, scores, view};
}

}  // namespace

std::unique_ptr<Loss> ContestArrays::loss(ThreadPool& pool) const {
  const Index count = events ? events->view.count : rows.view.count;
  const double *won = column_data(outcomes, count), *weight = column_data(weights, count);
  require(count > 0 && context.ndim() == 2, "there are no contests");
  auto observed = events  ? observe_orders(events->view, weight)
                  : draws ? observe_draws(count, won, weight)
                          : observe_wins(count, won, weight);
  const Grid<const float> grid{context.data(), context.shape(1), context.shape(0),
                               context.shape(1)};
  return std::make_unique<ContestLoss>(Design{rows.scores, rows.view, grid}, std::move(observed),
                                       comparisons, pool);
}

void bind_contests(py::module_& module) {
  using Column = std::optional<Array<double>>;
  py::class_<EntryArrays>(module, "EntryArrays", py::module_local()).def(py::init(&borrow_entries));
  py::class_<ContestArrays>(module, "ContestArrays", py::module_local())
      .def(py::init<EntryArrays, Array<float>, Column, Column, std::optional<EntryArrays>, bool,
                    Index>())
      // For tests: the loss, its gradient, the Hessian's diagonal, its product, and its noise.
      .def("derivatives", [](const ContestArrays& contests, VectorIn at, VectorIn direction,
                             std::uint64_t stream) {
        ThreadPool pool;
        const auto loss = contests.loss(pool);
        const Index scores = loss->shape.scores, effects = loss->shape.effects;
        require(at.size() == scores + effects && direction.size() == at.size(), "wrong sizes");
        const auto joined = [&](const Gradient& pull) {
          Vector out(at.size());
          out.head(scores) = pull.scores, out.tail(effects) = pull.effects;
          return out;
        };
        loss->evaluate({Vector(at.head(scores)), at.tail(effects), Vector(), 0, false});
        return std::tuple{
            loss->value, joined(loss->gradient),
            joined({loss->information, loss->effect_information.diagonal()}),
            joined(loss->hessian_times(direction.head(scores), direction.tail(effects))),
            joined(loss->noise(stream))};
      });
}

}  // namespace specrank::bindings
