# Another project that uses lagfold: installed, or fetched if LAGFOLD_URL is given. See scripts/check-package.
cmake_minimum_required(VERSION 3.25)
project(example LANGUAGES CXX)

if(LAGFOLD_URL)
  include(FetchContent)
  FetchContent_Declare(lagfold GIT_REPOSITORY ${LAGFOLD_URL} GIT_TAG ${LAGFOLD_TAG})
  FetchContent_MakeAvailable(lagfold)
else()
  find_package(lagfold 0.1 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE lagfold::lagfold)
