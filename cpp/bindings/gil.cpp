#include "gil.hpp"

#include <pybind11/pybind11.h>

#include <exception>

namespace specrank::bindings {
namespace {

// Once the interpreter is exiting, Python before 3.14 ends a thread that asks for the GIL. glibc
// does that by unwinding its stack, which aborts inside a destructor, and elsewhere
// frees Python's objects without the GIL. So the thread sleeps instead, until the process is gone.
void take_gil(PyThreadState* state) {
  try {
    PyEval_RestoreThread(state);
  } catch (...) {
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

}  // namespace

ReleasedGil::~ReleasedGil() { take_gil(state_); }

void ReleasedGil::check_signals() {
  take_gil(state_);
  std::exception_ptr raised;
  if (PyErr_CheckSignals() != 0) raised = std::make_exception_ptr(pybind11::error_already_set());
  state_ = PyEval_SaveThread();
  if (raised) std::rethrow_exception(raised);
}

}  // namespace specrank::bindings
