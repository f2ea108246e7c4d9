add_library(fuzz_targets STATIC register_lists.cpp targets.cpp)
target_link_libraries(fuzz_targets PUBLIC mbconform::common_suite mbconform::mapped_suite mbconform::scenario_suite
  mbconform::reports mbconform::import mbconform::schedule)
target_compile_definitions(fuzz_targets PRIVATE MBCONFORM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_unit_tests(fuzz SOURCES mutations_test.cpp USES fuzz_targets)

# Only the fuzz preset has libFuzzer to link it with.
add_library(fuzz_entry OBJECT libfuzzer.cpp)
target_link_libraries(fuzz_entry PUBLIC fuzz_targets)
if(MBCONFORM_FUZZ)
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE fuzz_entry)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()
