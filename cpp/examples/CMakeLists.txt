# Built against the installed package; docs/embedding.md has the commands.
cmake_minimum_required(VERSION 3.20...4.1)
project(specrank_examples LANGUAGES CXX)

find_package(specrank CONFIG REQUIRED)
foreach(example IN ITEMS core_only covariates live)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE specrank::specrank)
endforeach()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module Development.Embed)
find_package(pybind11 CONFIG REQUIRED)
add_executable(embed_python embed_python.cpp)
target_link_libraries(embed_python PRIVATE pybind11::embed specrank::specrank)
target_compile_definitions(embed_python PRIVATE PYTHON_EXECUTABLE="${Python_EXECUTABLE}")
# Extension modules find a statically linked Python through the program's exports.
set_target_properties(embed_python PROPERTIES ENABLE_EXPORTS ON)
