lagfold_sources(sources roots delays)
lagfold_room(spectra ${sources})
target_link_libraries(lagfold_spectra PUBLIC Eigen3::Eigen PRIVATE Boost::headers)

# Complex products and quotients are then inlined. Quotients still guard against overflow.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-fcx-fortran-rules LAGFOLD_HAS_INLINE_COMPLEX)
if(LAGFOLD_HAS_INLINE_COMPLEX)
  target_compile_options(lagfold_spectra PRIVATE -fcx-fortran-rules)
endif()
