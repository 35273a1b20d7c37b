#include <variant>

#include "bindings.hpp"
#include "inference/evidence.hpp"
#include "inference/laplace.hpp"
#include "inference/link.hpp"
#include "observations/duel_loss.hpp"
#include "observations/pair_loss.hpp"
#include "remote.hpp"

namespace specrank::bindings {
namespace {

// Where a solve starts, or the mode that it found. Empty `scores` mean no start.
struct Position {
  Vector scores, effects, variance;
};

// What Python keeps of a Posterior.
struct Mode {
  Position position;  // with uncentred scores
  Vector coefficients, hyperparameters;
  // What the matches would say of one more term: the slope and the curvature of the evidence, in a
  // rise of each player's score. They are left empty unless the model is averaged.
  Vector pulls, weights;
  Vector cell_variances;
  Vector significance;  // of each hyperparameter: its size in standard errors
  int steps = 0;
  double residual = 0;
  double evidence = 0;  // if it was asked for
};

using Compared =
    std::variant<const PairTable*, const DuelArrays*, const ContestArrays*, py::object>;

std::unique_ptr<Loss> loss_of(const Compared& compared, const Effects& effects, ThreadPool& pool) {
  if (const auto table = std::get_if<0>(&compared))
    return std::make_unique<PairLoss>(**table, pool);
  if (const auto duels = std::get_if<1>(&compared)) {
    const auto& [rows, comparisons, periods] = **duels;
    require(!periods || Index(periods->cells.size()) == rows.view.players,
            "the periods do not fit the matches");
    return std::make_unique<DuelLoss>(rows.view, periods ? periods->cells.data() : nullptr, effects,
                                      comparisons, pool);
  }
  if (const auto remote = std::get_if<3>(&compared)) return remote_loss(*remote);
  return (*std::get_if<2>(&compared))->loss(effects, pool);
}

template <class Work>
auto with_posterior(const Compared& compared, const Model& model, const Position& at, int threads,
                    const Work& work) {
  return released(threads, [&](ThreadPool& pool) {
    const std::unique_ptr<Loss> loss = loss_of(compared, model.effects, pool);
    require(at.variance.size() == 0 || at.variance.size() == loss->shape.scores,
            "the variances need one entry a score");
    Posterior posterior(*loss, model, pool);
    if (at.scores.size()) posterior.start_from(at.scores, at.effects);
    if (model.players) posterior.variance = at.variance;
    return work(posterior);
  });
}

Mode find_mode(const Compared& compared, const Model& model, const Hyperprior& hyperprior,
               const Position& start, double tolerance, double settled, bool with_evidence,
               int threads) {
  return with_posterior(compared, model, start, threads, [&](Posterior& p) {
    fit(p, hyperprior, tolerance, settled);
    Mode mode{{p.scores(), p.effects(), p.variance},
              p.coefficients(),
              hyperparameters(p),
              {},
              {},
              p.categories() ? p.categories()->variances() : Vector(),
              hyperprior.fitted.size() ? significance(p) : Vector(),
              p.steps,
              p.last_change,
              with_evidence ? log_evidence(p) : 0};
    if (const auto& players = model.players; model.averaged && players) {
      mode.pulls = players->pulls(players->of(p.departures()), p.pool());
      mode.weights = players->pulls(players->following(p.pool()), p.pool()).cwiseMax(0);
    } else if (model.averaged) {
      mode.pulls = -p.loss().gradient.scores, mode.weights = p.loss().information.scores;
    }
    return mode;
  });
}

// What a Laplace is made from.
struct Approximation {
  Compared compared;
  Model model;
  Position mode;
  int samples;
  std::uint64_t seed;
  int threads;

  template <class Work>
  auto with_laplace(bool with_today, const Work& work) const {
    return with_posterior(compared, model, mode, threads, [&](Posterior& posterior) {
      Laplace laplace(posterior, samples, seed, with_today);
      return work(laplace);
    });
  }
};

}  // namespace

void bind_likelihood(py::module_& module) {
  py::class_<Model>(module, "Model", py::module_local())
      .def(py::init(
               [](std::shared_ptr<PlayerEffects> players, std::shared_ptr<PlayerColumns> columns,
                  std::vector<std::shared_ptr<MatchTerm>> effects, double lapse, bool averaged) {
                 return Model{std::move(players), std::move(columns), Effects(std::move(effects)),
                              lapse, averaged};
               }),
           py::keep_alive<1, 4>())
      .def_readwrite("coupled", &Model::coupled);

  py::class_<Hyperprior>(module, "Hyperprior", py::module_local())
      .def(py::init<std::vector<Index>, Vector, Matrix, Vector, Vector, Vector>());

  py::class_<DuelArrays>(module, "DuelArrays", py::module_local())
      .def(py::init<MatchArrays, double, const Periods*>(), py::keep_alive<1, 4>());

  py::class_<Position>(module, "Position", py::module_local())
      .def(py::init<Vector, Vector, Vector>())
      .def_readonly("scores", &Position::scores)
      .def_readonly("effects", &Position::effects)
      .def_readonly("variance", &Position::variance);

  py::class_<Mode>(module, "Mode", py::module_local())
      .def_readonly("position", &Mode::position)
      .def_readonly("coefficients", &Mode::coefficients)
      .def_readonly("hyperparameters", &Mode::hyperparameters)
      .def_readonly("significance", &Mode::significance)
      .def_readonly("pulls", &Mode::pulls)
      .def_readonly("weights", &Mode::weights)
      .def_readonly("cell_variances", &Mode::cell_variances)
      .def_readonly("steps", &Mode::steps)
      .def_readonly("residual", &Mode::residual)
      .def_readonly("evidence", &Mode::evidence);

  module.def("default_settled", &default_settled);
  module.def("find_mode", &find_mode);

  py::class_<Uncertainty>(module, "Uncertainty", py::module_local())
      .def_readonly("scores", &Uncertainty::scores)
      .def_readonly("cells", &Uncertainty::cells)
      .def_readonly("parameters", &Uncertainty::parameters)
      .def_readonly("level", &Uncertainty::level)
      .def_readonly("today", &Uncertainty::today);

  py::class_<Approximation>(module, "Laplace", py::module_local())
      .def(py::init<Compared, Model, Position, int, std::uint64_t, int>(), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("deviations",
           [](const Approximation& a, bool with_today) {
             return a.with_laplace(with_today, [](Laplace& l) { return l.deviations(); });
           })
      .def("sandwich",
           [](const Approximation& a, Array<std::int32_t> ids, Index count, bool with_today) {
             const Clusters clusters{ids.data(), ids.size(), count};
             require(count > 0, "there are no clusters");
             return a.with_laplace(with_today, [&](Laplace& l) { return l.sandwich(clusters); });
           })
      .def("draws",
           [](const Approximation& a, std::uint32_t count, std::uint64_t seed) {
             return a.with_laplace(false, [&](Laplace& l) { return l.draws(count, seed); });
           })
      .def("covariance_times", [](const Approximation& a, MatrixIn weights) {
        return a.with_laplace(false, [&](Laplace& l) { return l.covariance_times(weights); });
      });

  using Triple = std::array<double, 3>;
  module.def("fit_link", [](VectorIn gap, VectorIn venue, VectorIn won, VectorIn weight,
                            Triple from, Triple around, double slope_doubt) {
    const auto [link, loss] = fit_link({gap, venue, won, weight}, {from[0], from[1], from[2]},
                                       {around[0], around[1], around[2]}, slope_doubt);
    return std::tuple{link.slope, link.home, loss};
  });
  module.attr("WEAK_HOME_PRECISION") = kWeakHomePrecision;
}

}  // namespace specrank::bindings
