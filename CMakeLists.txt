cmake_minimum_required(VERSION 3.25)
project(lagfold VERSION 0.1.0 DESCRIPTION "Bifurcation analysis of delay differential equations" LANGUAGES C CXX)

option(LAGFOLD_TESTS "Build the tests" OFF)
option(LAGFOLD_BENCHMARKS "Build the benchmarks" OFF)
option(LAGFOLD_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/Rooms.cmake)
include(cmake/Dependencies.cmake)

foreach(room model spectra simulation continuation engine io cli)
  add_subdirectory(${room})
endforeach()

if(LAGFOLD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LAGFOLD_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
