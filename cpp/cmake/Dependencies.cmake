# Provides the target specrank_dependencies: the headers of Eigen and Spectra, from the first of
#   1. an installed copy;
#   2. Debian's packages, unpacked inside the build folder (no root, no change outside it);
#   3. upstream, at a pinned version.

function(unpack_debian_packages root)
  find_program(APT_GET apt-get)
  find_program(DPKG_DEB dpkg-deb)
  if(NOT APT_GET OR NOT DPKG_DEB OR EXISTS "${root}/usr/include/Spectra")
    return()
  endif()
  message(STATUS "Eigen and Spectra: fetching Debian's packages")
  file(MAKE_DIRECTORY "${root}/lists/partial" "${root}/cache/archives/partial")
  set(apt "${APT_GET}" -qq -o "Dir::State::lists=${root}/lists" -o "Dir::Cache=${root}/cache")
  execute_process(COMMAND ${apt} update OUTPUT_QUIET ERROR_QUIET TIMEOUT 300)
  execute_process(COMMAND ${apt} download libeigen3-dev libspectra-dev
                  WORKING_DIRECTORY "${root}" OUTPUT_QUIET ERROR_QUIET TIMEOUT 300)
  file(GLOB packages "${root}/*.deb")
  foreach(package IN LISTS packages)
    execute_process(COMMAND "${DPKG_DEB}" -x "${package}" "${root}")
  endforeach()
  file(REMOVE_RECURSE "${root}/lists" "${root}/cache")
endfunction()

add_library(specrank_dependencies INTERFACE)
target_compile_definitions(specrank_dependencies INTERFACE EIGEN_MPL2_ONLY)

find_package(Eigen3 CONFIG QUIET)  # asking for 3.4 would turn down Eigen 5
if(Eigen3_FOUND AND Eigen3_VERSION VERSION_GREATER_EQUAL 3.4)
  find_package(Spectra 1.0 CONFIG QUIET PATH_SUFFIXES share/spectra/cmake)
endif()
if(Eigen3_FOUND AND Spectra_FOUND)
  message(STATUS "Eigen and Spectra: installed copies")
  target_link_libraries(specrank_dependencies INTERFACE Eigen3::Eigen Spectra::Spectra)
  return()
endif()

set(debian "${CMAKE_BINARY_DIR}/debian")
unpack_debian_packages("${debian}")
# Older distributions carry versions from before the interfaces that the core uses.
if(EXISTS "${debian}/usr/include/Spectra/DavidsonSymEigsSolver.h"
   AND EXISTS "${debian}/usr/include/eigen3/Eigen/src/Core/IndexedView.h")
  message(STATUS "Eigen and Spectra: Debian's packages, unpacked in the build folder")
  set(header_folders "${debian}/usr/include" "${debian}/usr/include/eigen3")
else()
  message(STATUS "Eigen and Spectra: upstream")
  include(FetchContent)
  # Only the headers are wanted: a SOURCE_SUBDIR that does not exist skips their own CMake projects.
  FetchContent_Declare(eigen GIT_REPOSITORY https://gitlab.com/libeigen/eigen.git
                       GIT_TAG 3.4.0 GIT_SHALLOW TRUE SOURCE_SUBDIR headers-only)
  FetchContent_Declare(spectra GIT_REPOSITORY https://github.com/yixuan/spectra.git
                       GIT_TAG 6841bcbacaa0f0a8446210314e682057a084be4e  # 1.2.0
                       SOURCE_SUBDIR headers-only)
  FetchContent_MakeAvailable(eigen spectra)
  set(header_folders "${eigen_SOURCE_DIR}" "${spectra_SOURCE_DIR}/include")
endif()
target_include_directories(specrank_dependencies SYSTEM INTERFACE ${header_folders})
