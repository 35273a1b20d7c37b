cmake_minimum_required(VERSION 3.20...4.1)
project(specrank LANGUAGES CXX)

option(SPECRANK_WERROR "Turn on compiler warnings, as errors" OFF)
option(SPECRANK_PYTHON "Build the Python module" ON)
set(SPECRANK_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(SPECRANK_INSTRUCTION_SETS "" CACHE STRING "Beside the baseline: avx2, avx512 or none; default: all")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Threads REQUIRED)
include(cpp/cmake/Dependencies.cmake)
include(cpp/cmake/Flags.cmake)

function(add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE cpp/include cpp/src)
  target_compile_definitions(${name} PRIVATE SPECRANK_BUILDING)
  target_link_libraries(${name} PRIVATE specrank_dependencies specrank_flags Threads::Threads)
endfunction()

# The solvers, compiled once. Their Eigen hands its products to linalg/blas.cpp, and aligns its
# storage for the widest hot loops, whose rounding would otherwise depend on an address.
set(solver_definitions EIGEN_USE_BLAS EIGEN_MAX_ALIGN_BYTES=64)
file(GLOB solver_sources CONFIGURE_DEPENDS cpp/src/*/*.cpp)
list(FILTER solver_sources EXCLUDE REGEX /hot/table.cpp$)
add_objects(solvers ${solver_sources})
target_compile_definitions(solvers PRIVATE ${solver_definitions})
target_compile_options(solvers PRIVATE ${flags_solvers})
set_source_files_properties(cpp/src/linalg/blas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(cpp/src/online/filter.cpp cpp/src/online/games.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "${flags_per_game}")

# The hot loops, compiled for each instruction set. Of an inline function that several objects
# define, such as std::min, the linker keeps the first. So they are linked last, narrowest first.
foreach(isa IN ITEMS baseline ${instruction_sets})
  add_objects(hot_${isa} cpp/src/hot/table.cpp)
  target_compile_definitions(hot_${isa} PRIVATE SPECRANK_ISA=${isa} Eigen=Eigen_${isa})
  target_compile_options(hot_${isa} PRIVATE ${flags_${isa}})
  set_property(SOURCE cpp/src/base/isa.cpp APPEND PROPERTY COMPILE_DEFINITIONS SPECRANK_HAS_${isa})
  list(APPEND hot_objects $<TARGET_OBJECTS:hot_${isa}>)
endforeach()

if(SPECRANK_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.12 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  add_objects(bindings ${binding_sources})
  target_compile_definitions(bindings PRIVATE ${solver_definitions})
  target_link_libraries(bindings PRIVATE pybind11::module)
  target_compile_options(bindings PRIVATE ${flags_bindings})

  pybind11_add_module(_native NO_EXTRAS $<TARGET_OBJECTS:solvers> $<TARGET_OBJECTS:bindings>
                                        ${hot_objects})
  target_link_libraries(_native PRIVATE specrank_flags Threads::Threads)
  export_only(_native "PyInit_*")
  install(TARGETS _native DESTINATION specrank/_core)
endif()

# The library for C++ programs. It is shared, so that its Eigen cannot meet the host's.
add_library(specrank SHARED $<TARGET_OBJECTS:solvers> ${hot_objects})
target_link_options(specrank PRIVATE ${no_undefined_symbols})
target_include_directories(specrank INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                              $<INSTALL_INTERFACE:specrank/include>)
target_link_libraries(specrank PRIVATE $<BUILD_INTERFACE:specrank_flags> Threads::Threads)
target_compile_features(specrank INTERFACE cxx_std_17)
export_only(specrank "_ZN8specrank*" "_ZNK8specrank*" "_ZT?N8specrank*")
install(TARGETS specrank EXPORT specrank DESTINATION specrank/lib)
install(FILES cpp/include/specrank/specrank.hpp DESTINATION specrank/include/specrank)
install(EXPORT specrank NAMESPACE specrank:: FILE specrank-config.cmake DESTINATION specrank/cmake)
