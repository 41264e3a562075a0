#include "scenarios/logs/levels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/projectile.hpp"

namespace guardsim::logs {
namespace {

/// A column's numbers in one unit: the base unit if `dimension` is not none.
struct Measures {
    std::vector<double> values;
    std::string unit;  // the file's; empty if it has none
    Dimension dimension = Dimension::none;
};

bool same_unit(std::string_view a, std::string_view b) {
    const auto first = find_log_unit(a);
    const auto second = find_log_unit(b);
    if (first && second) return first->dimension == second->dimension && first->factor == second->factor;
    return lower_case(a) == lower_case(b);
}

/// The unit in the cells of a column whose header has none. Then every cell needs one, as a bare
/// number beside "2.65 kJ" may be in either unit, and the "O" of "25O" is no unit at all.
std::string unit_in_cells(const LogTable& log, std::size_t column, const Rows& rows,
                          const std::vector<Measure>& cells, std::string_view option) {
    const auto with_unit =
        std::ranges::find_if(cells, [](const Measure& cell) { return !cell.unit.empty(); });
    if (with_unit == cells.end()) return {};
    const auto bare = std::ranges::find_if(cells, [](const Measure& cell) { return cell.unit.empty(); });
    const bool all_joules =
        std::ranges::all_of(cells, [](const Measure& cell) { return cell.unit.empty() || cell.unit == "J"; });
    if (bare == cells.end() || all_joules) return std::string(with_unit->unit);
    if (!find_log_unit(with_unit->unit))
        log.refuse(*rows[with_unit - cells.begin()], column, "is not a number; correct it");
    log.refuse(*rows[bare - cells.begin()], column,
               fmt::format("has no unit, where other cells have; add it, or give {}", log.option(option)));
}

Measures read_measures(const LogTable& log, std::size_t column, const Rows& rows, const NumberReader& numbers,
                       const std::string& column_unit, std::string_view option) {
    std::vector<Measure> cells;
    cells.reserve(rows.size());
    static const WordList unit_headers("unit units einheit unite unita");
    const bool units_beside =
        column + 1 < log.headings.size() && unit_headers.has(key_of(log.headings[column + 1].text));
    for (const Row* row : rows) {
        cells.push_back(numbers.measure(*row, column));
        if (units_beside && cells.back().unit.empty()) cells.back().unit = log.table.text(*row, column + 1);
    }
    Measures measures{{},
                      column_unit.empty() ? unit_in_cells(log, column, rows, cells, option) : column_unit};
    const Unit usual = find_log_unit(measures.unit).value_or(Unit{});
    measures.dimension = usual.dimension;
    measures.values.reserve(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const bool own_unit = !cells[i].unit.empty() && cells[i].unit != measures.unit &&
                              !same_unit(cells[i].unit, measures.unit);
        const std::optional<Unit> unit = own_unit ? find_log_unit(cells[i].unit) : usual;
        if (!unit || unit->dimension != usual.dimension) {
            log.refuse(*rows[i], column,
                       fmt::format("is not a number in {}; correct it", in_quotes(measures.unit)));
        }
        measures.values.push_back(in_base_unit(cells[i].value, *unit));
    }
    return measures;
}

std::string level_unit(const LogTable& log, std::size_t column) {
    const std::string& written = log.headings[column].unit;
    if (!log.options.unit) return written;
    std::string given(trimmed(*log.options.unit));
    if (find_log_unit(written) && !same_unit(written, given)) {
        throw InputError(fmt::format("{} is in {}, but {} says {}", log.column_name(column), written,
                                     log.option("unit"), in_quotes(given)));
    }
    return given;
}

/// Energies with no unit are joules, unless a title or a footnote casts doubt on that.
void refuse_stray_kilojoules(const LogTable& log, std::size_t column, const Rows& rows) {
    for (const Row& row : log.rows_around(rows)) {
        for (const Cell& cell : log.table.cells(row)) {
            const std::vector<std::string> words = words_of(log.table.text(cell));
            if (std::ranges::find(words, "kj") == words.end()) continue;
            throw InputError(fmt::format("row {0} mentions kJ, but {1} has no unit; give {2} kJ or {2} J",
                                         row.number, log.column_name(column), log.option("unit")));
        }
    }
}

/// In kg, one a row; none if neither the log nor the options have a mass.
std::vector<double> read_masses(LogTable& log, const Columns& columns, const Rows& rows,
                                const NumberReader& numbers) {
    if (const std::optional<double> mass = log.options.mass) {
        if (!(*mass > 0) || !std::isfinite(*mass))
            throw InputError(log.option("mass") + " must be above zero");
        log.notes.push_back(
            fmt::format("The mass is {} kg, from {}{}.", *mass, log.option("mass"),
                        columns.masses.empty() ? "" : " and not from " + log.column_name(columns.masses[0])));
        std::vector<double> masses(rows.size(), *mass);
        return masses;
    }
    if (columns.masses.empty()) return {};
    const std::size_t column = columns.masses[0];
    if (columns.masses.size() > 1) {
        throw InputError(fmt::format("the projectile's mass could be {} or {}; give it with {}",
                                     log.column_name(column), log.column_name(columns.masses[1]),
                                     log.option("mass")));
    }
    Measures masses = read_measures(log, column, rows, numbers, log.headings[column].unit, "mass");
    if (masses.dimension != Dimension::mass) {
        log.refuse(
            *rows[0], column,
            fmt::format("needs its unit; write [kg] or [g] in the header, or give {}", log.option("mass")));
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (masses.values[i] <= 0) log.refuse(*rows[i], column, "is not a mass above zero");
    }
    log.notes.push_back(fmt::format("The mass is {}, in {}.", log.column_name(column), masses.unit));
    return std::move(masses.values);
}

Levels from_speeds(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers,
                   Measures speeds) {
    const std::vector<double> masses = read_masses(log, columns, rows, numbers);
    if (masses.empty()) {
        log.notes.push_back(
            fmt::format("With no mass, the speeds are fitted as they stand; {} turns them into energies.",
                        log.option("mass")));
        const Unit back{Dimension::speed, 1 / find_log_unit(speeds.unit).value_or(Unit{}).factor};
        for (double& speed : speeds.values) speed = in_base_unit(speed, back);
        return {std::move(speeds.values), speeds.unit, false};
    }
    if (speeds.dimension != Dimension::speed) {
        log.refuse(
            *rows[0], columns.level,
            fmt::format("is a speed with no known unit; give {0} m/s or {0} ft/s", log.option("unit")));
    }
    for (std::size_t i = 0; i < rows.size(); ++i)
        speeds.values[i] = kinetic_energy(speeds.values[i], masses[i]);
    return {std::move(speeds.values), "J", true};
}

/// A lost decimal mark or an empty formula leaves a readable number, but not a likely one.
void warn_of_outlier(LogTable& log, std::size_t column, const Rows& rows, const std::vector<double>& values) {
    std::vector<double> sorted = values;
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::ranges::nth_element(sorted, middle);
    const auto outlier = std::ranges::find_if(
        values, [&](double value) { return value > 50 * *middle || value < *middle / 50; });
    if (outlier == values.end()) return;
    const Row& row = *rows[outlier - values.begin()];
    log.warnings.push_back(fmt::format(
        "The level {} in row {} is far from the others; check its unit and its decimal mark ({}).",
        in_quotes(log.table.text(row, column)), row.number, log.option("decimal")));
}

}  // namespace

Levels read_levels(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers) {
    const std::size_t column = columns.level;
    const Role role = log.headings[column].role;

    Measures measures = read_measures(log, column, rows, numbers, level_unit(log, column), "unit");
    const bool presumed_joules = role == Role::energy && measures.unit.empty();
    if (presumed_joules) refuse_stray_kilojoules(log, column, rows);
    const bool energy = measures.dimension == Dimension::energy || presumed_joules;
    const bool speed = measures.dimension == Dimension::speed || (role == Role::speed && !energy);
    log.notes.push_back(
        fmt::format("The level is {}{}.", log.column_name(column),
                    presumed_joules ? fmt::format(", taken to be in J ({} changes that)", log.option("unit"))
                    : measures.unit.empty() ? ""
                                            : ", in " + measures.unit));
    Levels levels;
    if (energy || speed) {
        const auto negative = std::ranges::find_if(measures.values, [](double value) { return value < 0; });
        if (negative != measures.values.end())
            log.refuse(*rows[negative - measures.values.begin()], column, "is below zero");
        warn_of_outlier(log, column, rows, measures.values);
    }
    if (speed) {
        levels = from_speeds(log, columns, rows, numbers, std::move(measures));
    } else if (energy) {
        levels = {std::move(measures.values), "J", true};
    } else {
        log.notes.push_back(fmt::format(
            "It is not known as an energy or a speed, and is fitted as it stands; {} gives it a unit.",
            log.option("unit")));
        levels = {std::move(measures.values), measures.dimension == Dimension::mass ? "kg" : measures.unit,
                  false};
    }
    if (!speed && log.options.mass)
        log.notes.push_back(fmt::format("The level is not a speed, so {} is not used.", log.option("mass")));
    const auto huge =
        std::ranges::find_if(levels.values, [](double value) { return !(std::abs(value) < 1e100); });
    if (huge != levels.values.end())
        log.refuse(*rows[huge - levels.values.begin()], column, "is out of range");
    return levels;
}

}  // namespace guardsim::logs
