cmake_minimum_required(VERSION 3.20...4.1)
project(specrank LANGUAGES CXX)

option(SPECRANK_WERROR "Treat compiler warnings as errors" OFF)
option(SPECRANK_PYTHON "Build the Python modules" ON)
set(SPECRANK_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(SPECRANK_INSTRUCTION_SETS "" CACHE STRING "Builds of the core beside the baseline; default: all")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Threads REQUIRED)
include(cpp/cmake/Dependencies.cmake)
include(cpp/cmake/Flags.cmake)

file(GLOB core_sources CONFIGURE_DEPENDS cpp/src/*.cpp)
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
list(FILTER binding_sources EXCLUDE REGEX "cpu\\.cpp$")

if(SPECRANK_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.12 CONFIG REQUIRED)
  Python_add_library(_cpu MODULE WITH_SOABI cpp/bindings/cpu.cpp)
  target_link_libraries(_cpu PRIVATE specrank_flags)
  install(TARGETS _cpu DESTINATION specrank/_core)
endif()

# Eigen picks its instructions and alignment at compile time, and mixing them in one binary
# corrupts memory. So each instruction set gets a whole module, and Python loads one of them.
foreach(isa IN ITEMS baseline ${instruction_sets})
  add_library(core_${isa} OBJECT ${core_sources})
  target_include_directories(core_${isa} PUBLIC cpp/include)
  target_compile_definitions(core_${isa} PRIVATE SPECRANK_BUILDING)
  target_compile_options(core_${isa} PUBLIC ${flags_${isa}})
  target_link_libraries(core_${isa} PUBLIC specrank_dependencies specrank_flags Threads::Threads)
  if(SPECRANK_PYTHON)
    pybind11_add_module(_${isa} NO_EXTRAS ${binding_sources})
    target_compile_definitions(_${isa} PRIVATE SPECRANK_MODULE=_${isa})
    target_link_libraries(_${isa} PRIVATE core_${isa})
    # Nothing in the bindings is hot, and optimising them less saves a third of the build.
    target_compile_options(_${isa} PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O1>)
    export_only(_${isa} "PyInit_*")
    install(TARGETS _${isa} DESTINATION specrank/_core)
  endif()
endforeach()

# The library for C++ programs. It is shared, so that its Eigen cannot meet the host's.
add_library(specrank SHARED $<TARGET_OBJECTS:core_baseline>)
target_include_directories(specrank INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                              $<INSTALL_INTERFACE:specrank/include>)
target_link_libraries(specrank PRIVATE $<BUILD_INTERFACE:specrank_flags> Threads::Threads)
target_compile_features(specrank INTERFACE cxx_std_17)
export_only(specrank "_ZN8specrank*" "_ZT?N8specrank*")
install(TARGETS specrank EXPORT specrank DESTINATION specrank/lib)
install(FILES cpp/include/specrank/specrank.hpp DESTINATION specrank/include/specrank)
install(EXPORT specrank NAMESPACE specrank:: FILE specrank-config.cmake DESTINATION specrank/cmake)
