#include "bindings.hpp"
#include "inference/inference.hpp"
#include "inference/link.hpp"
#include "observations/pair_loss.hpp"
#include "observations/timeline_loss.hpp"
#include "spectral/embedding.hpp"
#include "terms/chain.hpp"

namespace specrank::bindings {
namespace {

// Where a solve starts, or the mode that it found. Empty `scores` mean no start.
struct Position {
  Vector scores, effects, variance;
};

// What Python keeps of a Posterior.
struct Mode {
  Position position;  // with uncentred scores
  Vector coefficients;
  Model model;
  int steps = 0;
  double residual = 0;
  double evidence = 0;  // for an averaged model only
};

// Who is compared: a table of pairs, a timeline, or contests. With periods, scores drift.
struct Comparisons {
  const PairTable* table;
  const Timeline* timeline;
  const ContestArrays* contests;
  const Periods* periods;
  double reversion;

  std::unique_ptr<Loss> loss(ThreadPool& pool) const {
    if (table) return std::make_unique<PairLoss>(*table, pool);
    return timeline ? std::make_unique<TimelineLoss>(*timeline, pool) : contests->loss(pool);
  }
};

template <class Work>
auto with_posterior(const Comparisons& compared, const Features* features, const Model& model,
                    const Position& at, int threads, const Work& work) {
  require(model.own || !compared.periods, "scores that drift need own terms");
  return released(threads, [&](ThreadPool& pool) {
    const std::unique_ptr<Loss> loss = compared.loss(pool);
    std::unique_ptr<Prior> prior = std::make_unique<Independent>(loss->shape.scores);
    if (compared.periods) {
      require(compared.periods->size() == loss->shape.scores, "the periods do not fit the scores");
      prior = std::make_unique<Chain>(*compared.periods, compared.reversion, pool);
    }
    require(at.variance.size() == 0 || at.variance.size() == loss->shape.scores,
            "the variances need one entry a score");
    Posterior posterior(*loss, *prior, features, model, pool);
    if (at.scores.size()) posterior.start_from(at.scores, at.effects);
    posterior.variance = at.variance;
    return work(posterior);
  });
}

Mode find_mode(const Comparisons& compared, const Features* features, const Model& model,
               const Position& start, double tolerance, bool with_evidence, int threads) {
  return with_posterior(compared, features, model, start, threads, [&](Posterior& p) {
    fit(p, tolerance);
    return Mode{
        {p.scores(), p.effects(), p.variance}, p.coefficients(), p.model, p.steps, p.last_change,
        with_evidence ? p.evidence() : 0};
  });
}

auto find_spread(const Comparisons& compared, const Features* features, const Model& model,
                 const Position& mode, int samples, std::uint64_t seed, int threads) {
  return with_posterior(compared, features, model, mode, threads, [&](Posterior& posterior) {
    Spread spread = laplace(posterior, samples, seed);
    return std::tuple{std::move(spread.scores), std::move(spread.level),
                      std::move(spread.parameters)};
  });
}

}  // namespace

void bind_likelihood(py::module_& module) {
  py::class_<Block>(module, "Block", py::module_local())
      .def(py::init<Index, double, double>(), "size"_a, "precision"_a, "typical_scale"_a = 0.0)
      .def_readonly("precision", &Block::precision);

  py::class_<Model>(module, "Model", py::module_local())
      .def(py::init<std::optional<Block>, std::vector<Block>, Matrix, double, bool, Vector>(),
           "own"_a, "features"_a, "effect_precision"_a, "lapse"_a = 0.0, "averaged"_a = false,
           "roughness"_a = Vector())
      .def_readonly("own", &Model::own)
      .def_readonly("features", &Model::features);

  py::class_<Comparisons>(module, "Comparisons", py::module_local())
      .def(py::init([](const PairTable& table) {
             return Comparisons{&table, nullptr, nullptr, nullptr, 0};
           }),
           py::keep_alive<1, 2>())
      .def(py::init([](const Timeline& timeline, double reversion) {
             return Comparisons{nullptr, &timeline, nullptr, &timeline, reversion};
           }),
           py::keep_alive<1, 2>())
      .def(py::init([](const ContestArrays& contests, const Periods* periods, double reversion) {
             return Comparisons{nullptr, nullptr, &contests, periods, reversion};
           }),
           py::keep_alive<1, 2>(), py::keep_alive<1, 3>());

  py::class_<Position>(module, "Position", py::module_local())
      .def(py::init<Vector, Vector, Vector>())
      .def_readonly("scores", &Position::scores)
      .def_readonly("effects", &Position::effects)
      .def_readonly("variance", &Position::variance);

  py::class_<Mode>(module, "Mode", py::module_local())
      .def_readonly("position", &Mode::position)
      .def_readonly("coefficients", &Mode::coefficients)
      .def_readonly("model", &Mode::model)
      .def_readonly("steps", &Mode::steps)
      .def_readonly("residual", &Mode::residual)
      .def_readonly("evidence", &Mode::evidence);

  module.def("find_mode", &find_mode);
  module.def("find_spread", &find_spread);
  module.def("find_places", [](const PairTable& table, Index most, int threads) {
    Places places =
        released(threads, [&](ThreadPool& pool) { return find_places(table, most, pool); });
    return std::pair{std::move(places.values), std::move(places.roughness)};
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
