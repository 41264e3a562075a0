// From a file to its shots: the sheet, the orientation, the guesses in turn, and the reader.
#include <utility>

#include "scenarios/logs/guess.hpp"
#include "scenarios/logs/text_grid.hpp"
#include "scenarios/logs/workbook.hpp"
#include "scenarios/text_file.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

using namespace logs;

/// Runs `step`, and puts `place` before the message of what it refuses.
template <typename Step>
auto located(std::string_view place, Step step) {
    try {
        return step();
    } catch (const InputError& error) {
        throw InputError(place.empty() ? error.what() : fmt::format("{}: {}", place, error.what()));
    }
}

std::vector<ShotGroup> pooled_by_level(std::vector<ShotGroup> rows) {
    std::ranges::sort(rows, {}, &ShotGroup::level);
    std::vector<ShotGroup> groups;
    for (const ShotGroup& row : rows) {
        if (groups.empty() || groups.back().level != row.level) groups.push_back({row.level, 0, 0});
        add_shots(groups.back(), row);
    }
    return groups;
}

/// How many of the level and the outcome the header names, and one more if their columns can be told.
int merit(const Grid& grid, const LogOptions& options) {
    Log log{grid, options};
    Layout layout;
    int named = 0;
    try {
        named = guess_header(log, layout);
        guess_columns(log, layout);
    } catch (const InputError& error) {
        return std::string_view(error.what()).starts_with("has no shots") ? std::min(named, 1) : named;
    }
    return named + 1;
}

bool has_shots_in_columns(const Grid& grid, const Log& log) {
    if (log.options.orientation)
        return chosen_word(log, "orientation", *log.options.orientation, {"rows", "columns"}) == 1;
    if (grid.rows().back().number > most_title_rows || log.options.header) return false;
    const int upright = merit(grid, log.options);
    return upright < 3 && merit(grid.transposed(), log.options) > std::max(upright, 1);
}

/// Some charts have their shots' numbers at the foot. Empty unless such a row follows the last figures.
std::string advice_on_low_header(const Log& log) {
    const Grid& grid = log.grid;
    std::string advice;
    for (const Row& row : grid.rows() | std::views::reverse | std::views::take(10)) {
        const bool numbered =
            grid.text(row, 1) == "1" && grid.text(row, 2) == "2" && grid.text(row, 3) == "3";
        if (numbered || (!grid.any(row, is_value) && count_named(grid, row, log.options) == 2)) {
            advice = fmt::format("if row {} is the header, move it above the shots; otherwise", row.number);
        } else if (may_be_data(grid, row)) {
            return advice;
        }
    }
    return {};
}

LoggedShots shots_in(Log& log, Layout& layout) {
    guess_header(log, layout);
    const Columns rivals = located(advice_on_low_header(log), [&] { return guess_columns(log, layout); });
    guess_fill(log, layout);
    guess_rows(log, layout);
    guess_filters(log, layout);
    const Rows rows = chosen_rows(log.grid, layout.rows, layout.where);
    if (rows.empty()) log.refuse("has no shots: every row is void or left out");
    log.survey(rows);
    guess_levels(log, layout, rows);
    guess_outcomes(log, layout, rows);
    const Reading reading = read_shots(log, layout);
    check_rivals(log, layout, reading, rivals);
    if (layout.by) log.note("The series are named in {}.", log.name(*layout.by));
    if (!reading.no_tests.empty())
        log.note("Left out as void{}: {}.", layout.outcomes.size() > 1 ? ", a cell of" : "",
                 log.described(reading.no_tests));
    raise_doubts(log, layout, reading, rivals);

    LoggedShots shots;
    shots.unit = layout.to;
    shots.repeat = options_of(log, layout);
    shots.in_order.reserve(reading.shots.size());
    for (const std::string& name : reading.series) shots.series.push_back({name, {}});
    for (const auto& [row, group, series, column] : reading.shots) {
        shots.in_order.push_back(group);
        shots.grouped |= group.shots > 1;
        if (!shots.series.empty()) shots.series[series].groups.push_back(group);
    }
    shots.groups = pooled_by_level(shots.in_order);
    for (LoggedSeries& series : shots.series) series.groups = pooled_by_level(std::move(series.groups));

    shots.notes = std::move(log.notes);
    shots.warnings = std::move(log.warnings);
    return shots;
}

LoggedShots shots_in(Log& log, const std::string& sheet) {
    if (log.grid.rows().empty()) log.refuse("is empty");
    Layout layout;
    layout.sheet = sheet;
    if (!sheet.empty()) log.note("The sheet is {}.", in_quotes(sheet));
    layout.transposed = has_shots_in_columns(log.grid, log);
    if (!layout.transposed) return shots_in(log, layout);
    log.grid = log.grid.transposed();
    log.note("The shots run across the page, so rows and columns are exchanged in what follows.");
    return located("with rows and columns exchanged", [&] { return shots_in(log, layout); });
}

/// The sheet that the options name, or the one visible sheet with a log.
std::size_t choose_sheet(Workbook& workbook, const Log& log) {
    const auto& sheets = workbook.sheets;
    const LogOptions& options = log.options;
    if (sheets.empty()) refuse_damaged_workbook("it has no worksheet");
    if (sheets.size() > 1'000) log.refuse("has more than the limit of 1,000 sheets");
    std::vector<Texts> names;
    names.reserve(sheets.size());
    for (const Workbook::Sheet& sheet : sheets) names.push_back({sheet.name});
    if (options.sheet) return *find_choice(log, names, *options.sheet, "sheet");
    Columns with_data, with_log;
    for (std::size_t index = 0; index < sheets.size() && sheets.size() > 1; ++index) {
        const Grid grid = sheets[index].hidden ? Grid() : workbook.read(index);
        if (std::ranges::none_of(grid.rows(), [&](const Row& row) { return may_be_data(grid, row); }))
            continue;
        with_data.push_back(index);
        if (merit(grid, options) >= 2 || (!options.orientation && has_shots_in_columns(grid, log)))
            with_log.push_back(index);
    }
    const Columns& found = with_log.empty() ? with_data : with_log;
    if (found.size() == 1 || sheets.size() == 1) return found.empty() ? 0 : found[0];
    Texts choices;
    for (std::size_t index = 0; index < sheets.size(); ++index) {
        if (found.empty() || has(found, index)) choices.push_back(log.advice("sheet", sheets[index].name));
    }
    log.refuse("{}; choose with {}",
               found.empty() ? "no visible sheet holds a log" : "several sheets could hold the log",
               listed(choices, {}, " or "));
}

}  // namespace

LoggedShots read_shot_log(const std::filesystem::path& path, const LogOptions& options) {
    return parse_shot_log(read_bytes(path, size_limit::log_bytes, "a shot log"), path.string(), options);
}

LoggedShots parse_shot_log(std::string_view bytes, std::string_view name, const LogOptions& options) {
    Log log{Grid(), options};
    const bool is_xls = bytes.starts_with("\xD0\xCF\x11\xE0");
    if (is_xls || bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06")) {
        return located(name, [&] {
            const std::unique_ptr<Workbook> workbook = is_xls ? open_xls(bytes) : open_xlsx(bytes);
            const std::size_t index = choose_sheet(*workbook, log);
            const std::string& sheet = workbook->sheets[index].name;
            return located("sheet " + in_quotes(sheet), [&] {
                log.grid = workbook->read(index);
                return shots_in(log, workbook->sheets.size() > 1 ? sheet : "");
            });
        });
    }
    std::string text = decode_text(bytes, name);
    return located(name, [&] {
        if (options.sheet) log.refuse("is not a workbook, so `--sheet` does not apply");
        if (const auto assumed = encoding_warning(bytes)) log.note("The log's {}.", *assumed);
        log.grid = read_text_grid(std::exchange(text, {}), options);  // the text is freed here
        return shots_in(log, "");
    });
}

}  // namespace guardsim
