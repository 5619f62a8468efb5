# A room is a top-level folder and a static library. Its headers are reachable, as <lagfold/ROOM/...>, only
# through its own target, so an include that goes the wrong way does not build.

add_library(lagfold_settings INTERFACE)
# Without contraction, scalar code and every vector width round alike, so results match across machines.
target_compile_options(lagfold_settings INTERFACE -Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off
                       -fno-math-errno $<$<BOOL:${LAGFOLD_WARNINGS_AS_ERRORS}>:-Werror>)

# Clang reports a deprecated call inside libstdc++ 12's own stable_sort. GCC still reports ours.
target_compile_options(lagfold_settings INTERFACE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)

# lagfold_sources(VARIABLE [FOLDER...]): the .cpp files of the current folder and of the named subfolders.
function(lagfold_sources variable)
  set(patterns ${CMAKE_CURRENT_SOURCE_DIR}/*.cpp)
  foreach(folder ${ARGN})
    list(APPEND patterns ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp)
  endforeach()
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# lagfold_room(NAME SOURCE...): the library lagfold_NAME, which exposes the current folder's headers.
function(lagfold_room name)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(include_root ${PROJECT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${include_root}/lagfold)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/lagfold/${folder} SYMBOLIC)
  add_library(lagfold_${name} STATIC ${ARGN})
  target_include_directories(lagfold_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  target_link_libraries(lagfold_${name} PRIVATE $<BUILD_INTERFACE:lagfold_settings>)
endfunction()
