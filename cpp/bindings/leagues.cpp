#include "library/leagues.hpp"

#include "bindings.hpp"

namespace specrank::bindings {
namespace {

Options options_for(const std::string& method, bool margins, bool normalize, double alpha) {
  require(method == "svd" || method == "serial" || method == "bt", "no such batched method");
  return {method == "svd"  ? Method::svd
          : method == "bt" ? Method::bradley_terry
                           : Method::serial,
          margins, normalize, alpha};
}

}  // namespace

void bind_leagues(py::module_& module) {
  py::class_<Options>(module, "Options", py::module_local())
      .def(py::init(&options_for), "method"_a, "margins"_a = false, "normalize"_a = false,
           "alpha"_a = 1.0);

  py::class_<League>(module, "League", py::module_local())
      .def_property_readonly("rows", [](const League& l) { return to_array(l.rows); })
      .def_property_readonly("players", [](const League& l) { return to_array(l.players); })
      .def_property_readonly("scores",
                             [](const League& l) { return to_array(l.choice.ranking.scores); })
      .def_property_readonly("home",
                             [](const League& l) { return l.choice.ranking.home_advantage; })
      .def_property_readonly("iterations",
                             [](const League& l) { return l.choice.ranking.iterations; })
      .def_property_readonly("residual", [](const League& l) { return l.choice.ranking.residual; })
      .def_property_readonly("option", [](const League& l) { return l.choice.option; })
      .def_property_readonly("upset_rate", [](const League& l) { return l.choice.upset_rate; })
      .def_readonly("ordered", &League::ordered)
      .def_readonly("error", &League::error);

  module.def("rank_leagues", [](const MatchArrays& matches, Array<std::int32_t> league, Index count,
                                const std::vector<Options>& options, int threads) {
    require(league.size() == matches.view.count, "the arrays differ in length");
    return released(threads, [&](ThreadPool& pool) {
      return rank_leagues(matches.view, league.data(), count, options, pool);
    });
  });
}

}  // namespace specrank::bindings
