// Doubts whether the right columns were taken for the level, the mass, the outcome and the counts.
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "scenarios/logs/doubts.hpp"
#include "sim/estimators/series.hpp"

namespace guardsim::logs {
namespace {

std::string level_advice(const Log& log, const Layout& layout, const Columns& columns) {
    return log.advice("level", columns) +
           (layout.cells == Cells::levels ? " " + log.advice("cells", "levels") : "");
}

/// The first mass in a line of text, in kg, unless the line speaks of the panel or the powder.
std::optional<double> mass_in(const std::string& line) {
    if (read_heading({line, "mass"}).is(Role::aside)) return std::nullopt;
    const auto words = split(line, " :;=()[]-");
    for (std::size_t i = 0; i < words.size(); ++i) {
        const auto number = written_number(words[i]);
        if (!number) continue;
        const LogUnit unit =
            unit_of(number->unit.empty() && i + 1 < words.size() ? words[i + 1] : number->unit);
        if (unit.kind == Kind::mass) return number->either() * unit.factor;
    }
    return std::nullopt;
}

}  // namespace

/// Whether, within the series, the failures' mean level is below the passes'.
void Doubts::check_polarity() {
    std::map<std::size_t, ShotGroup> sums;
    for (const Shots& shots : all_) add_shots(sums[shots.series], shots.group);
    double trend = 0;
    for (const auto& [row, group, series, column] : all_) {
        const double excess = group.failures - group.shots * sums[series].failures / sums[series].shots;
        trend += excess * group.level + 1e-12 * std::abs(excess * group.level);  // rounding is no fall
    }
    if (trend >= 0) return;
    std::string reverse = log_.advice("failure", layout_.counts_failures ? "0" : "1");
    if (layout_.cells == Cells::levels)
        reverse = level_advice(log_, layout_, {layout_.levels[1], layout_.levels[0]});
    if (layout_.cells == Cells::outcomes)
        reverse =
            log_.advice("failure", joined(layout_.pass)) + " " + log_.advice("pass", joined(layout_.failure));
    log_.warn("Failures fall as the level rises. If {} is the other way round, give {}.", outcome_.name(),
              reverse);
}

/// "Visor failed" and "Sensor failed" look alike, but only the guard's failures rise with the level.
void Doubts::check_stranger() {
    const std::string name = outcome_.text.substr(0, outcome_.text.find_first_of("[(="));
    const auto is_strange = [](auto& word) {
        return word.size() > 2 && read_heading(word).is(Role::unknown);
    };
    const bool names_stranger =
        meaning_in(name) == Meaning::unknown && std::ranges::any_of(words_of(name), is_strange);
    if (log_.options.outcome || !outcome_.is(Role::failed, Role::passed) || !names_stranger) return;
    if (const double rise = correlation(outcome_); rise > 0 && rise < 0.3)
        log_.warn(
            "Failures in {} hardly rise with the level. If they are the guard's, give {}; otherwise name "
            "another column.",
            outcome_.name(), log_.advice("outcome", layout_.outcomes));
}

/// The speed is set by the powder, so a mass that rises with it is hardly the projectile's. Nor is a plain
/// "weight" below the title "Threat: 1.1 g FSP".
void Doubts::check_mass(const Column& c) {
    if (log_.options.mass) return;
    if (unit_of(layout_.unit).kind == Kind::speed && correlation(c) > 0.8)
        return log_.warn(
            "The {} rises with the speed, as a powder charge does. If it is not the projectile's mass, give "
            "`--mass none`.",
            c.name());
    const Texts name = words_of(c.text);
    if (name.empty() || !read_heading(name[0]).is(Role::mass)) return;
    const double kilograms = number(sample_[0], c) * unit_of(layout_.mass_unit).factor;
    for (const auto& [row, line] : text_around(log_, layout_)) {
        const std::optional<double> stated = mass_in(line);
        if (stated && std::abs(std::log(*stated / kilograms)) > std::log(2.0))
            return log_.warn(
                "Row {} gives another mass than {}: {}. Say which is the projectile's with {} or {}.", row,
                c.name(), in_quotes(line), log_.advice("mass", c.index),
                log_.advice("mass", fmt::format("{:g}", *stated)));
    }
}

/// Where levels come twice, ones and zeros may say which outcome a row counts.
void Doubts::check_flags_as_counts() {
    const bool of_shots = layout_.cells == Cells::counts && layout_.shots && !layout_.rest;
    if (log_.options.cells || !of_shots || outcome_.most > 1) return;
    std::set<std::pair<std::size_t, double>> levels;
    for (const Shots& shots : sample_) levels.emplace(shots.series, shots.group.level);
    if (outcome_.plural ? 4 * levels.size() <= 3 * sample_.size() : levels.size() < sample_.size())
        log_.warn(
            "A 1 in {} is taken as one of the row's shots, but could be the outcome of them all. Say which "
            "with `--cells counts` or `--cells outcomes`.",
            outcome_.name());
}

/// Tally marks read as eleven and a hundred and eleven, or are no number at all.
void Doubts::check_tallies() {
    const auto counts = [&](const Column& c) {
        return c.index == layout_.shots ||
               (layout_.cells == Cells::counts && has(layout_.tallied(), c.index));
    };
    const auto has_only_strokes = [&](const Column& c) {
        const std::string_view strokes = counts(c) ? "1" : c.is(Role::shots) || c.has_side() ? "|/Il " : "|";
        return always([&](const Shots& shots) {
            const std::string_view cell = text(shots, c);
            return cell == "0" || is_dash(cell) || cell.find_first_not_of(strokes) == std::string_view::npos;
        });
    };
    // A lone 11 is an ordinary count beside others that are written in figures.
    const bool figures =
        std::ranges::any_of(log_.columns, [&](auto& c) { return counts(c) && !has_only_strokes(c); });
    for (const Column& c : log_.columns) {
        const bool several =
            counts(c) ? c.most > (figures ? 11 : 1) : c.ticks + c.numbers < c.filled && c.index != layout_.by;
        if (several && !has(alike_, c.index) && has_only_strokes(c))
            return log_.warn(
                "The {} may hold tally marks, which are not counted as such. If it does, write each count in "
                "figures.",
                c.name());
    }
}

bool Doubts::rivals_level(const Column& c) const {
    const bool level_is_sure = level_.is(Role::energy, Role::speed) && !level_.nominal;
    const bool level_is_constant = !level_.varies() && !layout_.mass_column;
    if (c.is(Role::speed) && level_.is(Role::energy)) {  // they should differ by the mass alone
        const Columns masses = log_.columns_where([](auto& m) { return m.is(Role::mass) && m.numbers > 0; });
        double least = infinity, most = 0;
        for (const Shots& shots : sample_) {
            const double mass = masses.empty() ? 1 : number(shots, log_.columns[masses[0]]);
            const double ratio = shots.group.level / std::pow(number(shots, c), 2) / mass;
            least = std::fmin(least, ratio), most = std::fmax(most, ratio);
        }
        return level_.nominal || most > 1.025 * least;
    }
    if (c.names_level() || c.is(Role::mass)) {
        if (!level_is_sure) return c.names_level() || !level_.is(Role::height);
        // A height sets the speed and the energy, unless they are those of something else.
        return level_is_constant || (c.is(Role::height) && !layout_.mass_column && correlation(c) < 0.5);
    }
    if (!c.is(Role::unknown, Role::label) || c.numbers_rows()) return false;
    const bool several_a_row = layout_.outcomes.size() > 1 || layout_.cells != Cells::outcomes;
    const bool sums_drop_test = level_.is(Role::height, Role::mass) && several_a_row && c.unit.empty() &&
                                c.index > layout_.outcomes.back();
    if (c.is(Role::unknown) && !level_is_sure && !sums_drop_test)
        return level_is_constant || correlation(c) > 0.8;
    const auto is_near = [&](auto& shots) {
        return !(std::abs(number(shots, c) / number(shots, level_) - 1) > 0.15);
    };
    return correlation(c) > 0.8 && always(is_near);  // a second instrument
}

bool Doubts::may_be_level(const Column& c) {
    const bool measured = c.mostly(c.numbers) && c.varies() && !c.only(c.flags) && !c.nominal;
    if (log_.options.level || !measured || !rivals_level(c)) return false;
    log_.warn("The {} could be the level too. Choose with {} or {}.", c.name(),
              level_advice(log_, layout_, layout_.levels), log_.advice("level", c.index));
    return true;
}

/// In a table of counts no two rows have the same level and outcome, and mostly the levels are in order.
bool Doubts::may_count(const Column& c) {
    const bool one_shot_a_row =
        !layout_.shots && layout_.cells == Cells::outcomes && layout_.outcomes.size() == 1;
    if (log_.options.shots || !one_shot_a_row || !c.could_count() || sample_.size() < 3) return false;
    std::set<std::pair<double, double>> pairs;
    std::vector<double> levels;
    for (const Shots& shots : sample_) {
        if (!pairs.emplace(shots.group.level, shots.group.failures).second) return false;
        levels.push_back(shots.group.level);
    }
    const bool ordered = std::ranges::is_sorted(levels) || std::ranges::is_sorted(levels, std::greater());
    const bool repeats = std::set(levels.begin(), levels.end()).size() * 4 <= 3 * levels.size();
    if (!repeats && !(outcome_.numbers > 0 && (ordered || outcome_.plural))) return false;
    log_.warn(
        "Each row is taken as one shot, but {} could count the shots. Say which with {} or `--shots none`.",
        c.name(), log_.advice("shots", c.index));
    return true;
}

/// Beside the counts that were read: fair shots, misfires, a third outcome.
bool Doubts::may_count_too(const Column& c) {
    const bool settled =
        log_.options.shots || log_.options.rest || (log_.options.outcome && c.names_outcome());
    const bool bare_wholes = c.only(c.wholes) && c.most > 0 && c.unit.empty() && !c.factor && !c.share;
    if (layout_.cells < Cells::counts || settled || !bare_wholes) return false;
    const double most =
        std::ranges::max(sample_, {}, [](auto& shots) { return shots.group.shots; }).group.shots;
    const bool named = c.is(Role::shots) || c.names_validity() || c.plural;
    // Short headings are the i, N and A of a staircase's sums.
    const bool fits =
        c.is(Role::unknown) && key_of(c.text).size() > 3 && c.varies() && !c.numbers_rows() && c.most <= most;
    const auto copies = [&](auto count) {
        return always(
            [&](const Shots& shots) { return number(shots, c) == std::invoke(count, shots.group); });
    };
    if (most == 1 || !(named || fits) || copies(&ShotGroup::shots) || copies(&ShotGroup::failures) ||
        copies(&ShotGroup::passes))
        return false;
    const bool may_be_total = !layout_.rest && layout_.cells == Cells::counts && always([&](auto& shots) {
        return number(shots, c) >= std::max(shots.group.failures, 1.0);
    });
    log_.warn("The {} is not used, but could count shots too. If it does, {}.", c.name(),
              may_be_total ? "give " + log_.advice("shots", c.index) : "correct the other counts by it");
    return true;
}

/// It has the outcomes' words, and neither repeats them nor says the same of every row.
bool Doubts::may_hold_shots(const Column& c) {
    const bool is_flag = c.is(Role::valid) || (c.flags + c.ticks >= c.filled && layout_.outcomes.size() == 1);
    const auto copies = [&](const Shots& shots) {
        return text(shots, c) == log_.grid.text(*shots.row, shots.column);
    };
    const auto is_constant = [&](const Shots& shots) { return text(shots, c) == text(sample_[0], c); };
    if (!has(alike_, c.index) || is_flag || always(copies) || always(is_constant)) return false;
    if (!std::exchange(told_of_alike_, true))
        log_.warn("The {} is not used, but could hold shots too. Say which with {} or {}.", c.name(),
                  log_.advice("outcome", alike_), log_.advice("outcome", layout_.outcomes));
    return true;
}

}  // namespace guardsim::logs
