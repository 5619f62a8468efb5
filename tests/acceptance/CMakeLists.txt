find_package(nlohmann_json REQUIRED)
lagfold_tests(nlohmann_json::nlohmann_json)
add_dependencies(acceptance_tests lagfold)
# Each case and each page is a test, so they must be listed again when these change.
file(GLOB listed CONFIGURE_DEPENDS cases/*.json ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
set_target_properties(acceptance_tests PROPERTIES LINK_DEPENDS "${listed}")
