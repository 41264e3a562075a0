guardsim_folder(sim)
target_include_directories(guardsim_sim SYSTEM PUBLIC "${PCG_INCLUDE_DIR}")
target_link_libraries(guardsim_sim PUBLIC fmt::fmt PRIVATE TBB::tbb Boost::headers PkgConfig::HWY)
