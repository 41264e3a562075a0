#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "sim/study/study.hpp"

namespace guardsim {

/// Draws on standard error, if that is a terminal.
class ProgressBar {
public:
    explicit ProgressBar(bool wanted);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    void show(const StudyProgress& progress);
    /// For work whose length is not known.
    void show(const std::string& doing);
    void clear();

private:
    using Clock = std::chrono::steady_clock;

    bool shown_;
    bool drawn_ = false;
    Clock::time_point start_ = Clock::now();
    Clock::time_point last_draw_ = start_;
    std::optional<double> first_share_;  // a resumed run does not start at zero
};

}  // namespace guardsim
