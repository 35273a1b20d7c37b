#include "bindings.hpp"
#include "data/periods.hpp"
#include "terms/categories.hpp"
#include "terms/chain.hpp"
#include "terms/match_columns.hpp"
#include "terms/matchups.hpp"
#include "terms/offsets.hpp"
#include "terms/player_columns.hpp"

namespace specrank::bindings {
namespace {

template <class T, class... Base>
using Shared = py::class_<T, Base..., std::shared_ptr<T>>;

template <class T>
std::vector<T> to_vector(const Array<T>& values) {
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
  Shared<Offsets, MatchTerm>(module, "Offsets", py::module_local()).def(py::init<Vector>());
  Shared<Matchups, MatchTerm>(module, "Matchups", py::module_local())
      .def(py::init<Matrix, Matchups::Pairs, Matchups::Pairs, std::shared_ptr<Prior>>());

  // `rows` holds the starts and the shares, unless each row has two cells.
  using Ids = const Array<std::int32_t>&;
  Shared<Categories, MatchTerm>(module, "Categories", py::module_local())
      .def(py::init([](Ids cells, const EntryArrays* rows, Ids owners, Ids kinds,
                       std::shared_ptr<PlayerEffects> players, std::shared_ptr<Independent> prior) {
             Entries entries = rows ? rows->view : Entries{cells.size() / 2};
             require(!rows || entries.size() == cells.size(), "the cells do not fit the rows");
             entries.players = cells.data();
             return std::make_shared<Categories>(entries, to_vector(owners), to_vector(kinds),
                                                 std::move(players), std::move(prior));
           }),
           "cells"_a.noconvert(), "rows"_a, "owners"_a, "kinds"_a, "players"_a, "prior"_a,
           py::keep_alive<1, 2>(), py::keep_alive<1, 3>());
}

}  // namespace specrank::bindings
