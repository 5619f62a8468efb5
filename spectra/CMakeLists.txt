lagfold_sources(sources)
lagfold_room(spectra ${sources})
target_link_libraries(lagfold_spectra PUBLIC Eigen3::Eigen PRIVATE Boost::headers)
