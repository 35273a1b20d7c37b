// A host program that reaches every method through an embedded Python: embed_python [METHOD]
#include <pybind11/embed.h>
#include <pybind11/numpy.h>

#include <cstdio>
#include <specrank/specrank.hpp>

namespace py = pybind11;
using namespace py::literals;

namespace {

// A NumPy view of a vector, which must outlive it. Naming an owner stops pybind11 from copying.
template <class T>
py::array_t<T> view(const std::vector<T>& values) {
  return py::array_t<T>(py::ssize_t(values.size()), values.data(), py::none());
}

// Runs `call`, and turns Python's InputError into the C++ one.
template <class Call>
py::object checked(const Call& call) {
  try {
    return call();
  } catch (py::error_already_set& error) {
    if (!error.matches(py::module_::import("specrank").attr("InputError"))) throw;
    throw specrank::InputError(py::str(error.value()));
  }
}

void show(const char* label, const py::object& array) {
  const py::array_t<double> values(array);
  std::printf("%s:", label);
  for (py::ssize_t i = 0; i < values.size(); ++i) std::printf(" %.12f", values.at(i));
  std::printf("\n");
}

void run(const char* method) {
  const std::vector<std::int32_t> a{0, 0, 1, 2, 3, 4, 1, 4}, b{1, 2, 2, 3, 4, 0, 3, 2};
  const std::vector<double> margin{2, 1, 1, 3, 1, -4, -1, 0};
  const std::vector<double> size{1.9, 1.7, 1.8, 1.5, 1.2}, newcomer{1.85};

  const py::module_ sr = py::module_::import("specrank");
  const py::object matches = sr.attr("Matches")(view(a), view(b), view(margin), "players"_a = 5);
  const bool shared = py::array(matches.attr("a")).data() == a.data() &&
                      py::array(matches.attr("outcome")).data() == margin.data();
  std::printf("copied: %s\n", shared ? "no" : "yes");

  const py::object model = checked([&] { return sr.attr("rank")(matches, view(size), method); });
  show("scores", model.attr("scores_"));
  try {
    show("newcomer", checked([&] { return model.attr("predict")(view(newcomer)); }));
    checked([&] { return sr.attr("Matches")(view(a), view(b), "players"_a = 3); });
  } catch (const specrank::InputError& error) {
    std::printf("caught: %s\n", error.what());
  }
}

}  // namespace

int main(int argc, char** argv) {
  // Naming the interpreter makes the embedded one use its environment, and so find specrank.
  PyConfig config;
  PyConfig_InitPythonConfig(&config);
  PyConfig_SetBytesString(&config, &config.program_name, PYTHON_EXECUTABLE);
  const py::scoped_interpreter interpreter(&config);
  try {
    run(argc > 1 ? argv[1] : "auto");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
