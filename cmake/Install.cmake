include(CMakePackageConfigHelpers)

install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/mbconform COMPONENT program)
install(DIRECTORY docs examples rigs DESTINATION share/doc/mbconform COMPONENT program)
install(DIRECTORY schemas DESTINATION share/mbconform COMPONENT program)

# What a suite outside this tree may include. These are a promise to users; the other headers are not.
set(public_headers
  cli/program
  input/input_error
  link/line_settings link/link link/time
  modbus/bytes modbus/crc modbus/describe modbus/frames modbus/reach modbus/replies modbus/requests modbus/types
  profile/data_type profile/effects profile/module profile/profile
  result/result
  runner/case runner/device runner/exchange runner/expect runner/gate runner/judging_time
  runner/not_applicable runner/outcome runner/request_sizes runner/requirements runner/suite runner/undo_step)
foreach(header ${public_headers})
  cmake_path(GET header PARENT_PATH layer)
  install(FILES harness/${header}.hpp DESTINATION include/mbconform/harness/${layer} COMPONENT dev)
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
