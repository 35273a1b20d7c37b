// What the binding files share.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "specrank/team.hpp"

namespace specrank::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

// Keeps NumPy's arrays alive for as long as the core borrows them.
struct MatchArrays {
  Array<std::int32_t> a, b;
  std::optional<Array<double>> outcome, weight;
  std::optional<Array<std::int8_t>> home;
  Matches view;
};

// Runs work(team) without the GIL, taking it back now and then to look for Ctrl-C.
template <class Work>
auto released(int threads, const Work& work) {
  const py::gil_scoped_release release;
  Team team(threads, [] {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
  return work(team);
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(py::ssize_t(values.size()), values.data());
}

void bind_matches(py::module_& module);
void bind_features(py::module_& module);
void bind_spectral(py::module_& module);
void bind_likelihood(py::module_& module);
void bind_leagues(py::module_& module);

}  // namespace specrank::bindings
