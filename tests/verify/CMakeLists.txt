lagfold_tests(lagfold_engine lagfold_io ${MPFI_LIBRARY} ${MPFR_LIBRARY})
