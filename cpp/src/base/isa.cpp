#include "base/isa.hpp"

#include <cstdlib>

#include "hot/loops.hpp"

#if defined(_M_X64)
#include <intrin.h>
#endif

namespace specrank {
namespace hot {

// Each is cpp/src/hot/table.cpp, compiled with other flags.
namespace baseline {
Loops table();
}
namespace avx2 {
Loops table();
}
namespace avx512 {
Loops table();
}

}  // namespace hot

namespace {

// 0: the baseline only; 1: AVX2 too; 2: AVX-512 too.
[[maybe_unused]] int processor_level() {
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

struct Isa {
  const char* name;
  hot::Loops (*loops)();
};

std::vector<Isa> runnable_isas() {
  std::vector<Isa> isas{{"baseline", hot::baseline::table}};
#if defined(SPECRANK_HAS_avx2)
  if (processor_level() >= 1) isas.push_back({"avx2", hot::avx2::table});
#endif
#if defined(SPECRANK_HAS_avx512)
  if (processor_level() >= 2) isas.push_back({"avx512", hot::avx512::table});
#endif
  return isas;
}

Isa choose_isa() {
  const std::vector<Isa> isas = runnable_isas();
  const char* variable = std::getenv("SPECRANK_ISA");
  const std::string wanted = variable && *variable ? variable : isas.back().name;
  std::string names;
  for (const Isa& isa : isas) {
    if (wanted == isa.name) return isa;
    names.append(names.empty() ? "" : ", ").append(isa.name);
  }
  throw InputError("SPECRANK_ISA is '" + wanted + "'; here it can be " + names + ".");
}

const Isa& the_isa() {
  static const Isa isa = choose_isa();
  return isa;
}

}  // namespace

std::vector<std::string> available_isas() {
  std::vector<std::string> names;
  for (const Isa& isa : runnable_isas()) names.push_back(isa.name);
  return names;
}

std::string chosen_isa() { return the_isa().name; }

const hot::Loops& hot::loops() {
  static const Loops chosen = the_isa().loops();
  return chosen;
}

}  // namespace specrank
