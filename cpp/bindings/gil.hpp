// Working without the GIL.
#pragma once

#include <Python.h>

#include "base/thread_pool.hpp"

namespace specrank::bindings {

// Lets go of the GIL for as long as it lives. Unlike pybind11's, it is safe in a daemon thread.
class ReleasedGil {
 public:
  ReleasedGil() : state_(PyEval_SaveThread()) {}
  ReleasedGil(const ReleasedGil&) = delete;
  ~ReleasedGil();

  // Takes the GIL back for a moment, and throws what a signal handler raises.
  void check_signals();

 private:
  PyThreadState* state_;
};

// Runs work(pool) without the GIL, looking for Ctrl-C now and then.
template <class Work>
auto released(int threads, const Work& work) {
  ReleasedGil gil;
  ThreadPool pool(threads, [&gil] { gil.check_signals(); });
  return work(pool);
}

}  // namespace specrank::bindings
