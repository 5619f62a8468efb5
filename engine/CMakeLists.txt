# The data types and interfaces stand apart, since io may use them and nothing else of the engine.
file(GLOB data_sources CONFIGURE_DEPENDS data/*.cpp)
lagfold_room(engine_data ${data_sources})
target_link_libraries(lagfold_engine_data PUBLIC lagfold_model)

lagfold_sources(sources diagram delays verify simulate sweep)
lagfold_room(engine ${sources})
target_link_libraries(lagfold_engine PUBLIC lagfold_engine_data lagfold_continuation
                      lagfold_simulation PRIVATE Boost::headers TBB::tbb)
find_library(MPFI_LIBRARY mpfi REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
target_link_libraries(lagfold_engine PRIVATE Ceres::ceres ${MPFI_LIBRARY} ${MPFR_LIBRARY})
