// Doubts whether all the shots are of one series: titles, columns and flags may split them.
#include <cmath>
#include <map>

#include "scenarios/logs/doubts.hpp"
#include "sim/estimators/series.hpp"

namespace guardsim::logs {
namespace {

constexpr double significance = 0.05;
constexpr std::size_t most_parts = 30;

bool is_title(const std::string& name) {
    return !name.starts_with("from row ") && !WordList("page seite continued cont").has_any(words_of(name));
}

/// By more than the tolerance of a thickness or a mass.
bool spreads(const Column& c) { return c.most > 1.15 * c.least; }

}  // namespace

struct Doubts::Split {
    Texts names;
    std::vector<std::size_t> sizes;
    std::size_t mixed = 0;  // how many have both outcomes
    bool in_blocks = true;  // each name's shots follow one another
    double p = 1;           // of the test that they share one curve within each of the reading's series

    /// Series that were shot one after another were planned as such, so less evidence will do.
    bool differs() const { return p < (in_blocks ? 4 : 1) * significance; }
    /// The limit for tests that are less to be trusted.
    double strict_limit() const { return significance / (in_blocks ? 1 : 5); }
    bool all_mixed() const { return mixed == names.size(); }
};

/// No names if there are too many for series.
Doubts::Split Doubts::split_by(const std::function<std::string_view(const Shots&)>& name_of) const {
    Split split;
    std::map<std::size_t, ShotSeries> whole, parts;
    std::map<std::pair<std::size_t, std::size_t>, ShotSeries> nested;
    double fired = 0;
    for (const Shots& shots : sample_) {
        const std::size_t index = place_among(split.names, name_of(shots));
        if (index == most_parts) return {};
        split.sizes.resize(split.names.size());
        ++split.sizes[index];
        split.in_blocks &= index + 1 == split.names.size();
        fired += shots.group.shots;
        for (ShotSeries* series : {&whole[shots.series], &parts[index], &nested[{shots.series, index}]})
            series->push_back(shots.group);
    }
    if (nested.size() == whole.size() || static_cast<double>(parts.size()) > std::max(2.0, fired / 4))
        return {};
    for (const auto& [index, series] : parts) split.mixed += ShotSummary(series).has_both_outcomes() ? 1 : 0;
    const auto best = [](const auto& map) {
        const auto series = map | std::views::values;
        return common_sd_log_likelihood(Link::probit, std::vector<ShotSeries>(series.begin(), series.end()));
    };
    const double shifted = best(nested);
    split.p = ratio_test(shifted - best(whole), nested.size() - whole.size()).p;
    double apart = 0;  // with an sd for each
    for (const auto& [index, series] : nested)
        apart += ShotSummary(series).overlaps() ? common_sd_log_likelihood(Link::probit, {&series, 1}) : NAN;
    const double equal_sds = ratio_test(apart - shifted, nested.size() - 1).p;
    if (whole.size() == 1 && equal_sds < split.strict_limit()) split.p = std::min(split.p, equal_sds);
    return split;
}

void Doubts::warn_of_series(const std::string& splitter, const Split& split, const std::string& by,
                            const std::string& one) {
    const std::string evidence =
        fmt::format(" that {} (p = {:.2g})", split.p < significance ? "differ" : "may differ", split.p);
    const bool can_compare = log_.options.key_prefix.empty() && !by.empty();
    log_.warn("{} the shots into {} series ({}){}, and they are pooled. {} one with {}.", splitter,
              split.names.size(), listed(split.names), split.differs() ? evidence : "",
              can_compare ? "Compare them with " + by + ", or take" : "Take", one);
}

void Doubts::check_blocks() {
    if (log_.titles.size() < 2 || layout_.by_title) return;
    const Split split = split_by([&](const Shots& shots) { return log_.title_of(*shots.row); });
    const auto titled = std::ranges::count_if(split.names, is_title);
    const bool announced = titled == 1 && is_title(split.names.back());
    blocks_differ_ = titled > 1 || (announced ? split.differs() : split.p < significance);
    if (!blocks_differ_) return;
    const std::size_t second = log_.titles[1].first;
    std::vector<Range> first = layout_.rows;
    for (Range& range : first) range.last = std::min(range.last, second - 1);
    warn_of_series("Titles or gaps split", split, log_.advice("by", "title"),
                   log_.advice("rows", ranges_text(first)));
}

void Doubts::check_sides() {
    if (layout_.outcomes.size() == 1 || log_.options.outcome || layout_.cells == Cells::levels) return;
    const Split split =
        split_by([&](auto& shots) -> std::string_view { return log_.columns[shots.column].text; });
    // In a ragged table a column is no series, only the shots that came third or fourth.
    if (split.p < significance / 5 && std::ranges::min(split.sizes) == std::ranges::max(split.sizes))
        warn_of_series("The columns split", split, "", log_.advice("outcome", outcome_.index));
}

/// Series that no one value names: measured thicknesses either side of a gap, or specimens A1, A2, B1.
void Doubts::check_clusters(const Column& c) {
    const bool measured = c.only(c.numbers);
    const bool may_cluster =
        measured ? !c.names_level() && (c.factor || !c.unit.empty()) : is_name(text(sample_[0], c));
    if (!may_cluster || layout_.selects(c.index)) return;
    std::map<std::pair<std::string_view, double>, std::string_view> values;  // by prefix and number
    for (const Shots& shots : sample_) {
        const std::string_view cell = text(shots, c);
        if (std::isnan(serial_of(cell))) return;
        values.emplace(std::pair(prefix_of(cell), serial_of(cell)), cell);
    }
    const auto are_apart = [&](const auto& a, const auto& b) {
        return a.first.first != b.first.first ||
               (measured && b.first.second - a.first.second >= 0.3 * (c.most - c.least));
    };
    std::vector<Filter> ranges;
    for (auto first = values.begin(); first != values.end();) {
        auto last = std::adjacent_find(first, values.end(), are_apart);
        if (last == values.end()) --last;
        ranges.push_back({c.index, first == last ? std::string(first->second)
                                                 : fmt::format("{}..{}", first->second, last->second)});
        first = std::next(last);
    }
    if (ranges.size() > most_parts) return;
    const Split split = split_by([&](const Shots& shots) {
        const auto range = std::ranges::find_if(ranges, [&](auto& one) { return one.names(text(shots, c)); });
        return range == ranges.end() ? std::string_view() : range->value;
    });
    const bool is_property = c.factor && measured && spreads(c);
    if (split.mixed > 0 && (is_property || (split.all_mixed() && split.p < split.strict_limit())))
        warn_of_series("The " + c.name() + " splits", split, "", where(c, "=", split.names[0]));
}

/// A flag that may say which shots count, or a property that makes series.
void Doubts::check_values(const Column& c) {
    const bool is_figure = c.numbers > 0 && (c.is(Role::aside) || (c.names_level() && !c.only(c.flags)));
    const bool follows_level = is_figure && (c.nominal || c.is(Role::energy, Role::speed));
    if (follows_level || (log_.options.outcome && c.has_side())) return;
    const bool marks = c.only(c.flags + c.verdicts) || c.only(c.ticks);
    // A name that stands only on the first row of its shots.
    const bool sparse = !marks && !text(sample_[0], c).empty() && 2 * c.filled <= sample_.size();
    std::string_view above;
    const Split split = split_by(
        [&](auto& shots) { return above = text(shots, c).empty() && sparse ? above : text(shots, c); });
    if (split.names.empty()) return check_clusters(c);

    const bool planned = c.factor && split.in_blocks && !c.names_outcome();
    const bool describes_outcome = 2 * split.mixed < split.names.size() && !c.names_validity();
    const bool clearly_differs = split.p < significance && split.all_mixed();
    if (!planned && (describes_outcome || (is_figure && !(split.in_blocks && clearly_differs)))) return;

    const std::size_t rarest = std::ranges::min_element(split.sizes) - split.sizes.begin();
    const bool one_is_rare = 4 * split.sizes[rarest] <= sample_.size();
    const bool has_blanks = has(split.names, "");
    const bool is_setting = split.in_blocks && !c.unit.empty() && !c.names_level();
    const bool is_property = (c.factor || is_setting) && (c.numbers == 0 || spreads(c));
    const bool two_words = split.names.size() == 2 && c.numbers == 0 && !has_blanks && !c.is(Role::label);
    const bool looks_like_flag = c.unit.empty() && !sparse && (marks || (two_words && one_is_rare));
    const bool may_say_void = c.names_validity() || (looks_like_flag && !is_property && !clearly_differs);
    if (may_say_void && !layout_.selects(c.index)) {
        const auto denial = std::ranges::find(split.names, Meaning::no, meaning_in);
        const std::string& odd = one_is_rare || denial == split.names.end() ? split.names[rarest] : *denial;
        return log_.warn("The {} is not used, but could say which shots count. If it does, give {}.",
                         c.name(), where(c, "!=", odd));
    }
    // Days and people follow one another in any test, so their blocks are no sign of a plan.
    const bool is_routine = WordList("date datum day operator tester technician").has_any(words_of(c.text));
    if (is_routine && !is_property && split.p >= significance) return;
    const bool mostly_blank = has_blanks && 2 * c.filled <= sample_.size();
    const std::string fill = sparse ? " " + log_.advice("fill", "down") : "";
    if (clearly_differs || ((split.differs() || is_property) && !mostly_blank))
        warn_of_series("The " + c.name() + " splits", split, log_.advice("by", c.index) + fill,
                       where(c, "=", split.names[0]) + fill);
}

}  // namespace guardsim::logs
