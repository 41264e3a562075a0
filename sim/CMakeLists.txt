guardsim_folder(sim)
target_include_directories(guardsim_sim SYSTEM PUBLIC "${PCG_INCLUDE_DIR}")
target_link_libraries(guardsim_sim PUBLIC fmt::fmt PRIVATE TBB::tbb Boost::headers PkgConfig::HWY)

# GCC would copy and clear a batch's arrays with x86's string instructions, which are slow to start.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mstringop-strategy=libcall GUARDSIM_HAS_STRINGOP)
if(GUARDSIM_HAS_STRINGOP)
  set_source_files_properties(engine/engine.cpp engine/laboratory.cpp PROPERTIES COMPILE_OPTIONS -mstringop-strategy=libcall)
endif()

if(GUARDSIM_SANITIZE)
  # With these checks on every inlined vector operation, each kernel file takes minutes to compile.
  file(GLOB kernel_sources kernel/*.cpp)
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS
                              "-fno-sanitize=undefined;-fno-sanitize-address-use-after-scope")
endif()
