#include "bindings.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernel.hpp"

namespace specrank::bindings {
namespace {

auto unpack(KernelFactor factor) {
  return std::tuple{factor.features, to_array(factor.landmarks), std::move(factor.transform)};
}

}  // namespace

void bind_features(py::module_& module) {
  py::class_<Features, std::shared_ptr<Features>>(module, "Features", py::module_local())
      .def(py::init([](RowsIn values, int threads) {
        return released(threads,
                        [&](ThreadPool& pool) { return std::make_shared<Features>(values, pool); });
      }))
      .def_static("join",
                  [](const std::vector<const Features*>& parts, int threads) {
                    return released(threads, [&](ThreadPool& pool) {
                      return std::make_shared<Features>(parts, pool);
                    });
                  })
      .def_property_readonly("columns", &Features::columns)
      .def_property_readonly("mean", [](const Features& f) { return f.mean(); })
      .def_property_readonly("variance", [](const Features& f) { return f.variance().sum(); })
      .def("weighted_gram",
           [](const Features& f, VectorIn weights, int threads) {
             return released(threads,
                             [&](ThreadPool& pool) { return f.weighted_gram(weights, pool); });
           })
      .def("transposed_times",
           [](const Features& f, VectorIn x, int threads) {
             return released(threads,
                             [&](ThreadPool& pool) { return f.transposed_times(x, pool); });
           })
      .def("whitener",
           [](const Features& f, double ridge, int threads) {
             return released(threads, [&](ThreadPool& pool) { return f.whitener(ridge, pool); });
           })
      .def("times",
           [](const Features& f, VectorIn coefficients, int threads) {
             return released(threads,
                             [&](ThreadPool& pool) { return f.times(coefficients, pool); });
           })
      .def("smooth",
           [](const Features& f, MatrixIn whitener, VectorIn x, int threads) {
             require(whitener.rows() == f.columns(), "the whitener does not fit the covariates");
             return released(threads, [&](ThreadPool& pool) {
               return f.times(squared_times(whitener, f.transposed_times(x, pool)), pool);
             });
           })
      .def("cross", [](const Features& f, const Features& other, int threads) {
        return released(threads, [&](ThreadPool& pool) { return f.cross(other, pool); });
      });

  module.def("median_distance", [](RowsIn x, std::uint64_t seed) {
    return released(1, [&](ThreadPool& pool) { return median_distance(x, seed, pool); });
  });
  module.def("rbf_factor",
             [](RowsIn x, double length_scale, Index max_rank, std::uint64_t seed, int threads) {
               return unpack(released(threads, [&](ThreadPool& pool) {
                 return rbf_factor(x, length_scale, max_rank, seed, pool);
               }));
             });
  module.def("similarity_factor", [](RowsIn similarity, Index max_rank, int threads) {
    return unpack(released(
        threads, [&](ThreadPool& pool) { return similarity_factor(similarity, max_rank, pool); }));
  });
  module.def("rbf_expansion",
             [](RowsIn x, RowsIn landmarks, double length_scale, VectorIn weights, int threads) {
               return released(threads, [&](ThreadPool& pool) {
                 return rbf_expansion(x, landmarks, length_scale, weights, pool);
               });
             });
}

}  // namespace specrank::bindings
