add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Werror -Wno-missing-field-initializers)

# Parsing the standard library is half the cost of most files.
function(add_shared_headers name)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${PROJECT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt)
  target_precompile_headers(${name} PRIVATE <algorithm> <chrono> <deque> <filesystem> <functional> <list> <map> <memory>
    <numeric> <optional> <random> <set> <span> <string> <variant> <vector> <fmt/core.h> ${ARGN})
endfunction()
add_shared_headers(shared_headers)
if(BUILD_TESTING)
  add_shared_headers(shared_test_headers <gtest/gtest.h>)
  target_link_libraries(shared_test_headers PRIVATE GTest::gtest)
  target_compile_options(shared_test_headers PRIVATE -O0)
endif()

# Sets include_root to a folder under which the current folder's headers, and no others, have their usual paths.
macro(add_header_root name)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(include_root ${PROJECT_BINARY_DIR}/include/${name})
  cmake_path(SET link ${include_root}/${folder})
  cmake_path(GET link PARENT_PATH link_parent)
  file(MAKE_DIRECTORY ${link_parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${link} SYMBOLIC)
endmacro()

# add_layer(NAME [USES targets...] [PRIVATE targets...] [TEST_USES targets...])
#
# Makes the current folder the library mbconform_NAME, and its *_test.cpp files one test program.
# A layer's headers are reachable only through a link of its own in the build tree, so including a
# header of a layer that is not linked does not compile.
function(add_layer name)
  cmake_parse_arguments(arg "" "" "USES;PRIVATE;TEST_USES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  # A subfolder with a CMakeLists.txt is a layer of its own.
  file(GLOB inner_layers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
  foreach(inner ${inner_layers})
    cmake_path(GET inner PARENT_PATH inner)
    file(GLOB_RECURSE inner_sources ${inner}/*.cpp)
    list(REMOVE_ITEM sources ${inner_sources})
  endforeach()
  set(tests ${sources})
  list(FILTER tests INCLUDE REGEX "_test\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "(_test|/main)\\.cpp$")

  add_header_root(${name})
  add_library(mbconform_${name} STATIC ${sources})
  add_library(mbconform::${name} ALIAS mbconform_${name})
  target_include_directories(mbconform_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  set_target_properties(mbconform_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS mbconform_${name} EXPORT layers ARCHIVE DESTINATION lib/mbconform COMPONENT dev)
  target_link_libraries(mbconform_${name} PUBLIC fmt::fmt ${arg_USES} PRIVATE ${arg_PRIVATE})

  target_precompile_headers(mbconform_${name} REUSE_FROM shared_headers)

  if(BUILD_TESTING AND tests)
    add_unit_tests(${name} SOURCES ${tests} USES mbconform_${name} ${arg_TEST_USES})
  endif()
endfunction()

function(add_unit_tests name)
  cmake_parse_arguments(arg "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name}_test ${arg_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${arg_USES} GTest::gtest_main)
  target_compile_definitions(${name}_test PRIVATE MBCONFORM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Test bodies are mostly macro expansions: optimising them doubles the build and gains nothing.
  target_compile_options(${name}_test PRIVATE -O0)
  target_precompile_headers(${name}_test REUSE_FROM shared_test_headers)
  add_test(NAME unit.${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()
