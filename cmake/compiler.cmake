set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}"
      CCACHE_NOHASHDIR=1 "${CCACHE}")
endif()

# A multiply and an add are fused only where the code says so; otherwise each vector target would
# round in its own way.
add_compile_options(-ffp-contract=off)
# No code reads errno or the floating-point flags after arithmetic. Saying so lets plain loops run in vectors.
add_compile_options(-fno-math-errno -fno-trapping-math)

add_library(guardsim_warnings INTERFACE)
target_compile_options(guardsim_warnings INTERFACE -Wall -Wextra -Wconversion -Wno-sign-conversion -Wshadow
                       $<$<BOOL:${GUARDSIM_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports a false overlap inside "text" + std::string.
  target_compile_options(guardsim_warnings INTERFACE -Wno-restrict)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 14 reports a false offset in the pointer that an inlined std::vector frees.
  target_compile_options(guardsim_warnings INTERFACE -Wno-free-nonheap-object)
endif()

if(GUARDSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS GUARDSIM_PRECONDITIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(GUARDSIM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
