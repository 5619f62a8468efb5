lagfold_sources(sources)
lagfold_room(simulation ${sources})
target_link_libraries(lagfold_simulation PUBLIC lagfold_model PRIVATE Eigen3::Eigen Boost::headers)
