// Applies a layout. What does not fit it is refused.
#include <cmath>

#include "scenarios/logs/layout.hpp"
#include "scenarios/quantity.hpp"
#include "sim/projectile.hpp"

namespace guardsim::logs {
namespace {

constexpr double gravity = 9.80665;  // m/s², the standard value
constexpr std::size_t most_series = 100;

/// Without the binary noise that makes 2.65 kJ differ from 2650 J.
double scaled(double value, double factor) { return in_base_unit(value, {.factor = factor}); }

bool same_value(std::string_view a, std::string_view b) {
    const auto first = written_number(a);
    const auto second = first ? written_number(b) : std::nullopt;
    if (!second) return a.size() == b.size() && lower_case(a) == lower_case(b);
    const bool one_bare = first->unit.empty() != second->unit.empty();  // "4" is "4 mm", but not "4a"
    const bool has_unit = unit_of(first->unit.empty() ? second->unit : first->unit).known();
    return first->either() == second->either() &&
           (same_unit(first->unit, second->unit) || (one_bare && has_unit));
}

class Reader {
public:
    Reader(const Log& log, const Layout& layout)
        : log_(log),
          grid_(log.grid),
          layout_(layout),
          from_(unit_of(layout.unit)),
          to_(unit_of(layout.to)),
          mass_unit_(unit_of(layout.mass_unit)) {}

    Reading read() {
        const Rows rows = chosen_rows(grid_, layout_.rows, layout_.where);
        reading_.shots.reserve(rows.size());
        for (const Row* row : rows) {
            for (std::size_t i = 0; i < layout_.outcomes.size(); ++i) read_cell(*row, i);
        }
        if (reading_.shots.empty())
            log_.refuse("has no shots: every row is void or left out, or counts none");
        return std::move(reading_);
    }

private:
    void read_cell(const Row& row, std::size_t place) {
        const bool paired = layout_.levels.size() > 1;
        const std::size_t column = layout_.outcomes[place], level_column = layout_.levels[paired ? place : 0];
        const auto is_void = [&](std::size_t c) {
            return !layout_.no_test.empty() && has(layout_.no_test, grid_.text(row, c));
        };
        if (is_void(column) || (layout_.rest && is_void(*layout_.rest))) {
            if (reading_.no_tests.empty() || reading_.no_tests.back() != &row)
                reading_.no_tests.push_back(&row);
            return;
        }
        const bool is_spare = layout_.outcomes.size() > 1 && grid_.text(row, column).empty();
        if (is_spare && (!paired || grid_.text(row, level_column).empty())) return;
        const double at = level(row, level_column);
        const auto [shots, failures] = tally(row, column);
        if (shots > 0)
            reading_.shots.push_back(
                {&row, {at, shots, failures}, series(row), static_cast<std::uint32_t>(column)});
    }

    /// `fill` is the value of that option which would read the cell if it is empty.
    [[noreturn]] void reject(const Row& row, std::size_t column, std::string cause,
                             std::string_view fill = "") const {
        cause += "; correct it, or " + leaving_out(log_, layout_, {&row});
        if (!fill.empty() && grid_.text(row, column).empty() && !(fill == "down" && layout_.fill_down))
            cause +=
                fmt::format("; if it stands for {}, give {}",
                            fill == "down" ? "the value above" : "no shots with this outcome",
                            log_.advice("fill", layout_.fill_down || layout_.fill_zero ? "down,zero" : fill));
        log_.refuse(row, column, cause);
    }

    /// The cell's number, and its own unit. `any_mark` admits a number that the other decimal mark alone can
    /// read.
    std::pair<double, std::string_view> number(const Row& row, std::size_t column, std::string_view fill,
                                               bool any_mark) const {
        const Cell cell = grid_.cell(row, column);
        const std::optional<WrittenNumber> written = written_number(grid_.text(cell));
        if (!written) reject(row, column, "is not a number", fill);
        const auto value =
            cell.stored_number || layout_.decimal == '.' ? written->with_point : written->with_comma;
        if (!value && !any_mark)
            reject(
                row, column,
                fmt::format("is not a number with a decimal {}", layout_.decimal == '.' ? "point" : "comma"));
        return {value.value_or(written->either()), log_.unit_at(row, column, *written)};
    }

    /// In `unit`, which is `known` as such.
    double measure(const Row& row, std::size_t column, const std::string& unit, const LogUnit& known) const {
        const auto [value, own] = number(row, column, "down", column == layout_.mass_column);
        if (own.empty() || own == unit || same_unit(own, unit)) return value;
        if (!known.known() || unit_of(own).kind != known.kind)
            reject(row, column, "is not a number" + (unit.empty() ? "" : " in " + in_quotes(unit)));
        return scaled(value, unit_of(own).factor / known.factor);
    }

    double mass(const Row& row) const {
        if (!layout_.mass_column) return *layout_.mass;
        const double mass = measure(row, *layout_.mass_column, layout_.mass_unit, mass_unit_);
        if (mass <= 0) reject(row, *layout_.mass_column, "is not a mass above zero");
        return scaled(mass, mass_unit_.factor);
    }

    double level(const Row& row, std::size_t column) const {
        double value = measure(row, column, layout_.unit, from_);
        const bool converts = from_.kind != to_.kind;
        if (value < 0 && (converts || from_.of_impact() || log_.columns[column].is(Role::speed)))
            reject(row, column, "is below zero");
        if (converts) {
            const double si = scaled(value, from_.factor);
            value = (from_.kind == Kind::speed    ? kinetic_energy(si, mass(row))
                     : from_.kind == Kind::energy ? speed_of(si, mass(row))
                                                  : scaled(si, mass(row) * gravity)) /
                    to_.factor;
        } else {
            value = scaled(value, from_.factor / to_.factor);
        }
        if (!(std::abs(value) < 1e100)) reject(row, column, "is out of range");
        return value;
    }

    double count(const Row& row, std::size_t column, bool may_be_empty) const {
        const std::string_view text = grid_.text(row, column);
        if (may_be_empty && (text.empty() || is_dash(text))) return 0;
        if (is_tick(text) && column != layout_.shots) return 1;
        const auto [value, unit] = number(row, column, column == layout_.shots ? "" : "zero", true);
        if (unit == "%" || unit.size() == 1 || unit_of(unit).known() || value != std::floor(value))
            reject(row, column, "is not a count of shots");
        return checked(row, column, value);
    }

    double checked(const Row& row, std::size_t column, double count) const {
        constexpr double most = 1e9;  // so that sums over a million rows stay exact
        if (count < 0 || count > most) reject(row, column, "is not a count of shots");
        if (grid_.cell(row, column).carried && column != layout_.shots)
            reject(row, column, "is one count for several rows");
        return count;
    }

    [[noreturn]] void refuse_disagreement(const Row& row, std::size_t column) const {
        const std::size_t rest = *layout_.rest;
        const std::string third = log_.say("; if all but the passes failed, give {} `--rest none`",
                                           log_.advice("outcome", layout_.counts_failures ? rest : column));
        reject(row, column,
               fmt::format("disagrees with {} in {}{}", in_quotes(grid_.text(row, rest)), log_.name(rest),
                           layout_.shots && !log_.options.failure ? third : ""));
    }

    /// The shots, and the failures among them.
    std::pair<double, double> tally(const Row& row, std::size_t column) const {
        const std::string_view text = grid_.text(row, column);
        double shots = layout_.shots ? count(row, *layout_.shots, false) : 1;
        double counted = 0;
        if (layout_.cells == Cells::outcomes) {
            if (!has(layout_.failure, text) && !has(layout_.pass, text))
                reject(row, column, "is not an outcome");
            return {shots, has(layout_.failure, text) ? shots : 0};
        }
        if (layout_.cells == Cells::levels) return {shots, column == layout_.outcomes[0] ? shots : 0};
        if (layout_.cells == Cells::counts) {
            counted = count(row, column, layout_.rest || layout_.fill_zero);
            if (layout_.rest) {
                const std::string_view other = grid_.text(row, *layout_.rest);
                const double total = counted + count(row, *layout_.rest, true);
                if (layout_.shots ? total != shots : text == other && !written_number(text) && !is_dash(text))
                    refuse_disagreement(row, column);
                shots = total;
            }
        } else if (layout_.cells == Cells::percents || layout_.cells == Cells::shares) {
            const double whole = layout_.cells == Cells::percents ? 100 : 1;
            const double exact = number(row, column, "", true).first / whole * shots;
            counted = checked(row, column, std::round(exact));
            // The share may have been rounded to a whole per cent.
            if (std::abs(exact - counted) > 0.00501 * shots)
                reject(row, column, fmt::format("is no whole number of the {} shots", shots));
        } else {
            const auto fraction = written_fraction(text);
            if (!fraction) reject(row, column, "is not two counts, such as 3/5");
            counted = checked(row, column, static_cast<double>(fraction->first));
            shots = checked(row, column, static_cast<double>(fraction->second));
            if (layout_.cells == Cells::n_then_k) std::swap(counted, shots);
            if (layout_.cells == Cells::k_then_m) shots += counted;
        }
        if (counted > shots)
            reject(row, column,
                   fmt::format("is more {} than the {} shots",
                               layout_.counts_failures ? "failures" : "passes", shots));
        return {shots, layout_.counts_failures ? counted : shots - counted};
    }

    std::uint32_t series(const Row& row) {
        if (!layout_.by && !layout_.by_title) return 0;
        const std::string_view name = layout_.by ? grid_.text(row, *layout_.by) : log_.title_of(row);
        if (name.empty()) reject(row, *layout_.by, "names no series", "down");
        const std::size_t place = place_among(reading_.series, name);
        if (place == most_series) log_.refuse("has more than the limit of {} series", most_series);
        return static_cast<std::uint32_t>(place);
    }

    const Log& log_;
    const Grid& grid_;
    const Layout& layout_;
    LogUnit from_, to_, mass_unit_;
    Reading reading_;
};

}  // namespace

std::size_t place_among(Texts& names, std::string_view name) {
    auto found = std::ranges::find(names, name);
    if (found == names.end())
        found = std::ranges::find_if(names, [&](auto& known) { return same_value(known, name); });
    if (found == names.end()) found = names.emplace(found, name);
    return found - names.begin();
}

Rows rows_of(std::span<const Shots> shots) {
    Rows rows;
    for (const Shots& some : shots) {
        if (rows.empty() || rows.back() != some.row) rows.push_back(some.row);
    }
    return rows;
}

bool Filter::names(std::string_view text) const {
    if (same_value(text, value)) return true;
    const std::size_t dots = value.find("..");
    if (dots == std::string::npos) return false;
    const std::string first = value.substr(0, dots);
    const std::string last = value.substr(dots + 2);
    return prefix_of(text) == prefix_of(first) && prefix_of(text) == prefix_of(last) &&
           serial_of(first) <= serial_of(text) && serial_of(text) <= serial_of(last);
}

Rows chosen_rows(const Grid& grid, const std::vector<Range>& ranges, const std::vector<Filter>& where) {
    Rows rows;
    rows.reserve(grid.rows().size());
    for (const auto& [first, last] : ranges) {
        for (const Row& row : grid.rows_from(first)) {
            if (row.number > last) break;
            // Several values for one column are alternatives.
            const auto passes = [&](const Filter& filter) {
                const std::string_view text = grid.text(row, filter.column);
                const auto admits = [&](const Filter& one) {
                    return one.equal && one.column == filter.column && one.names(text);
                };
                return filter.equal ? std::ranges::any_of(where, admits) : !filter.names(text);
            };
            if (std::ranges::all_of(where, passes)) rows.push_back(&row);
        }
    }
    return rows;
}

Reading read_shots(const Log& log, const Layout& layout) { return Reader(log, layout).read(); }

}  // namespace guardsim::logs
