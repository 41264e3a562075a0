#include "scenarios/logs/shot_log_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "scenarios/logs/columns.hpp"
#include "scenarios/logs/data_rows.hpp"
#include "scenarios/logs/header_row.hpp"
#include "scenarios/logs/levels.hpp"
#include "scenarios/logs/tallies.hpp"
#include "scenarios/logs/text_table.hpp"
#include "scenarios/logs/workbook.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

using namespace logs;

std::vector<ShotGroup> pooled_by_level(std::vector<ShotGroup> rows) {
    std::ranges::sort(rows, {}, &ShotGroup::level);
    std::vector<ShotGroup> groups;
    for (const ShotGroup& row : rows) {
        if (row.shots == 0) continue;
        if (groups.empty() || groups.back().level != row.level) groups.push_back({row.level, 0, 0});
        groups.back().shots += row.shots;
        groups.back().failures += row.failures;
    }
    return groups;
}

/// Whether the failures' mean level is below the passes'.
bool failures_fall(const std::vector<ShotGroup>& groups) {
    double failures = 0;
    double passes = 0;
    double failure_sum = 0;
    double pass_sum = 0;
    for (const ShotGroup& group : groups) {
        const double above_lowest = group.level - groups[0].level;
        failures += group.failures;
        passes += group.passes();
        failure_sum += group.failures * above_lowest;
        pass_sum += group.passes() * above_lowest;
    }
    return failure_sum * passes < pass_sum * failures * (1 - 1e-12);
}

LoggedShots shots_in(const Table& table, const LogOptions& options) {
    if (table.rows().empty()) throw InputError("is empty");
    LogTable log(table, options);
    const Columns columns = choose_columns(log);
    const Rows rows = find_data_rows(log, columns);
    std::vector<std::string> left_out = std::exchange(log.notes, {});
    const NumberReader numbers(log, rows);
    Levels levels = read_levels(log, columns, rows, numbers);
    Tallies tallies = read_tallies(log, columns, rows, numbers);
    for (std::size_t i = 0; i < rows.size(); ++i) tallies.rows[i].level = levels.values[i];
    std::vector<ShotGroup> groups = pooled_by_level(std::move(tallies.rows));
    if (groups.empty()) throw InputError("has no shots: every count is zero");
    if (failures_fall(groups)) {
        log.warnings.push_back(
            fmt::format("Failures fall as the level rises. If {} is the other way round, give {} {}.",
                        log.column_name(columns.outcome), log.option("failure"),
                        tallies.opposite.find(' ') == std::string::npos ? tallies.opposite
                                                                        : in_quotes(tallies.opposite)));
    }
    log.notes.insert(log.notes.end(), left_out.begin(), left_out.end());
    return {std::move(groups),      tallies.grouped,      levels.in_joules,
            std::move(levels.unit), std::move(log.notes), std::move(log.warnings)};
}

bool holds_log(const Table& table, const LogOptions& options) {
    try {
        const LogTable log(table, options);
        if (!log.names_both) choose_columns(log);
        return std::ranges::any_of(table.rows() | std::views::drop(log.body_index),
                                   [&](const Row& row) { return may_be_data(table, row); });
    } catch (const InputError&) {
        return false;
    }
}

/// The sheet that the options name, or the one visible sheet with a log.
std::pair<std::string, Table> choose_sheet(Workbook& workbook, const LogOptions& options) {
    const std::string option = options.option_prefix + "sheet";
    const std::vector<Sheet>& sheets = workbook.sheets();
    std::vector<std::string> names;
    names.reserve(sheets.size());
    for (const Sheet& sheet : sheets) names.push_back(sheet.name);
    if (options.sheet || sheets.size() == 1) {
        const Sheet& sheet = sheets[options.sheet ? find_choice(names, *options.sheet, option, "sheet") : 0];
        return {sheet.name, workbook.read(sheet)};
    }
    std::pair<std::string, Table> chosen;
    std::vector<std::string> filled;
    std::vector<std::string> with_log;
    for (const Sheet& sheet : sheets) {
        if (sheet.hidden) continue;
        Table table = workbook.read(sheet);
        if (table.rows().empty()) continue;
        filled.push_back(in_quotes(sheet.name));
        const bool log = holds_log(table, options);
        if (log) with_log.push_back(filled.back());
        if (log || filled.size() == 1) chosen = {sheet.name, std::move(table)};
    }
    if (with_log.size() == 1 || filled.size() == 1) return chosen;
    if (filled.empty())
        throw InputError(fmt::format("its visible sheets are empty; {} can choose a hidden one", option));
    throw InputError(fmt::format("the log could be on any of the sheets {}; choose one with {}",
                                 listed(with_log.empty() ? filled : with_log), option));
}

/// Runs `step`, and puts `place` before the message of what it refuses.
template <typename Step>
auto located(std::string_view place, Step step) {
    try {
        return step();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", place, error.what()));
    }
}

LoggedShots shots_in_workbook(std::string_view bytes, const LogOptions& options) {
    Workbook workbook(bytes);
    const std::pair<std::string, Table> sheet = choose_sheet(workbook, options);
    const std::string name = in_quotes(sheet.first);
    LoggedShots shots = located("sheet " + name, [&] { return shots_in(sheet.second, options); });
    if (workbook.sheets().size() > 1)
        shots.notes.insert(shots.notes.begin(), fmt::format("The sheet is {}.", name));
    return shots;
}

}  // namespace

LoggedShots read_shot_log(const std::filesystem::path& path, const LogOptions& options) {
    return parse_shot_log(read_bytes(path, size_limit::log_bytes, "a shot log"), path.string(), options);
}

LoggedShots parse_shot_log(std::string_view bytes, std::string_view name, const LogOptions& options) {
    if (located(name, [&] { return is_workbook(bytes); })) {
        return located(name, [&] { return shots_in_workbook(bytes, options); });
    }
    std::string text = decode_text(bytes, name);
    return located(name, [&] {
        if (options.sheet)
            throw InputError(
                fmt::format("is not a workbook, so {}sheet does not apply", options.option_prefix));
        const Table table = read_text_table(std::exchange(text, {}), options);  // the text is freed here
        return shots_in(table, options);
    });
}

}  // namespace guardsim
