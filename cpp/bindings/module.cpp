// Compiled once for each instruction set, under the name SPECRANK_MODULE.
#include "bindings.hpp"

PYBIND11_MODULE(SPECRANK_MODULE, module) {
  using namespace specrank::bindings;

  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](const char* name, const std::exception& error) {
      py::set_error(py::module_::import("specrank.errors").attr(name), error.what());
    };
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const specrank::InputError& error) {
      raise("InputError", error);
    } catch (const specrank::ConvergenceError& error) {
      raise("ConvergenceError", error);
    }
  });

  bind_matches(module);
  bind_features(module);
  bind_spectral(module);
  bind_likelihood(module);
  bind_leagues(module);
}
