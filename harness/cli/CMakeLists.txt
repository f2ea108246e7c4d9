add_layer(cli
  USES mbconform::common_suite mbconform::pact_suite mbconform::mb3_suite mbconform::dcr150_suite
    mbconform::micrologic_com_suite mbconform::scenario_suite mbconform::import mbconform::reports mbconform::rig
    mbconform::devices
  PRIVATE Boost::json spdlog::spdlog $<BUILD_INTERFACE:CLI11::CLI11>)
target_compile_definitions(mbconform_cli PUBLIC MBCONFORM_VERSION="${PROJECT_VERSION}")

set(commit_source ${CMAKE_CURRENT_BINARY_DIR}/tool_commit.cpp)
add_custom_target(tool_commit BYPRODUCTS ${commit_source} COMMENT "Looking up the commit"
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${commit_source} -P ${PROJECT_SOURCE_DIR}/cmake/ToolCommit.cmake)
add_library(mbconform_commit STATIC ${commit_source})
set_target_properties(mbconform_commit PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(mbconform_cli PRIVATE mbconform_commit)
install(TARGETS mbconform_commit EXPORT layers ARCHIVE DESTINATION lib/mbconform COMPONENT dev)

# An object of its own, so that the tests can link the same program with a shim.
add_library(mbconform_main OBJECT main.cpp)
target_link_libraries(mbconform_main PUBLIC mbconform::cli)

add_executable(mbconform)
target_link_libraries(mbconform PRIVATE mbconform_main)
install(TARGETS mbconform COMPONENT program)

add_executable(describe_commands manual/main.cpp)
target_link_libraries(describe_commands PRIVATE mbconform::cli)
add_custom_command(OUTPUT mbconform.1.gz completion.bash
  COMMAND describe_commands man > mbconform.1
  COMMAND gzip -9nf mbconform.1
  COMMAND describe_commands bash > completion.bash
  DEPENDS describe_commands)
# All that is installed.
add_custom_target(program ALL DEPENDS mbconform mbconform.1.gz completion.bash)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/mbconform.1.gz DESTINATION share/man/man1 COMPONENT program)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completion.bash RENAME mbconform
  DESTINATION share/bash-completion/completions COMPONENT program)
