#include "output/decision_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/statistics.hpp"

namespace guardsim {

Table decision_table(std::string title, const Stages& stages) {
    Table table{std::move(title), {"after shot", "accept with at most", "reject with at least"}};
    struct Stretch {
        int first, last, accept, reject;
    };
    // One entry a shot. A plan leaves out the numbers that no open test can reach; putting in those of a
    // neighbouring shot changes no verdict, and makes the ranges long.
    std::vector<Stretch> shots;
    std::vector<int> most_failures;  // with which a test can reach each shot's end
    int most_open = 0;
    int accept = Stage::never_accept;
    for (const Stage& stage : stages) {
        for (int left = stage.shots - 1; left >= 0; --left) {
            const int shot = static_cast<int>(shots.size()) + 1;
            if (left == 0) accept = std::max(accept, stage.accept);
            shots.push_back({shot, shot, accept, left == 0 ? stage.reject : Stage::never_reject});
            most_failures.push_back(++most_open);
            most_open = std::min(most_open, shots.back().reject - 1);
        }
    }
    for (std::size_t i = shots.size() - 1; i-- > 0;) {
        if (shots[i].reject > most_failures[i] && shots[i + 1].reject > most_failures[i])
            shots[i].reject = shots[i + 1].reject;
    }
    std::vector<Stretch> stretches;
    for (const Stretch& shot : shots) {
        if (stretches.empty() || stretches.back().accept != shot.accept ||
            stretches.back().reject != shot.reject)
            stretches.push_back(shot);
        stretches.back().last = shot.last;
    }
    const auto number = [](int value, int never) {
        return value == never ? Cell(no_value, "-") : Cell::whole(value);
    };
    for (const auto [first, last, at_most, at_least] : stretches) {
        table.rows.push_back({first == last ? std::to_string(first) : fmt::format("{} to {}", first, last),
                              number(at_most, Stage::never_accept), number(at_least, Stage::never_reject)});
    }
    if (stages.size() > 1) table.notes.emplace_back("Otherwise, fire the next shot.");
    return table;
}

}  // namespace guardsim
