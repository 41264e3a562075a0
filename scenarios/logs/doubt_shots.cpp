// Doubts of single shots, which may be slips, summaries, written twice or void.
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "scenarios/logs/doubts.hpp"

namespace guardsim::logs {
namespace {

/// Whether a remark tells of a mishap, or denies something other than a mishap or damage.
bool casts_doubt(std::string_view remark, bool by_denial) {
    static const WordList mishaps(
        "unfair void invalid misfire bad yaw yawed tumbled edge exclude excluded discard discarded ignore "
        "ignored omit omitted close previous overlap ricochet reject rejected disregard disallowed error "
        "fault faulty malfunction missed slipped sabot double warm sighter calibration dummy nt ungultig "
        "randtreffer");
    static const WordList denials("no not non never nicht kein keine pas");
    static const WordList damage(
        "damage spall spalling dent deformation delamination mark marks hole visible change");
    const Texts words = words_of(remark);
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (mishaps.has(words[i])) return true;
        if (!denials.has(words[i]) || i + 1 == words.size()) continue;
        const std::string& denied = words[++i];
        const Role role = read_heading(denied).role;
        const bool denies_shot = meaning_of(words[i - 1] + denied) == Meaning::no_test ||
                                 role == Role::valid || denied == "used" || denied == "count";
        const bool of_outcome = damage.has(denied) || role == Role::failed || is_verdict(meaning_of(denied));
        if (denies_shot || (by_denial && !of_outcome && !mishaps.has(denied) && !has_digit(denied)))
            return true;
    }
    return mishaps.has(key_of(remark));
}

}  // namespace

/// A lost decimal mark or an empty formula leaves a readable number, but not a likely one.
void Doubts::check_outliers() {
    if (!unit_of(layout_.unit).known() && !level_.is(Role::speed)) return;
    std::vector<Shots> sorted = sample_;
    const auto middle = sorted.begin() + std::ssize(sorted) / 2;
    std::ranges::nth_element(sorted, middle, {}, [](const Shots& shots) { return shots.group.level; });
    Rows far;
    for (const auto& [row, group, series, column] : all_) {
        if (group.level > 50 * middle->group.level || group.level < middle->group.level / 50)
            far.push_back(row);
    }
    if (!far.empty())
        log_.warn(
            "The level {} in row {}{} is far from the others; check its unit and its decimal mark, or {}.",
            in_quotes(log_.grid.text(*far[0], level_.index)), far[0]->number,
            far.size() > 1 ? fmt::format(", like {} more,", far.size() - 1) : "",
            leaving_out(log_, layout_, far));
}

/// A last row that sums the others, or a short last block that repeats some of them.
void Doubts::check_summaries() {
    ShotGroup sum{all_.back().group.level, 0, 0};
    for (const Shots& shots : all_ | std::views::take(all_.size() - 1)) add_shots(sum, shots.group);
    if (layout_.cells >= Cells::counts && all_.size() > 3 && sum == all_.back().group)
        warn_of_taken(log_, layout_, {all_.back().row}, "its counts are the sums of the others");
    const auto tail = std::ranges::lower_bound(all_, log_.titles.back().first, {},
                                               [](auto& shots) { return shots.row->number; });
    const bool is_short = all_.end() - tail <= std::min<std::ptrdiff_t>(10, (tail - all_.begin()) / 2);
    const auto is_copy = [&](const Shots& shots) {
        return std::ranges::find(all_.begin(), tail, shots.group, &Shots::group) != tail;
    };
    if (is_short && !layout_.by_title && layout_.outcomes.size() == 1 &&
        std::all_of(tail, all_.end(), is_copy))
        warn_of_taken(log_, layout_, rows_of({tail, all_.end()}),
                      "it is set apart and the same as an earlier one");
}

/// A chart has one shot in each column, where a table of repeat shots starts every row in the first.
void Doubts::check_chart() {
    if (layout_.outcomes.size() < 3 || layout_.levels.size() > 1) return;
    std::map<std::size_t, Rows> marks;
    for (const Shots& shots : sample_) marks[shots.column].push_back(shots.row);
    const auto is_crowded = [](const auto& column) { return column.second.size() > 1; };
    const auto crowded = std::ranges::find_if(marks, is_crowded);
    const bool is_chart = 3 * std::ranges::count_if(marks, is_crowded) <= std::ssize(marks) &&
                          marks.begin()->second.size() < rows_of(sample_).size();
    if (is_chart && crowded != marks.end())
        log_.warn(
            "The chart has more than one mark in {}, and each is taken as a shot: {}. If one is a slip, "
            "remove it.",
            log_.name(crowded->first), log_.described(crowded->second));
}

void Doubts::check_footnotes() {
    static const WordList voids("unfair void invalid ignore ignored exclude excluded discarded ungultig");
    static const WordList shots("shot shots round rounds drop drops test tests specimen no nr schuss");
    const auto names_shot = [](auto& word, auto& next) { return whole_number(next) && shots.has(word); };
    for (const auto& [row, line] : log_.options.rows ? Lines() : text_around(log_, layout_)) {
        const Texts words = words_of(line);
        const bool of_one_shot =
            row > layout_.header.last && std::ranges::adjacent_find(words, names_shot) != words.end();
        const bool counts_voids =
            voids.has_any(words) && !has(line, '=') && line.find_first_of("123456789") != std::string::npos;
        if (counts_voids || (of_one_shot && casts_doubt(line, false)))
            return log_.warn(
                "Row {} may speak of void shots: {}. If any is still taken, name the others with `--rows`.",
                row, in_quotes(line));
    }
}

/// Numbers may start again with each level, panel or series, but one that comes twice may be a shot written
/// twice.
bool Doubts::check_numbering(const Column& c) {
    const bool is_first = c.index == log_.grid.cells(*all_[0].row).front().column;
    const bool names_rows = c.is(Role::label) && (is_first || is_name(text(all_[0], c)));
    if (!(c.numbers_rows() || names_rows) || !c.unit.empty() || c.names_level()) return false;
    const auto starts_again = [&](const Shots& a, const Shots& b) {
        return a.row != b.row && !(serial_of(text(a, c)) < serial_of(text(b, c)));
    };
    if (std::ranges::adjacent_find(all_, starts_again) == all_.end()) return c.numbers_rows();
    std::map<std::pair<std::size_t, std::string_view>, const Row*> seen;
    std::vector<Shots> again;
    for (const Shots& shots : all_ | std::views::take(100'000)) {
        const Row* first = seen.emplace(std::pair(shots.series, text(shots, c)), shots.row).first->second;
        if (first != shots.row && !text(shots, c).empty()) again.push_back(shots);
    }
    const Rows repeats = rows_of(again);
    if (!c.numbers_rows() && 4 * repeats.size() > seen.size()) return false;  // it names panels, not shots
    const auto explains = [&](const Column& other) {
        const auto is_unexplained = [&](const Shots& a, const Shots& b) {
            const bool changes = text(a, other) != text(b, other) && !text(b, other).empty();
            return a.row != b.row && starts_again(a, b) != changes;
        };
        return other.index != c.index && std::ranges::adjacent_find(sample_, is_unexplained) == sample_.end();
    };
    if (!repeats.empty() && !blocks_differ_ && std::ranges::none_of(log_.columns, explains))
        log_.warn(
            "Row {} has the same {} in {} as row {}{}. If that is one shot twice, or another series, {}.",
            repeats[0]->number, in_quotes(text(again[0], c)), c.name(),
            seen[{again[0].series, text(again[0], c)}]->number,
            repeats.size() > 1 ? fmt::format(", and {} more rows repeat one", repeats.size() - 1) : "",
            leaving_out(log_, layout_, repeats));
    return c.numbers_rows();
}

/// A few remarks are quoted in a note, and those that cast doubt on a shot get a warning.
bool Doubts::check_remarks(const Column& c) {
    std::set<std::string_view> seen;
    Texts filters, doubted, others;
    for (const Shots& shots : c.only(c.numbers) ? sample_ : all_) {
        const std::string_view remark = text(shots, c);
        if (filters.size() == 10) break;
        if (remark.empty() || (is_code(remark) && !has(remark, '#')) || seen.contains(remark)) continue;
        const bool early = seen.size() < 1'000;
        if (early) seen.insert(remark);
        const auto times = [&] {
            return std::ranges::count(sample_, remark, [&](auto& other) { return text(other, c); });
        };
        const auto quoted = [&] { return fmt::format("{} (row {})", in_quotes(remark), shots.row->number); };
        const bool starred = remark.size() > 1 && remark.ends_with('*');
        const bool worrying = starred || casts_doubt(remark, early && 4 * times() <= std::ssize(sample_));
        if (worrying && !layout_.selects(c.index) && times() < std::ssize(sample_)) {
            filters.push_back(fmt::format("{}!={}", log_.choice({c.index}), remark));
            doubted.push_back(quoted());
        } else if (early && remark.size() > 1) {
            others.push_back(quoted());
        }
    }
    if (!others.empty() && 2 * c.filled <= sample_.size())
        log_.note("Taken as shots, whatever {} says of them: {}.", c.name(), listed(others));
    const auto as_option = [&](const std::string& filter) { return log_.advice("where", filter); };
    const bool as_list = filters.size() > 1 && !log_.options.key_prefix.empty();  // a key may stand only once
    if (!filters.empty())
        log_.warn("Shots are taken though {} says {}. If they are void, give {}.", c.name(), listed(doubted),
                  as_list ? log_.say("`--where` = {}", filters) : listed(filters, as_option, " "));
    return !filters.empty();
}

}  // namespace guardsim::logs
