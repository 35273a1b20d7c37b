#include "bindings.hpp"
#include "specrank/inference.hpp"

namespace specrank::bindings {
namespace {

// What Python keeps of a Posterior.
struct Mode {
  Solution solution;
  Model model;
  double home = 0;
  Vector variance;
  double evidence = 0;  // for an averaged model only
};

Mode find_mode(const PairTable& table, const Features* features, const Model& model, VectorIn start,
               double home, double tolerance, int threads) {
  return released(threads, [&](Team& team) {
    Posterior p(table, features, model, team);
    if (start.size()) p.start_from(start, home);
    fit(p, tolerance);
    const Vector beta = p.theta().segment(p.own_size(), p.feature_size());
    return Mode{{centred(p.scores()), beta, p.steps, p.last_change},
                p.model,
                p.home(),
                p.variance,
                model.averaged ? p.evidence() : 0};
  });
}

std::pair<Vector, Matrix> find_spread(const PairTable& table, const Features* features,
                                      const Model& model, VectorIn scores, double home,
                                      VectorIn variance, int samples, std::uint64_t seed,
                                      int threads) {
  require(variance.size() == 0 || variance.size() == table.players(),
          "the variances need one entry a player");
  return released(threads, [&](Team& team) {
    Posterior posterior(table, features, model, team);
    posterior.start_from(scores, home);
    posterior.variance = variance;
    Spread spread = laplace(posterior, samples, seed);
    return std::pair{std::move(spread.scores), std::move(spread.parameters)};
  });
}

}  // namespace

void bind_likelihood(py::module_& module) {
  py::class_<Block>(module, "Block", py::module_local())
      .def(py::init<Index, double, double>(), "size"_a, "precision"_a, "typical_scale"_a = 0.0)
      .def_readonly("precision", &Block::precision);

  py::class_<Model>(module, "Model", py::module_local())
      .def(py::init<std::optional<Block>, std::vector<Block>, double, double, bool>(), "own"_a,
           "features"_a, "home_precision"_a, "flip"_a = 0.0, "averaged"_a = false)
      .def_readonly("own", &Model::own)
      .def_readonly("features", &Model::features);

  py::class_<Mode>(module, "Mode", py::module_local())
      .def_readonly("solution", &Mode::solution)
      .def_readonly("model", &Mode::model)
      .def_readonly("home", &Mode::home)
      .def_readonly("evidence", &Mode::evidence)
      .def_property_readonly("variance", [](const Mode& mode) { return mode.variance; });

  module.def("find_mode", &find_mode);
  module.def("find_spread", &find_spread);
  module.attr("WEAK_HOME_PRECISION") = kWeakHomePrecision;
}

}  // namespace specrank::bindings
