# Whole runs in virtual time.
add_unit_tests(runs SOURCES disturbed_runs_test.cpp endless_devices_test.cpp neighbours_test.cpp rig_actions_test.cpp
  scenario_test.cpp scheduling_test.cpp simulated_links_test.cpp soak_test.cpp
  unit_addresses_test.cpp USES mbconform::app)
add_unit_tests(state_watch SOURCES family_state_test.cpp protected_settings_test.cpp state_watch_test.cpp wear_test.cpp USES mbconform::app)
add_unit_tests(imperfect_bench SOURCES confirmation_test.cpp imperfect_bench_test.cpp
  USES mbconform::app GTest::gmock)
add_unit_tests(preflight SOURCES preflight_test.cpp USES mbconform::app GTest::gmock)
add_unit_tests(state_property SOURCES state_property_test.cpp USES mbconform::app)
add_unit_tests(timing_property SOURCES timing_property_test.cpp USES mbconform::app)
add_unit_tests(dcr150_runs SOURCES dcr150_runs_test.cpp USES mbconform::app)
add_unit_tests(micrologic_com_runs SOURCES micrologic_com_runs_test.cpp USES mbconform::app)
add_unit_tests(mapped_runs SOURCES mapped_runs_test.cpp USES mbconform::app)
add_unit_tests(pact_runs SOURCES pact_runs_test.cpp USES mbconform::app)

if(MBCONFORM_SANITIZED)
  # The whole selfcheck would take half an hour here, and its verdicts are the same. These faults send the most bytes astray.
  add_test(NAME selfcheck COMMAND mbconform selfcheck --profile generic --fault reply-byte* --fault id-* --fault tcp-length*)
  set_tests_properties(unit.mapped_runs unit.micrologic_com_runs unit.pact_runs PROPERTIES ENVIRONMENT MBCONFORM_DEFAULT_VARIANTS_ONLY=1)
  # A whole run takes 15 times as long here, so the tests that make many of them run only in part.
  set_tests_properties(unit.state_property PROPERTIES ENVIRONMENT "GTEST_FILTER=*/1:*/2:*/8;MBCONFORM_STATE_SEEDS=1")
  set_tests_properties(unit.imperfect_bench PROPERTIES ENVIRONMENT "GTEST_FILTER=Confirmation.*:*SharedBus*:*/reconnect:*/settle")
  set_tests_properties(unit.preflight PROPERTIES ENVIRONMENT "GTEST_FILTER=-*NoCondition*:*ReplyIsLost*:*WithoutCoils*")
else()
  add_test(NAME selfcheck COMMAND mbconform selfcheck)
  add_test(NAME selfcheck.sample COMMAND mbconform selfcheck --profile ${PROJECT_SOURCE_DIR}/fixtures/devices/mapped/sample/controller.xml)
  add_test(NAME selfcheck.lossy_line COMMAND mbconform selfcheck --condition frame-loss=400 --condition frame-damage=400)
  add_test(NAME selfcheck.each_condition COMMAND mbconform selfcheck --each-condition --runs 1)
  set_tests_properties(selfcheck.sample selfcheck.lossy_line selfcheck.each_condition PROPERTIES RESOURCE_LOCK processor)
endif()
# One at a time, so that the tests in real time are not starved of processor.
set_tests_properties(unit.runs unit.imperfect_bench unit.state_watch unit.preflight unit.state_property unit.timing_property unit.mapped_runs unit.micrologic_com_runs unit.pact_runs selfcheck PROPERTIES RESOURCE_LOCK processor COST 300)

add_subdirectory(fuzz)

# Only compiled here, so that it is linted; e2e/test_install.py builds it against the installed package.
add_library(example_suite OBJECT ../examples/cpp-suite/main.cpp ../examples/cpp-suite/simulator.cpp)
target_link_libraries(example_suite PRIVATE mbconform::cli)

# The program with a shim that lets libserialport take a pty for a serial port. Linked in, as ASan refuses a preload.
add_executable(mbconform_shimmed serial_shim.cpp)
target_link_libraries(mbconform_shimmed PRIVATE mbconform_main ${CMAKE_DL_LIBS})
set_target_properties(mbconform_shimmed PROPERTIES ENABLE_EXPORTS ON)

# Debian's interpreter, which is the one that has Debian's pymodbus.
function(add_end_to_end_test name)
  add_test(NAME e2e.${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${ARGN}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/e2e)
  set_tests_properties(e2e.${name} PROPERTIES ENVIRONMENT "MBCONFORM_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endfunction()

# These take longest, nearly all of it waiting, so they start first.
foreach(peer pymodbus-rtu libmodbus-rtu libmodbus-tcp pymodbus-tcp)
  add_end_to_end_test(${peer} test_peers.py -k ${peer})
  set_tests_properties(e2e.${peer} PROPERTIES COST 200)
endforeach()

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/e2e e2e/test_*.py)
list(REMOVE_ITEM modules test_peers.py)
if(MBCONFORM_SANITIZED)
  list(REMOVE_ITEM modules test_install.py)
endif()
foreach(module ${modules})
  string(REGEX REPLACE "^test_|\\.py$" "" name ${module})
  add_end_to_end_test(${name} ${module})
endforeach()
if(MBCONFORM_SANITIZED)
  set_property(TEST e2e.replay APPEND PROPERTY ENVIRONMENT MBCONFORM_DEFAULT_VARIANTS_ONLY=1)
endif()
set_tests_properties(e2e.replay e2e.probe e2e.links PROPERTIES COST 150)
