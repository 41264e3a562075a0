#include "output/report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/estimator_tables.hpp"
#include "output/report/findings.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 28> plain_names{{
    {"guard.failure_probability", "failure probability"},
    {"guard.mean", "mean resistance"},
    {"guard.sd", "sd of the resistance"},
    {"guard.distribution", "true distribution"},
    {"guard.lot_sd", "sd between lots"},
    {"guard.flaw_share", "share of shots that meet a flaw"},
    {"guard.flaw_factor", "strength at a flaw"},
    {"guard.panel_correlation", "correlation within a panel"},
    {"guard.hit_factor", "strength left by each hit"},
    {"requirement.level", "required level"},
    {"requirement.energy", "required energy"},
    {"requirement.ir_probability", "failure probability at the IR"},
    {"rig.mass", "projectile mass"},
    {"rig.resolution", "rounding of the aim"},
    {"rig.velocity_sd", "scatter of the speed"},
    {"rig.velocity_error_sd", "error of the recorded speed"},
    {"rig.angle_sd", "scatter of the angle"},
    {"rig.miss_probability", "misses of the weakest point"},
    {"rig.miss_factor", "strength off the weakest point"},
    {"rig.bias_sd", "bias between laboratories"},
    {"rig.reading_sd", "error of a reading"},
    {"rig.min_energy", "lowest level of the rig"},
    {"rig.max_energy", "highest level of the rig"},
    {"plans.ageing", "ageing per re-test"},
    {"plans.guess_error", "error of the first guess"},
    {"plans.sd_guess", "guess of the sd"},
    {"plans.max_shots", "most shots"},
    {"plans.retests", "re-tests"},
}};

std::string plain_name(const std::string& key) {
    const auto* const found =
        std::ranges::find(plain_names, key, [](const auto& entry) { return entry.first; });
    if (found != plain_names.end()) return std::string(found->second);
    std::string name = key.substr(key.rfind('.') + 1);
    std::ranges::replace(name, '_', ' ');
    return name;
}

std::string plain_value(const Axis& axis, const std::string& text) {
    for (std::size_t i = 0; i < axis.size(); ++i) {
        if (text == axis.text(i)) return axis_value(axis, i);
    }
    return text;
}

}  // namespace

std::string percent_text(double probability, int digits) {
    const double percent = 100 * probability;
    if (percent > 0 && percent < 1e-4) return fmt::format("{:.1e}%", percent);
    std::string text = as_percent(probability, decimals_for_digits(percent, digits));
    if (text.find('.') != std::string::npos) text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    return text + "%";
}

std::string share_text(const Figure& share, const Results& results) {
    const double value = std::clamp(best_value(share), 0.0, 1.0);
    if (std::isnan(value)) return "";
    if (value == 0 || value == 1) return percent_text(value);
    const int decimals =
        std::isnan(share.exact)
            ? decimals_for(100 * share.mcse, std::min(percent_decimals(results.replications_held()) + 1, 1))
            : 1;
    return as_percent(value, std::max(decimals, 0)) + "%";
}

std::string chance_text(const Figure& share, const Results& results, double part) {
    std::string text = share_text(share, results);
    const double unseen = 3 / (part * static_cast<double>(results.replications_held()));
    if (std::isnan(share.exact) && (share.value == 0 || share.value == 1)) {
        if (unseen >= 0.5) return share.value == 0 ? "none" : "all";
        const int decimals = decimals_for_digits(100 * unseen, 1);
        const double unit = std::pow(10.0, -decimals);
        const double bound = std::ceil(100 * unseen / unit - 1e-9) * unit;
        return share.value == 0 ? fmt::format("under {}%", with_decimals(bound, decimals))
                                : fmt::format("over {}%", with_decimals(100 - bound, decimals));
    }
    if (text.starts_with('<')) return "under " + text.substr(1);
    return text.starts_with('>') ? "over " + text.substr(1) : text;
}

Cell chance_cell(const Figure& share, const Results& results, double part) {
    const std::string text = chance_text(share, results, part);
    if (text.starts_with("under ")) return {share.value, "<" + text.substr(text.find(' ') + 1)};
    return {share.value, text.starts_with("over ") ? ">" + text.substr(text.find(' ') + 1) : text};
}

std::string chances_text(const std::string& low, const std::string& high) {
    if (!low.starts_with("under ") || high.starts_with("over ")) return range_text(low, high);
    return high.starts_with("under ") ? high : "up to " + high;
}

std::string range_text(const std::string& low, const std::string& high) {
    return low == high ? low : low + " to " + high;
}

std::string quoted_titles(const Subject& subject, const Indices& plans) {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> titles;
    for (const std::size_t plan : plans) {
        if (titles.size() < most_named) titles.push_back("“" + subject.titles[plan] + "”");
    }
    if (plans.size() > most_named) titles.push_back(fmt::format("{} more", plans.size() - most_named));
    return listed(titles);
}

std::string estimator_aside(const Subject& subject, std::size_t plan) {
    const std::vector<std::string> estimators = subject.results.plans[plan].estimators();
    const bool is_plain = estimators.size() == 1 && !subject.study.experiment(0, plan).plan->is_scripted();
    return is_plain ? "" : " (" + estimators.front() + ")";
}

std::string level_text(double level, const LevelUnit& unit) {
    return (std::abs(level) >= 1e4 ? with_decimals(level, 0) : fmt::format("{:.4g}", level)) + " " +
           unit.symbol;
}

std::string with_unit(std::string_view label, const LevelUnit& unit) {
    return fmt::format("{} ({})", label, unit.symbol);
}

std::string error_text(const Figure& error, double true_sd) {
    const double value = best_value(error);
    const int usual = std::max(decimals_for_digits(true_sd, 3), 1);
    const int most =
        std::min(decimals_for_digits(value, 3), std::abs(value) < std::pow(10.0, -usual) ? usual + 1 : usual);
    if (!std::isnan(error.exact)) return with_decimals(value, most);
    const int warranted = std::max(decimals_for(error.mcse, most), error_decimals(error.mcse, true_sd));
    return with_decimals(value, std::min(warranted, most));
}

std::string shots_text(const Figure& mean_shots) {
    const double shots = best_value(mean_shots);
    if (shots >= 1e4) return with_commas(std::llround(shots));
    return with_decimals(shots, std::abs(shots - std::round(shots)) < 0.05 ? 0 : 1);
}

std::string panels_text(const PlanResults& plan, std::size_t point) {
    const std::string count = shots_text(plan.specimens().figures[point]);
    return fmt::format("{} panel{}{}", count, count == "1" ? "" : "s",
                       best_value(plan.at(point, metrics::sd_shots)) == 0 ? "" : " on average");
}

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
    std::string text;
    for (const std::string& item : items) {
        if (!text.empty() && !item.empty()) text += separator;
        text += item;
    }
    return text;
}

std::string listed(const std::vector<std::string>& items) {
    if (items.size() < 2) return joined(items);
    return joined({items.begin(), items.end() - 1}, ", ") + " and " + items.back();
}

std::string capitalised(std::string text) {
    if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
    return text;
}

std::string method_name(const std::string& method) {
    return method == "wald" || method == "fieller" ? capitalised(method) : method;
}

bool is_probability(const Axis& axis) {
    if (axis.is_setting()) return false;
    return axis.key.ends_with("_probability") || axis.key.ends_with("_share") ||
           axis.key.ends_with(".ageing") || axis.key == "rig.bias_sd" || axis.text(0).ends_with('%');
}

std::string axis_name(const Axis& axis) {
    const std::string& key = axis.key;
    if (key == "requirement.energy" && LevelUnit::named(axis.units).kind == LevelUnit::Kind::other)
        return "required level";
    const bool of_guard = key.starts_with("guards.");
    if (!of_guard && !key.starts_with("plans.")) return plain_name(key);
    const std::size_t first = key.find('.');
    const std::size_t second = key.find('.', first + 1);
    const std::string owner = key.substr(first + 1, second - first - 1);
    const std::string name = plain_name((of_guard ? "guard." : "plans.") + key.substr(second + 1));
    return owner == "*" ? name : fmt::format("{} of {}", name, owner);
}

std::string axis_value(const Axis& axis, std::size_t index) {
    if (is_probability(axis)) return percent_text(axis.values[index], axis.size() > 50 ? 4 : 3);
    return axis.key == "rig.angle_sd" ? axis.text(index, false) + "°" : axis.text(index);
}

std::string setting_text(std::span<const Axis> axes, std::size_t point, const Indices& named) {
    std::vector<std::string> parts;
    parts.reserve(named.size());
    for (const std::size_t a : named)
        parts.push_back(axis_name(axes[a]) + " = " + axis_value(axes[a], index_on(axes, a, point)));
    return joined(parts, ", ");
}

std::string spoken_setting(std::span<const Axis> axes, std::size_t point, const Indices& named) {
    std::vector<std::string> parts;
    parts.reserve(named.size());
    for (const std::size_t a : named)
        parts.push_back(fmt::format("the {} set to {}", axis_name(axes[a]),
                                    axis_value(axes[a], index_on(axes, a, point))));
    return listed(parts);
}

std::string at_reference_text(const Subject& subject) {
    const std::vector<Axis>& axes = subject.results.axes;
    if (axes.size() > 2) return ", at the reference point";
    return axes.empty() ? "" : ", at " + setting_text(axes, subject.reference(), first_indices(axes.size()));
}

Table in_plain_words(Table table, const Subject& subject) {
    const Results& results = subject.results;
    const std::size_t column = std::ranges::find(table.columns, "plan") - table.columns.begin();
    for (Row& row : table.rows) {
        if (column == row.size()) break;
        const auto plan = std::ranges::find(results.plans, row[column].shown, &PlanResults::name);
        row[column] = subject.titles[plan - results.plans.begin()];
    }
    for (const Axis& axis : results.axes) {
        const std::size_t own = std::ranges::find(table.columns, axis.key) - table.columns.begin();
        if (own < column) {
            table.columns[own] = axis_name(axis);
            for (Row& row : table.rows) row[own] = plain_value(axis, row[own].shown);
        }
        const std::size_t at = table.title.find(axis.key + " = ");
        if (at == std::string::npos) continue;
        const std::string old = table.title.substr(at, table.title.find(',', at) - at);
        table.title.replace(at, old.size(),
                            axis_name(axis) + " = " + plain_value(axis, old.substr(axis.key.size() + 3)));
    }
    for (std::string& heading : table.columns) heading = capitalised(heading);
    return table;
}

}  // namespace guardsim::report
