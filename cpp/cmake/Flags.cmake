# Provides the target specrank_flags, the list instruction_sets with flags_<set>, flags_solvers,
# flags_bindings, flags_per_game, no_undefined_symbols and export_only().

add_library(specrank_flags INTERFACE)

if(MSVC)
  target_compile_options(specrank_flags INTERFACE /W3 /utf-8 /bigobj /permissive-
                                                  $<$<BOOL:${SPECRANK_WERROR}>:/WX>)
  target_compile_definitions(specrank_flags INTERFACE _CRT_SECURE_NO_WARNINGS)  # for getenv
  set(flags_avx2 /arch:AVX2)
  set(flags_avx512 /arch:AVX512)
else()
  # Nothing reads errno or traps on floating point, and saying so lets more loops vectorise.
  target_compile_options(specrank_flags INTERFACE -fno-math-errno -fno-trapping-math)
  # Looking for warnings slows the compiler, and they are of no use to someone who is installing.
  if(SPECRANK_WERROR)
    target_compile_options(specrank_flags INTERFACE -Wall -Wextra -Werror)
  endif()
  # Only the hot loops and the live filter repay the time that -O3 takes to compile.
  if(CMAKE_BUILD_TYPE STREQUAL "Release")
    set(flags_solvers -O2)
    set(flags_bindings -O1)
    set(flags_per_game -O3)
  endif()
  set(flags_avx2 -mavx2 -mfma -mbmi2)
  set(flags_avx512 ${flags_avx2} -mavx512f -mavx512dq -mavx512bw -mavx512vl)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC 12 warns about its own AVX-512 intrinsics (bug 105593). The other builds keep the check.
    list(APPEND flags_avx512 -Wno-maybe-uninitialized -Wno-uninitialized)
    # Nearly all that the templates allocate stays in use, so collecting it early is wasted time.
    target_compile_options(specrank_flags INTERFACE --param=ggc-min-heapsize=1000000)
  endif()
endif()

if(SPECRANK_SANITIZE)
  set(sanitize -fsanitize=${SPECRANK_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_options(specrank_flags INTERFACE ${sanitize} -O1 -g1 -UNDEBUG)
  target_link_options(specrank_flags INTERFACE ${sanitize})
endif()

include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #if !defined(__x86_64__) && !defined(_M_X64)
  #error
  #endif
  int main() {}]] SPECRANK_X86_64)
if(NOT SPECRANK_X86_64 OR SPECRANK_INSTRUCTION_SETS STREQUAL "none")
  set(instruction_sets "")
elseif(SPECRANK_INSTRUCTION_SETS)
  set(instruction_sets ${SPECRANK_INSTRUCTION_SETS})
  list(SORT instruction_sets)  # narrowest first
else()
  set(instruction_sets avx2 avx512)
endif()

# A BLAS routine that cpp/src/linalg/blas.cpp lacks should fail the link, not the import.
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" AND NOT SPECRANK_SANITIZE)
  set(no_undefined_symbols LINKER:--no-undefined)
endif()

# On ELF platforms the loader could otherwise swap our template code for the host's.
function(export_only target)
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(script "${CMAKE_CURRENT_BINARY_DIR}/${target}.map")
    file(CONFIGURE OUTPUT "${script}" CONTENT "{ global: ${ARGN}; local: *; };\n")
    target_link_options(${target} PRIVATE "LINKER:--version-script=${script}")
  endif()
endfunction()
