add_layer(cli USES mbconform::app PRIVATE Boost::json spdlog::spdlog $<BUILD_INTERFACE:CLI11::CLI11>)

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
