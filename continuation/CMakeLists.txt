lagfold_sources(sources equilibria normal_form curves orbits)
lagfold_room(continuation ${sources})
target_link_libraries(lagfold_continuation PUBLIC lagfold_model lagfold_spectra
                      PRIVATE Boost::headers TBB::tbb Ceres::ceres)
