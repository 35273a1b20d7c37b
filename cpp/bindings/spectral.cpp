#include "specrank/spectral.hpp"

#include "bindings.hpp"
#include "specrank/eigensolver.hpp"
#include "specrank/walk.hpp"

namespace specrank::bindings {

void bind_spectral(py::module_& module) {
  py::class_<Solution>(module, "Solution", py::module_local())
      .def_property_readonly("scores", [](const Solution& s) { return s.scores; })
      .def_property_readonly("coefficients", [](const Solution& s) { return s.coefficients; })
      .def_readonly("iterations", &Solution::iterations)
      .def_readonly("residual", &Solution::residual)
      .def("orient", [](Solution& solution, const MatchArrays& matches, int threads) {
        return released(threads, [&](Team& team) { return orient(solution, matches.view, team); });
      });

  module.def("default_tolerance", &default_tolerance);
  module.def("svd_rank",
             [](const PairTable& c, bool normalize, VectorIn start, double tolerance, int threads) {
               return released(threads, [&](Team& team) {
                 return svd_rank(c, normalize, start, tolerance, team);
               });
             });
  module.def("serial_rank", [](const PairTable& c, const Features* kernel, double lambda,
                               VectorIn start, double tolerance, int threads) {
    return released(threads, [&](Team& team) {
      return serial_rank(c, kernel, lambda, start, tolerance, team);
    });
  });
  module.def("covariate_svd_rank",
             [](const PairTable& c, const Features& features, MatrixIn whitener, VectorIn start,
                double tolerance, int threads) {
               return released(threads, [&](Team& team) {
                 return covariate_svd_rank(c, features, whitener, start, tolerance, team);
               });
             });
  module.def("match_profiles", [](const PairTable& c, Index rank, VectorIn seed, int threads) {
    return released(threads, [&](Team& team) { return match_profiles(c, rank, seed, team); });
  });
  module.def("canonical_pair",
             [](const Features& covariates, MatrixIn whitener, const Features& profiles,
                MatrixIn profile_whitener, MatrixIn cross, double tolerance, int threads) {
               return released(threads, [&](Team& team) {
                 return canonical_pair(covariates, whitener, profiles, profile_whitener, cross,
                                       tolerance, team);
               });
             });
  module.def("walk_rank",
             [](const PairTable& c, bool by_similarity, double teleport, const Features* kernel,
                VectorIn start, double tolerance, int threads) {
               return released(threads, [&](Team& team) {
                 return walk_rank(c, by_similarity, teleport, kernel, start, tolerance, team);
               });
             });
}

}  // namespace specrank::bindings
