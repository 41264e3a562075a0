#include "scenarios/logs/doubts.hpp"

#include <cmath>

namespace guardsim::logs {

Doubts::Doubts(Log& log, const Layout& layout, const Reading& reading)
    : log_(log),
      layout_(layout),
      level_(log.columns[layout.levels[0]]),
      outcome_(log.columns[layout.outcomes[0]]),
      all_(reading.shots) {
    constexpr std::size_t most = 3'000;
    for (std::size_t i = 0; i < all_.size(); i += 1 + all_.size() / most) {
        sample_.push_back(all_[i]);
        // The uneven stride keeps series that take turns from dropping out of the sample.
        if (all_.size() > most && sample_.size() % 7 == 0) ++i;
    }
    const Rows rows = rows_of(sample_);
    log.survey(rows);
    if (!log.options.outcome && layout.cells == Cells::outcomes) alike_ = columns_alike(log, layout, rows);
}

void Doubts::raise(const Columns& rivals) {
    check_polarity();
    check_stranger();
    check_outliers();
    check_summaries();
    check_chart();
    check_blocks();
    check_sides();
    check_footnotes();
    check_flags_as_counts();
    check_tallies();
    Texts unused;
    for (const Column& c : log_.columns) {
        if (c.index == layout_.mass_column) check_mass(c);
        if (layout_.uses(c.index) || has(rivals, c.index) || c.filled == 0) continue;
        if (std::ranges::count(layout_.where, c.index, &Filter::column) == 0)
            unused.push_back(c.name().substr(std::string_view("column ").size()));
        if (unused.size() >= 200) continue;
        const bool accounted_for = may_be_level(c) || may_count(c) || may_count_too(c) || may_hold_shots(c) ||
                                   check_remarks(c) || check_numbering(c);
        if (!accounted_for) check_values(c);
    }
    if (!unused.empty()) log_.note("Not used: column{} {}.", unused.size() > 1 ? "s" : "", listed(unused));
}

double Doubts::number(const Shots& shots, const Column& c) const {
    const auto written = written_number(text(shots, c));
    if (!written) return NAN;
    return layout_.decimal == ',' ? written->with_comma.value_or(written->either()) : written->either();
}

/// By Welford's method.
double Doubts::correlation(const Column& c) const {
    double n = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
    for (const Shots& shots : sample_) {
        const double x = number(shots, level_) - mean_x;
        const double y =
            (&c == &outcome_ ? shots.group.failures / shots.group.shots : number(shots, c)) - mean_y;
        if (std::isnan(x + y)) continue;
        const double weight = n / (n + 1);
        ++n;
        mean_x += x / n, mean_y += y / n;
        xx += weight * x * x, xy += weight * x * y, yy += weight * y * y;
    }
    return n < 4 || xx * yy == 0 ? 0 : xy / std::sqrt(xx * yy);
}

void raise_doubts(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals) {
    Doubts(log, layout, reading).raise(rivals);
}

}  // namespace guardsim::logs
