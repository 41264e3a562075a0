#include "cli/progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "output/escape.hpp"
#include "output/rounding.hpp"

namespace guardsim {

ProgressBar::ProgressBar(bool wanted) : shown_(wanted && isatty(STDERR_FILENO) == 1) {}

ProgressBar::~ProgressBar() { clear(); }

void ProgressBar::show(const StudyProgress& progress) {
    using namespace std::chrono_literals;
    if (!first_share_) first_share_ = progress.share;
    const Clock::time_point now = Clock::now();
    if (!shown_ || now - last_draw_ < 100ms || progress.share <= *first_share_) return;
    last_draw_ = now;
    drawn_ = true;

    constexpr std::size_t width = 24;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    const auto left = static_cast<std::int64_t>(
        std::min(seconds * (1 - progress.share) / (progress.share - *first_share_) + 1, 1e9));
    const std::string line = fmt::format(
        "\r[{:<{}}] {:3.0f}%  {} tests/s  {}:{:02}:{:02} left\033[K",
        std::string(static_cast<std::size_t>(progress.share * width), '#'), width, 100 * progress.share,
        with_commas(static_cast<std::int64_t>(progress.replications / seconds)), left / 3600, left / 60 % 60,
        left % 60);
    std::fputs(line.c_str(), stderr);  // fmt::print would throw once the terminal is gone, and lose the run
}

void ProgressBar::show(const std::string& doing) {
    if (!shown_) return;
    drawn_ = true;
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(Clock::now() - start_).count();
    std::fputs(
        fmt::format("\r{}:{:02}  {:.68}\033[K", seconds / 60, seconds % 60, escape::terminal(doing)).c_str(),
        stderr);
}

void ProgressBar::clear() {
    if (drawn_) std::fputs("\r\033[K", stderr);
    drawn_ = false;
}

}  // namespace guardsim
