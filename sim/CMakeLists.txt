guardsim_folder(sim)
target_include_directories(guardsim_sim SYSTEM PUBLIC "${PCG_INCLUDE_DIR}")
target_link_libraries(guardsim_sim PUBLIC fmt::fmt PRIVATE TBB::tbb Boost::headers PkgConfig::HWY)

if(GUARDSIM_SANITIZE)
  # With these checks on every inlined vector operation, each kernel file takes minutes to compile.
  file(GLOB kernel_sources kernel/*.cpp)
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS
                              "-fno-sanitize=undefined;-fno-sanitize-address-use-after-scope")
endif()
