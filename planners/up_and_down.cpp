#include "planners/up_and_down.hpp"

#include <fmt/format.h>

namespace guardsim {
namespace {

constexpr std::array<std::string_view, 2> tails{"low", "high"};

}  // namespace

UpAndDown::UpAndDown(PlanKeys& keys)
    : in_a_row_(keys.has("in_a_row") ? keys.count("in_a_row") : 1),
      high_tail_(keys.choice("tail", tails) == 1),
      deciding_shot_(keys.flag("deciding_shot")),
      reversals_(keys.has("reversals") ? std::optional(keys.count("reversals", 0)) : std::nullopt),
      stop_at_overlap_(keys.flag("stop_at_overlap")) {
    if (deciding_shot_ && in_a_row_ < 2) keys.refuse("deciding_shot", "needs in_a_row of 2 or more");
    if (reversals_ >= keys.count("shots"))
        keys.warn("reversals", "the plan has too few shots for so many, so this stop rule is never met");
}

double UpAndDown::target() const {
    const double k = in_a_row_;
    const double streak = deciding_shot_
                              ? find_root([=](double p) { return std::pow(p, k) * (2 - p) - 0.5; }, 0.5, 1)
                              : std::pow(2, -1 / k);
    return high_tail_ ? streak : 1 - streak;
}

std::string UpAndDown::describe() const {
    std::string text;
    if (in_a_row_ > 1) {
        text = fmt::format(", moving {} only after {} {} in a row{} so as to aim at the {} point",
                           high_tail_ ? "down" : "up", in_a_row_, high_tail_ ? "failures" : "passes",
                           deciding_shot_ ? " (or a deciding shot)" : "", percent(target()));
    }
    if (reversals_)
        text +=
            fmt::format(", stopping after {} once a curve can be fitted", counted(*reversals_, "reversal"));
    return stop_at_overlap_ ? text + ", stopping once the outcomes overlap" : text;
}

}  // namespace guardsim
