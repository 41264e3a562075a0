// The saved progress of an unfinished run.
#pragma once

#include <filesystem>
#include <string>

#include "sim/study/study.hpp"

namespace guardsim {

class Checkpoint {
public:
    /// `scenario` is the resolved text, which holds the seed and the replications.
    Checkpoint(const std::filesystem::path& output, const std::string& scenario, const Shard& shard);

    const std::filesystem::path& path() const { return path_; }

    enum class Found { nothing, ours, foreign, damaged };
    /// Sets `state` and `arithmetic` only if the file is ours: whole, and of this scenario, shard and
    /// version.
    Found load(StudyState& state, std::string& arithmetic) const;
    void save(const StudyState& state, const std::string& arithmetic) const;
    void remove() const;

private:
    std::filesystem::path output_;
    std::filesystem::path path_;
    std::string identity_;
};

}  // namespace guardsim
