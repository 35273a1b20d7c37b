#include "bindings.hpp"
#include "data/periods.hpp"
#include "terms/chain.hpp"
#include "terms/match_columns.hpp"
#include "terms/player_columns.hpp"

namespace specrank::bindings {
namespace {

template <class T, class... Base>
using Shared = py::class_<T, Base..., std::shared_ptr<T>>;

std::vector<std::int64_t> to_vector(const Array<std::int64_t>& values) {
  return {values.data(), values.data() + values.size()};
}

}  // namespace

void bind_terms(py::module_& module) {
  Shared<Prior>(module, "Prior", py::module_local());
  Shared<Independent, Prior>(module, "Independent", py::module_local())
      .def(py::init<const std::vector<Index>&, Vector>());
  Shared<Chain, Prior>(module, "Chain", py::module_local())
      .def(py::init([](const Array<std::int64_t>& starts, VectorIn times, Vector hyperparameters) {
        return std::make_shared<Chain>(to_vector(starts), times, std::move(hyperparameters));
      }));

  Shared<PlayerEffects>(module, "PlayerEffects", py::module_local())
      .def(py::init([](const Array<std::int64_t>& starts, std::shared_ptr<Prior> prior) {
        return std::make_shared<PlayerEffects>(to_vector(starts), std::move(prior));
      }));
  Shared<PlayerColumns>(module, "PlayerColumns", py::module_local())
      .def(py::init<std::shared_ptr<Features>, Vector, std::shared_ptr<PlayerEffects>,
                    std::shared_ptr<Independent>>())
      .def_readwrite("mean", &PlayerColumns::mean);

  Shared<MatchTerm>(module, "MatchTerm", py::module_local());
  Shared<MatchColumns, MatchTerm>(module, "MatchColumns", py::module_local())
      .def(py::init([](const Array<float>& values, std::vector<Index> bounds,
                       std::shared_ptr<Prior> prior) {
             require(values.ndim() == 2, "the values need one row a column");
             const Index rows = values.shape(1);
             const Grid<const float> grid{values.data(), rows, values.shape(0), rows};
             return std::make_shared<MatchColumns>(grid, std::move(bounds), std::move(prior));
           }),
           "values"_a.noconvert(), "bounds"_a, "prior"_a, py::keep_alive<1, 2>());
}

}  // namespace specrank::bindings
