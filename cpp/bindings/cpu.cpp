// Says which builds of the core this processor can run, without loading any of them.
#include <Python.h>

#if defined(_M_X64)
#include <intrin.h>
#endif

namespace {

// 0: the baseline only; 1: AVX2 too; 2: AVX-512 too.
int level() {
#if defined(_M_X64)
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const auto has = [](unsigned long long bits, unsigned mask) { return (bits & mask) == mask; };
  if (!has(basic[2], 0x18001000)) return 0;  // AVX, OSXSAVE, FMA
  const unsigned long long saved_registers = _xgetbv(0);
  if (!has(saved_registers, 0x06) || !has(extended[1], 0x128)) return 0;  // AVX2, BMI1, BMI2
  return has(saved_registers, 0xe6) && has(extended[1], 0xd0030000) ? 2 : 1;
#elif defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
      !__builtin_cpu_supports("bmi2")) {
    return 0;
  }
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                 __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
             ? 2
             : 1;
#else
  return 0;
#endif
}

PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "_cpu", nullptr, 0, nullptr, nullptr, nullptr, nullptr, nullptr};

}  // namespace

PyMODINIT_FUNC PyInit__cpu() {
  PyObject* module = PyModule_Create(&definition);
  if (module && PyModule_AddIntConstant(module, "LEVEL", level()) < 0) Py_CLEAR(module);
  return module;
}
