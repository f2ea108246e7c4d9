cmake_minimum_required(VERSION 3.25)
project(mbconform VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let checkouts in different folders share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime CCACHE_DEPEND=1 CCACHE_INODECACHE=1 ${CCACHE})
endif()

find_package(Boost 1.81 REQUIRED COMPONENTS json)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(PkgConfig REQUIRED)
find_package(pugixml REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(serialport REQUIRED IMPORTED_TARGET libserialport)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)

option(BUILD_TESTING "Build the tests" ON)
if(BUILD_TESTING)
  enable_testing()
  find_package(GTest REQUIRED)
endif()

include(cmake/Layer.cmake)

# The links between these targets keep the data flowing one way: CONTRIBUTING.md has the picture.
foreach(layer platform modbus input link profile result recording conversation safety api schedule sim rig import probe)
  add_subdirectory(harness/${layer})
endforeach()

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} suites/*)
foreach(suite ${suites})
  add_subdirectory(${suite})
  get_directory_property(targets DIRECTORY ${suite} BUILDSYSTEM_TARGETS)
  list(FILTER targets EXCLUDE REGEX "_test$")
  list(APPEND suite_targets ${targets})
endforeach()

foreach(folder reports fixtures fixtures/devices app app/cli compat)
  add_subdirectory(${folder})
endforeach()
include(cmake/Install.cmake)

if(BUILD_TESTING)
  add_subdirectory(benches)
  add_subdirectory(tests)
endif()
