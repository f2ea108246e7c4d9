# All that keeps code compiling which was written against release 0.1. Nothing else in the tree may use it.
add_header_root(compat_headers)
add_library(mbconform_compat_headers INTERFACE)
add_library(mbconform::compat_headers ALIAS mbconform_compat_headers)
target_include_directories(mbconform_compat_headers INTERFACE $<BUILD_INTERFACE:${include_root}>)
set_target_properties(mbconform_compat_headers PROPERTIES EXPORT_NAME compat_headers)
install(TARGETS mbconform_compat_headers EXPORT layers COMPONENT dev)

# The program does not link this, so an old name in the tree's own code fails to link.
add_layer(compat USES mbconform::cli)
target_include_directories(mbconform_compat PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
install(DIRECTORY include/ DESTINATION include/mbconform COMPONENT dev)
install(FILES device_names.hpp DESTINATION include/mbconform/compat COMPONENT dev)
