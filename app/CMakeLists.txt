add_layer(app
  USES ${suite_targets} mbconform::devices mbconform::import mbconform::probe mbconform::reports mbconform::rig
    mbconform::schedule)
target_compile_definitions(mbconform_app PUBLIC MBCONFORM_VERSION="${PROJECT_VERSION}")

set(commit_source ${CMAKE_CURRENT_BINARY_DIR}/tool_commit.cpp)
add_custom_target(tool_commit BYPRODUCTS ${commit_source} COMMENT "Looking up the commit"
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${commit_source} -P ${PROJECT_SOURCE_DIR}/cmake/ToolCommit.cmake)
add_library(mbconform_commit STATIC ${commit_source})
set_target_properties(mbconform_commit PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(mbconform_app PRIVATE mbconform_commit)
install(TARGETS mbconform_commit EXPORT layers ARCHIVE DESTINATION lib/mbconform COMPONENT dev)
