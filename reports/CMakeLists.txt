add_layer(reports USES mbconform::result PRIVATE mbconform::input Boost::json OpenSSL::Crypto pugixml::pugixml
  TEST_USES mbconform::input pugixml::pugixml)

find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
target_include_directories(mbconform_reports SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})

file(GLOB templates CONFIGURE_DEPENDS templates/*)
set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/embedded_files.cpp)
add_custom_command(OUTPUT ${embedded} DEPENDS ${templates} ${embed}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/templates -DOUTPUT=${embedded} -P ${embed})
# A library of its own, so that editing a template compiles nothing else.
add_library(mbconform_templates STATIC ${embedded})
set_target_properties(mbconform_templates PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(mbconform_reports PRIVATE mbconform_templates)
install(TARGETS mbconform_templates EXPORT layers ARCHIVE DESTINATION lib/mbconform COMPONENT dev)
