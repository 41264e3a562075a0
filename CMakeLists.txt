cmake_minimum_required(VERSION 3.22)
project(guardsim VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Monte Carlo simulator for impact-test procedures")

option(GUARDSIM_WERROR "Treat compiler warnings as errors" OFF)
option(GUARDSIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(GUARDSIM_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(GUARDSIM_TESTS "Build the tests if Catch2 is present" ON)

include(cmake/compiler.cmake)
include(cmake/libraries.cmake)

# One library a folder, made of every source file below it.
function(guardsim_folder name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/*.cpp")
  add_library(guardsim_${name} STATIC ${sources})
  target_include_directories(guardsim_${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(guardsim_${name} PRIVATE guardsim_warnings)
endfunction()

add_subdirectory(sim)
add_subdirectory(planners)
add_subdirectory(scenarios)
add_subdirectory(output)
add_subdirectory(cli)
include(cmake/install.cmake)

if(GUARDSIM_FUZZ)
  add_subdirectory(tests/fuzz)
elseif(GUARDSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
