foreach(package Catch2 rapidcheck nlohmann_json)
  find_package(${package} QUIET)
  if(NOT ${package}_FOUND)
    message(STATUS "${package} was not found: building without the tests")
    return()
  endif()
endforeach()
include(Catch)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(guardsim_test_support STATIC ${support_sources})
target_include_directories(guardsim_test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(guardsim_test_support PUBLIC Catch2::Catch2 guardsim_sim guardsim_warnings)
# Tests spend their time in the libraries, and Catch2's macros are slow to optimise.
target_compile_options(guardsim_test_support PUBLIC -O0)

# One test program a folder.
function(guardsim_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE guardsim_test_support ${ARGN})
  catch_discover_tests(test_${folder} TEST_PREFIX "${folder}:" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
                       PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
endfunction()

guardsim_tests(sim guardsim_sim Boost::headers)
guardsim_tests(planners guardsim_scenarios nlohmann_json::nlohmann_json)
guardsim_tests(scenarios guardsim_scenarios PkgConfig::ZIP)
guardsim_tests(output guardsim_output)
guardsim_tests(properties guardsim_scenarios rapidcheck)

# Tests of the whole program, one a file. Debian's Python is the one that has Debian's modules.
find_program(GUARDSIM_PYTHON python3 HINTS /usr/bin)
if(GUARDSIM_PYTHON)
  file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
  foreach(script IN LISTS program_tests)
    cmake_path(GET script STEM name)
    add_test(NAME "program:${name}" COMMAND "${GUARDSIM_PYTHON}" -B "${script}")
    set_tests_properties("program:${name}" PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT
      "GUARDSIM=$<TARGET_FILE:guardsim>;GUARDSIM_SANITIZED=$<BOOL:${GUARDSIM_SANITIZE}>")
  endforeach()
endif()

# scripts/bench builds this itself. Here it gets the compiler's warnings, and the linter its flags.
add_library(benchmark_clock OBJECT benchmarks/clock.cpp)
target_link_libraries(benchmark_clock PRIVATE guardsim_warnings)

add_subdirectory(fuzz)
