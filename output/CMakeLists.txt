guardsim_folder(output)
target_link_libraries(guardsim_output PUBLIC guardsim_planners PRIVATE HDF5::HDF5 ${HDF5_C_HL_LIBRARIES})
set_source_files_properties(results.cpp PROPERTIES COMPILE_DEFINITIONS GUARDSIM_VERSION="${PROJECT_VERSION}")
