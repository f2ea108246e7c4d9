add_layer(cli
  USES mbconform::common_suite mbconform::pact_suite mbconform::mb3_suite mbconform::dcr150_suite
    mbconform::micrologic_com_suite mbconform::import mbconform::reports mbconform::rig mbconform::devices
  PRIVATE Boost::json spdlog::spdlog)
target_compile_definitions(mbconform_cli PUBLIC MBCONFORM_VERSION="${PROJECT_VERSION}")

# An object of its own, so that the tests can link the same program with a shim.
add_library(mbconform_main OBJECT main.cpp)
target_link_libraries(mbconform_main PUBLIC mbconform::cli PRIVATE CLI11::CLI11 spdlog::spdlog)

add_executable(mbconform)
target_link_libraries(mbconform PRIVATE mbconform_main)
install(TARGETS mbconform)
