include(CMakePackageConfigHelpers)

install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/mbconform COMPONENT program)
install(DIRECTORY docs examples rigs DESTINATION share/doc/mbconform COMPONENT program)
install(DIRECTORY schemas DESTINATION share/mbconform COMPONENT program)

# The public API is harness/api. The others are installed because its headers, or those of compat/, include them.
file(GLOB public_headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} harness/api/*.hpp harness/modbus/*.hpp)
set(included_headers
  conversation/exchange
  input/input_error input/text
  link/endpoints link/line_settings link/serial_frame link/time link/transport
  platform/stop platform/strings
  profile/action_effects profile/behaviours profile/data_type profile/effects profile/groups profile/module profile/profile profile/request_sizes
  result/bench_finding result/outcome result/result result/undo_step
  safety/classification safety/gate safety/masked_frame
  sim/family sim/faults/active_fault sim/server/request sim/simulated_device sim/stored_state)
list(TRANSFORM included_headers REPLACE "(.+)" "harness/\\1.hpp")
file(GLOB fault_tables CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} harness/sim/faults/*.hpp)
# Helpers that are built on the API alone, and on which the MB3's suite builds.
file(GLOB helper_headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} suites/kit/*.hpp suites/mapped/*.hpp)
foreach(header ${public_headers} ${included_headers} ${fault_tables} ${helper_headers})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION include/mbconform/${folder} COMPONENT dev)
endforeach()

set(package_folder lib/cmake/mbconform)
install(EXPORT layers NAMESPACE mbconform:: DESTINATION ${package_folder} COMPONENT dev)
configure_package_config_file(cmake/mbconform-config.cmake.in mbconform-config.cmake INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(mbconform-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/mbconform-config.cmake ${PROJECT_BINARY_DIR}/mbconform-config-version.cmake
  DESTINATION ${package_folder} COMPONENT dev)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "mbconform maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Modbus conformance test harness")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME mbconform)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION
  "Runs conformance cases against a Modbus device over RS-485 or TCP, and writes\nJUnit XML and evidence.")
set(CPACK_DEBIAN_DEV_DESCRIPTION "Headers, libraries and the CMake package for test suites in C++.")
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS "mbconform (= ${PROJECT_VERSION}), pkg-config, libboost-json1.81-dev, libfmt-dev, \
libpugixml-dev, libserialport-dev, libspdlog-dev, libssl-dev, libzip-dev")
include(CPack)
