// What the binding files share.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "data/periods.hpp"
#include "gil.hpp"
#include "observations/loss.hpp"

namespace specrank::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
const T* column_data(const std::optional<Array<T>>& column, Index count) {
  if (!column) return nullptr;
  require(column->ndim() == 1 && column->size() == count, "the arrays differ in length");
  return column->data();
}

// Keeps NumPy's arrays alive for as long as the core borrows them.
struct MatchArrays {
  Array<std::int32_t> a, b;
  std::optional<Array<double>> outcome, weight;
  std::optional<Array<std::int8_t>> home;
  Matches view;
};

// Two-player matches between scores, for a DuelLoss.
struct DuelArrays {
  MatchArrays rows;
  double comparisons;
  const Periods* periods;  // whose cells the rows name, or null
};

// Their ids are checked against `scores`.
struct EntryArrays {
  Array<std::int64_t> starts;
  Array<std::int32_t> players;
  Array<double> values;
  Index scores;
  Entries view;
};

// Who is in each row, and what was observed: each row's outcome, or else the order in each of
// `events`.
struct ContestArrays {
  EntryArrays rows;
  std::optional<Array<double>> outcomes, weights;
  std::optional<EntryArrays> events;
  bool draws;
  double comparisons;

  std::unique_ptr<Loss> loss(const Effects& effects, ThreadPool& pool) const;
};

// NumPy's own copy would let go of the GIL, without the care that ReleasedGil takes.
template <class T>
Array<T> to_array(const std::vector<T>& values) {
  Array<T> array(py::ssize_t(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

void bind_labels(py::module_& module);
void bind_matches(py::module_& module);
void bind_tables(py::module_& module);
void bind_features(py::module_& module);
void bind_spectral(py::module_& module);
void bind_terms(py::module_& module);
void bind_likelihood(py::module_& module);
void bind_dated(py::module_& module);
void bind_contests(py::module_& module);
void bind_live(py::module_& module);
void bind_leagues(py::module_& module);

}  // namespace specrank::bindings
