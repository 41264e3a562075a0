// What a reading leaves unused or unexplained, and could have changed it.
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "scenarios/logs/guess.hpp"
#include "sim/estimators/series.hpp"

namespace guardsim::logs {
namespace {

constexpr double significance = 0.05;

/// Whether a remark tells of a mishap, or denies something other than a mishap or damage.
bool casts_doubt(std::string_view remark, bool by_denial) {
    static const WordList mishaps(
        "unfair void invalid misfire bad yaw yawed tumbled edge exclude excluded discard discarded ignore "
        "ignored omit "
        "omitted close previous overlap ricochet reject rejected disregard disallowed error fault faulty "
        "malfunction "
        "missed slipped sabot double warm sighter calibration dummy nt ungultig randtreffer");
    static const WordList denials("no not non never nicht kein keine pas");
    static const WordList damage(
        "damage spall spalling dent deformation delamination mark marks hole visible change");
    const Texts words = words_of(remark);
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (mishaps.has(words[i])) return true;
        if (!denials.has(words[i]) || i + 1 == words.size()) continue;
        const std::string& denied = words[++i];
        const Role role = read_heading(denied).role;
        if (meaning_of(words[i - 1] + denied) == Meaning::no_test || role == Role::valid ||
            denied == "used" || denied == "count")
            return true;
        if (by_denial && !mishaps.has(denied) && !damage.has(denied) && !has_digit(denied) &&
            role != Role::failed && !is_verdict(meaning_of(denied)))
            return true;
    }
    return mishaps.has(key_of(remark));
}

class Doubts {
public:
    Doubts(Log& log, const Layout& layout, const Reading& reading)
        : log_(log), layout_(layout), all_(reading.shots) {
        constexpr std::size_t sample = 3'000;
        Rows rows;
        // The uneven stride keeps series that take turns from dropping out of the sample.
        for (std::size_t i = 0; i < all_.size();
             i += 1 + all_.size() / sample + (all_.size() > sample && sample_.size() % 7 == 0 ? 1 : 0)) {
            sample_.push_back(all_[i]);
            if (rows.empty() || rows.back() != all_[i].row) rows.push_back(all_[i].row);
        }
        contents_ = contents_of(log, rows);
        if (!log.options.outcome && layout.cells == Cells::outcomes)
            alike_ = columns_alike(log, layout, rows);
    }

    void raise(const Columns& rivals) {
        check_polarity();
        check_outlier();
        check_blocks();
        check_sides();
        check_footnotes();
        check_counts();
        Texts unused;
        for (std::size_t c = 0; c < log_.headings.size(); ++c) {
            const bool used = has(layout_.levels, c) || has(layout_.outcomes, c) || has(rivals, c) ||
                              c == layout_.shots || c == layout_.rest || c == layout_.by;
            if (c == layout_.mass_column) check_mass(c);
            if (used || c == layout_.mass_column || contents_[c].filled == 0) continue;
            if (std::ranges::count(layout_.where, c, &Filter::column) == 0)
                unused.push_back(log_.name(c).substr(std::string_view("column ").size()));
            if (unused.size() < 200 && !may_be_level(c) && !may_count(c) && !may_count_too(c) &&
                !may_hold_shots(c) && !check_remarks(c) && !check_numbering(c))
                check_values(c);
        }
        if (!unused.empty())
            log_.note("Not used: column{} {}.", unused.size() > 1 ? "s" : "", listed(unused));
    }

private:
    std::string_view text(const Shots& shots, std::size_t column) const {
        return log_.grid.text(*shots.row, column);
    }
    double number(const Shots& shots, std::size_t column) const {
        const auto written = written_number(text(shots, column));
        return !written                 ? NAN
               : layout_.decimal == ',' ? written->with_comma.value_or(written->either())
                                        : written->either();
    }
    std::string where(std::size_t column, std::string_view sign, std::string_view value) const {
        return log_.advice("where", fmt::format("{}{}{}", log_.choice({column}), sign, value));
    }

    std::string level_advice(const Columns& columns) const {
        return log_.advice("level", log_.choice(columns)) +
               (layout_.cells == Cells::levels ? " " + log_.advice("cells", "levels") : "");
    }

    /// "A-17", but no date or time.
    static bool is_name(std::string_view text) {
        return has_digit(text) && !has_digit(text.substr(0, 1)) && !written_number(text);
    }

    /// Of a column's numbers with those of the level's column.
    double correlation(std::size_t column) const {
        double n = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
        for (const Shots& shots : sample_) {
            const double x = number(shots, layout_.levels[0]) - mean_x;
            const double y = number(shots, column) - mean_y;
            if (std::isnan(x + y)) continue;
            const double weight = n / (n + 1);
            mean_x += x / ++n, mean_y += y / n, xx += weight * x * x, xy += weight * x * y,
                yy += weight * y * y;
        }
        return n < 4 || xx * yy == 0 ? 0 : xy / std::sqrt(xx * yy);
    }

    /// Whether, within the series, the failures' mean level is below the passes'.
    void check_polarity() {
        std::map<std::size_t, ShotGroup> sums;
        for (const Shots& shots : all_) {
            ShotGroup& sum = sums[shots.series];
            sum = {0, sum.shots + shots.group.shots, sum.failures + shots.group.failures};
        }
        double trend = 0;
        for (const auto& [row, group, series, column] : all_) {
            const double excess = group.failures - group.shots * sums[series].failures / sums[series].shots;
            trend += excess * group.level + 1e-12 * std::abs(excess * group.level);  // rounding is no fall
        }
        if (trend >= 0) return;
        const std::string reverse =
            layout_.cells == Cells::levels     ? level_advice({layout_.levels[1], layout_.levels[0]})
            : layout_.cells != Cells::outcomes ? log_.advice("failure", layout_.counts_failures ? "0" : "1")
                                               : log_.advice("failure", listed(layout_.pass, ",")) + " " +
                                                     log_.advice("pass", listed(layout_.failure, ","));
        log_.warn("Failures fall as the level rises. If {} is the other way round, give {}.",
                  log_.name(layout_.outcomes[0]), reverse);
    }

    /// A lost decimal mark or an empty formula leaves a readable number, but not a likely one.
    void check_outlier() {
        const std::size_t column = layout_.levels[0];
        if (!unit_of(layout_.unit).known() && log_.headings[column].role != Role::speed) return;
        std::vector<Shots> sorted = sample_;
        std::ranges::nth_element(sorted, sorted.begin() + std::ssize(sorted) / 2, {},
                                 [](const Shots& shots) { return shots.group.level; });
        const double median = sorted[sorted.size() / 2].group.level;
        Rows far;
        for (const Shots& shots : all_) {
            if (shots.group.level > 50 * median || shots.group.level < median / 50) far.push_back(shots.row);
        }
        if (!far.empty())
            log_.warn(
                "The level {} in row {}{} is far from the others; check its unit and its decimal mark, or "
                "{}.",
                in_quotes(log_.grid.text(*far[0], column)), far[0]->number,
                far.size() > 1 ? fmt::format(", like {} more,", far.size() - 1) : "",
                leaving_out(log_, layout_, far));
    }

    /// The speed is set by the powder, so a mass that rises with it is hardly the projectile's.
    void check_mass(std::size_t column) {
        if (!log_.options.mass && unit_of(layout_.unit).kind == Kind::speed && correlation(column) > 0.8)
            log_.warn(
                "The {} rises with the speed, as a powder charge does. If it is not the projectile's mass, "
                "give {}.",
                log_.name(column), log_.advice("mass", "none"));
    }

    bool may_be_level(std::size_t c) {
        const Heading& heading = log_.headings[c];
        const Heading& level = log_.headings[layout_.levels[0]];
        const Contents& held = contents_[c];
        if (!held.mostly(held.numbers) || !held.varies() || held.flags == held.filled) return false;
        if (log_.options.level || heading.nominal) return false;
        const bool constant = !contents_[layout_.levels[0]].varies() && !layout_.mass_column;
        const bool sure = (level.role == Role::energy || level.role == Role::speed) && !level.nominal;
        bool rival = false;
        if (heading.role == Role::speed &&
            level.role == Role::energy) {  // they should differ by the mass alone
            const Columns masses = columns_where(log_, [&](std::size_t m) {
                return log_.headings[m].role == Role::mass && contents_[m].numbers > 0;
            });
            double least = infinity, most = 0;
            for (const Shots& shots : sample_) {
                const double ratio = shots.group.level / std::pow(number(shots, c), 2) /
                                     (masses.empty() ? 1 : number(shots, masses[0]));
                least = std::fmin(least, ratio), most = std::fmax(most, ratio);
            }
            rival = level.nominal || most > 1.025 * least;
        } else if (heading.names_level() || heading.role == Role::mass) {
            // A height sets the speed and the energy, unless they are those of something else.
            rival = sure ? constant ||
                               (heading.role == Role::height && !layout_.mass_column && correlation(c) < 0.5)
                         : heading.names_level() || level.role != Role::height;
        } else if ((heading.role == Role::unknown || heading.role == Role::label) && !held.numbers_rows()) {
            const auto is_near = [&](const Shots& shots) {
                return !(std::abs(number(shots, c) / number(shots, layout_.levels[0]) - 1) > 0.15);
            };
            const bool sums = (level.role == Role::height || level.role == Role::mass) &&
                              heading.unit.empty() && c > layout_.outcomes.back() &&
                              (layout_.outcomes.size() > 1 || layout_.cells != Cells::outcomes);
            rival = heading.role == Role::unknown && !sure && !sums
                        ? correlation(c) > 0.8 || constant
                        : correlation(c) > 0.8 && std::ranges::all_of(sample_, is_near);
        }
        if (rival)
            log_.warn("The {} could be the level too. Choose with {} or {}.", log_.name(c),
                      level_advice(layout_.levels), log_.advice("level", log_.choice({c})));
        return rival;
    }

    /// In a table of counts no two rows have the same level and outcome, and mostly the levels are in order.
    bool may_count(std::size_t c) {
        if (log_.options.shots || layout_.shots || layout_.cells != Cells::outcomes ||
            layout_.outcomes.size() > 1 || !could_count(log_.headings[c], contents_[c]) || sample_.size() < 3)
            return false;
        std::set<std::pair<double, double>> pairs;
        std::vector<double> levels;
        for (const Shots& shots : sample_)
            pairs.emplace(shots.group.level, shots.group.failures), levels.push_back(shots.group.level);
        const bool ordered = std::ranges::is_sorted(levels) || std::ranges::is_sorted(levels, std::greater());
        const bool repeats = std::set(levels.begin(), levels.end()).size() * 4 <= 3 * levels.size();
        const bool digits = contents_[layout_.outcomes[0]].numbers > 0;
        if (pairs.size() < sample_.size() ||
            !(repeats || (digits && (ordered || log_.headings[layout_.outcomes[0]].plural))))
            return false;
        log_.warn("Each row is taken as one shot, but {} could count the shots. Say which with {} or {}.",
                  log_.name(c), log_.advice("shots", log_.choice({c})), log_.advice("shots", "none"));
        return true;
    }

    /// Beside the counts that were read: fair shots, misfires, a third outcome.
    bool may_count_too(std::size_t c) {
        const Heading& heading = log_.headings[c];
        const Contents& held = contents_[c];
        const bool named = heading.role == Role::shots || heading.role == Role::valid ||
                           heading.role == Role::invalid || heading.plural;
        if (layout_.cells < Cells::counts || log_.options.shots || log_.options.rest ||
            held.wholes < held.filled || held.most <= 0 || !heading.unit.empty() || heading.factor ||
            heading.share || (log_.options.outcome && heading.names_outcome()) ||
            (!named && (heading.role != Role::unknown || !held.varies() || held.numbers_rows() ||
                        key_of(heading.text).size() < 4)))
            return false;
        const auto always = [&](auto holds) {
            return std::ranges::all_of(
                sample_, [&](const Shots& shots) { return holds(number(shots, c), shots.group); });
        };
        const double most =
            std::ranges::max(sample_, {}, [](auto& shots) { return shots.group.shots; }).group.shots;
        if (most == 1 || (!named && held.most > most) ||
            always([](double n, auto& group) { return n == group.shots; }) ||
            always([](double n, auto& group) { return n == group.failures; }) ||
            always([](double n, auto& group) { return n == group.passes(); }))
            return false;
        const bool total = !layout_.rest && layout_.cells == Cells::counts &&
                           always([](double n, auto& group) { return n >= std::max(group.failures, 1.0); });
        log_.warn(
            "The {} is not used, but could count shots too. If it does, {}.", log_.name(c),
            total ? "give " + log_.advice("shots", log_.choice({c})) : "correct the other counts by it");
        return true;
    }

    /// A last row that sums the others, and ones and zeros that say which outcome a row counts.
    void check_counts() {
        if (layout_.cells < Cells::counts) return;
        ShotGroup sum{all_.back().group.level, 0, 0};
        for (const Shots& shots : all_ | std::views::take(all_.size() - 1))
            sum.shots += shots.group.shots, sum.failures += shots.group.failures;
        if (all_.size() > 3 && sum == all_.back().group)
            log_.warn(
                "Taken as shots, though its counts are the sums of the others: {}. If it is a total, {}.",
                log_.described({all_.back().row}), leaving_out(log_, layout_, {all_.back().row}));
        const std::size_t column = layout_.outcomes[0];
        if (log_.options.cells || layout_.cells != Cells::counts || layout_.rest || !layout_.shots ||
            contents_[column].most > 1)
            return;
        std::set<std::pair<std::size_t, double>> levels;
        for (const Shots& shots : sample_) levels.emplace(shots.series, shots.group.level);
        if (levels.size() < sample_.size() &&
            (!log_.headings[column].plural || 4 * levels.size() <= 3 * sample_.size()))
            log_.warn(
                "A 1 in {} is taken as one of the row's shots, but could be the outcome of them all. Say "
                "which with {} or {}.",
                log_.name(column), log_.advice("cells", "counts"), log_.advice("cells", "outcomes"));
    }

    /// It has the outcomes' words, and neither repeats them nor says the same of every row.
    bool may_hold_shots(std::size_t c) {
        const auto copies = [&](const Shots& shots) { return text(shots, c) == text(shots, shots.column); };
        const auto same = [&](const Shots& shots) { return text(shots, c) == text(sample_[0], c); };
        const bool flags =
            contents_[c].flags + contents_[c].ticks >= contents_[c].filled && layout_.outcomes.size() == 1;
        if (!has(alike_, c) || flags || log_.headings[c].role == Role::valid ||
            std::ranges::all_of(sample_, copies) || std::ranges::all_of(sample_, same))
            return false;
        if (!std::exchange(told_of_alike_, true))
            log_.warn("The {} is not used, but could hold shots too. Say which with {} or {}.", log_.name(c),
                      log_.advice("outcome", log_.choice(alike_)),
                      log_.advice("outcome", log_.choice(layout_.outcomes)));
        return true;
    }

    /// Numbers may start again with each level, panel or series, but one that comes twice may be a shot
    /// written twice.
    bool check_numbering(std::size_t c) {
        const Contents& held = contents_[c];
        const bool named = log_.headings[c].role == Role::label &&
                           (c == log_.grid.cells(*all_[0].row).front().column || is_name(text(all_[0], c)));
        if ((!held.numbers_rows() && !named) || !log_.headings[c].unit.empty() ||
            log_.headings[c].names_level())
            return false;
        const auto place = [&](const Shots& shots) { return serial_of(text(shots, c)); };
        if (std::ranges::adjacent_find(all_, [&](auto& a, auto& b) {
                return a.row != b.row && !(place(a) < place(b));
            }) == all_.end())
            return held.numbers_rows();
        std::map<std::pair<std::size_t, std::string_view>, const Row*> seen;
        Rows repeats;
        const Row* original = nullptr;
        for (const Shots& shots : all_ | std::views::take(100'000)) {
            const Row* first = seen.emplace(std::pair(shots.series, text(shots, c)), shots.row).first->second;
            if (first == shots.row || text(shots, c).empty() ||
                (!repeats.empty() && repeats.back() == shots.row))
                continue;
            if (repeats.empty()) original = first;
            repeats.push_back(shots.row);
        }
        if (!held.numbers_rows() && 4 * repeats.size() > seen.size())
            return false;  // it names panels, not shots
        const auto explains = [&](std::size_t other) {
            return other != c && std::ranges::adjacent_find(sample_, [&](auto& a, auto& b) {
                                     return a.row != b.row &&
                                            (place(a) < place(b)) !=
                                                (text(a, other) == text(b, other) || text(b, other).empty());
                                 }) == sample_.end();
        };
        if (!repeats.empty() && !blocks_differ_ && columns_where(log_, explains).empty())
            log_.warn(
                "Row {} has the same {} in {} as row {}{}. If that is one shot twice, or another series, {}.",
                repeats[0]->number, in_quotes(log_.grid.text(*repeats[0], c)), log_.name(c), original->number,
                repeats.size() > 1 ? fmt::format(", and {} more rows repeat one", repeats.size() - 1) : "",
                leaving_out(log_, layout_, repeats));
        return held.numbers_rows();
    }

    /// A few remarks are quoted in a note, and those that cast doubt on a shot get a warning.
    bool check_remarks(std::size_t c) {
        std::set<std::string_view> seen;
        Texts filters, quoted, others;
        for (const Shots& shots : contents_[c].numbers == contents_[c].filled ? sample_ : all_) {
            const std::string_view remark = text(shots, c);
            if (remark.empty() || (is_code(remark) && !has(remark, '#')) || seen.contains(remark) ||
                filters.size() == 10)
                continue;
            const bool early = seen.size() < 1'000;
            if (early) seen.insert(remark);
            const auto times = [&] {
                return static_cast<std::size_t>(
                    std::ranges::count_if(sample_, [&](auto& other) { return text(other, c) == remark; }));
            };
            const bool starred = remark.size() > 1 && remark.ends_with('*');
            const bool doubted = !is_selected(layout_, c) &&
                                 (starred || casts_doubt(remark, early && 4 * times() <= sample_.size())) &&
                                 times() < sample_.size();
            if (doubted) filters.push_back(where(c, "!=", remark));
            if (doubted || (early && remark.size() > 1))
                (doubted ? quoted : others)
                    .push_back(fmt::format("{} (row {})", in_quotes(remark), shots.row->number));
        }
        if (!others.empty() && 2 * contents_[c].filled <= sample_.size())
            log_.note("Taken as shots, whatever {} says of them: {}.", log_.name(c), listed(others));
        if (!filters.empty())
            log_.warn("Shots are taken though {} says {}. If they are void, give {}.", log_.name(c),
                      listed(quoted), listed(filters, " "));
        return !filters.empty();
    }

    struct Split {
        Texts names;
        std::vector<std::size_t> sizes;
        std::size_t mixed = 0;  // how many have both outcomes
        bool in_blocks = true;  // each name's shots follow one another
        double p = 1;           // of the test that they share one curve within each of the reading's series

        /// Series that were shot one after another were planned as such, so less evidence will do.
        bool differs() const { return p < (in_blocks ? 4 : 1) * significance; }
    };

    /// No names if there are too many for series.
    Split split_by(const std::function<std::string_view(const Shots&)>& name_of) const {
        Split split;
        std::map<std::size_t, ShotSeries> whole, parts;
        std::map<std::pair<std::size_t, std::size_t>, ShotSeries> nested;
        double fired = 0;
        for (const Shots& shots : sample_) {
            const std::string_view name = name_of(shots);
            const std::size_t index =
                std::ranges::find_if(split.names,
                                     [&](auto& known) { return known == name || same_value(known, name); }) -
                split.names.begin();
            if (index == 30) return {};
            if (index == split.names.size()) split.names.emplace_back(name), split.sizes.push_back(0);
            ++split.sizes[index];
            split.in_blocks &= index + 1 == split.names.size();
            fired += shots.group.shots;
            for (ShotSeries* series : {&whole[shots.series], &parts[index], &nested[{shots.series, index}]})
                series->push_back(shots.group);
        }
        if (nested.size() == whole.size() ||
            static_cast<double>(split.names.size()) > std::max(2.0, fired / 4))
            return {};
        for (const auto& [index, series] : parts)
            split.mixed += ShotSummary(series).has_both_outcomes() ? 1 : 0;
        const auto best = [](const auto& map) {
            const auto series = map | std::views::values;
            return common_sd_log_likelihood(Link::probit,
                                            std::vector<ShotSeries>(series.begin(), series.end()));
        };
        split.p = ratio_test(best(nested) - best(whole), nested.size() - whole.size()).p;
        double apart = 0;  // with an sd for each
        for (const auto& [index, series] : nested)
            apart +=
                ShotSummary(series).overlaps() ? common_sd_log_likelihood(Link::probit, {&series, 1}) : NAN;
        const double equal_sds = ratio_test(apart - best(nested), nested.size() - 1).p;
        if (whole.size() == 1 && equal_sds < significance / (split.in_blocks ? 1 : 5))
            split.p = std::min(split.p, equal_sds);
        return split;
    }

    void warn_of_series(const std::string& splitter, const Split& split, const std::string& by,
                        const std::string& one) {
        log_.warn("{} the shots into {} series ({}){}, and they are pooled. {}ake one with {}.", splitter,
                  split.names.size(), listed(split.names),
                  split.differs() ? fmt::format(" that {} (p = {:.2g})",
                                                split.p < significance ? "differ" : "may differ", split.p)
                                  : "",
                  log_.options.key_prefix.empty() && !by.empty() ? "Compare them with " + by + ", or t" : "T",
                  one);
    }

    void check_blocks() {
        const auto& titles = log_.titles;
        if (titles.size() < 2 || layout_.by_title) return;
        const auto tail = std::ranges::find_if(
            all_, [&](const Shots& shots) { return shots.row->number >= titles.back().first; });
        const auto is_copy = [&](const Shots& shots) {
            return std::ranges::find(all_.begin(), tail, shots.group, &Shots::group) != tail;
        };
        if (tail != all_.end() &&
            all_.end() - tail <= std::min<std::ptrdiff_t>(10, (tail - all_.begin()) / 2) &&
            layout_.outcomes.size() == 1 && std::all_of(tail, all_.end(), is_copy)) {
            Rows rows;
            std::transform(tail, all_.end(), std::back_inserter(rows), std::mem_fn(&Shots::row));
            log_.warn(
                "Taken as shots, though set apart and the same as earlier ones: {}. If it is a summary, {}.",
                log_.described(rows), leaving_out(log_, layout_, rows));
        }
        const Split split = split_by([&](const Shots& shots) { return log_.title_of(*shots.row); });
        const auto is_title = [](const std::string& name) {
            return !name.starts_with("from row ") &&
                   !WordList("page seite continued cont").has_any(words_of(name));
        };
        const auto titled = std::ranges::count_if(split.names, is_title);
        blocks_differ_ = titled > 1 || (titled == 1 && is_title(split.names.back()) ? split.differs()
                                                                                    : split.p < significance);
        if (!blocks_differ_) return;
        std::vector<Range> first = layout_.rows;
        std::erase_if(first, [&](const Range& range) { return range.first >= titles[1].first; });
        first.back().last = std::min(first.back().last, titles[1].first - 1);
        warn_of_series("Titles or gaps split", split, log_.advice("by", "title"),
                       log_.advice("rows", ranges_text(first)));
    }

    void check_sides() {
        if (layout_.outcomes.size() == 1 || log_.options.outcome || layout_.cells == Cells::levels) return;
        const Split split = split_by(
            [&](const Shots& shots) -> std::string_view { return log_.headings[shots.column].text; });
        // In a ragged table a column is no series, only the shots that came third or fourth.
        if (split.p < significance / 5 &&
            std::ranges::count(split.sizes, split.sizes[0]) == std::ssize(split.sizes))
            log_.warn(
                "The columns {} differ (p = {:.2g}), and are pooled. If each is a series, take one with {}.",
                listed(split.names), split.p, log_.advice("outcome", log_.choice({layout_.outcomes[0]})));
    }

    void check_footnotes() {
        static const WordList words("unfair void invalid ignore ignored exclude excluded discarded ungultig");
        static const WordList shots("shot shots round rounds drop drops test tests specimen no nr schuss");
        for (const auto& [number, line] : log_.options.rows ? Lines() : text_around(log_, layout_)) {
            const Texts said = words_of(line);
            const bool names_shot =
                number > layout_.header.last && std::ranges::adjacent_find(said, [](auto& word, auto& next) {
                                                    return whole_number(next) && shots.has(word);
                                                }) != said.end();
            if ((names_shot && casts_doubt(line, false)) ||
                (words.has_any(said) && !has(line, '=') &&
                 line.find_first_of("123456789") != std::string::npos))
                return log_.warn(
                    "Row {} may speak of void shots: {}. If any is still taken, name the others with {}.",
                    number, in_quotes(line), option_name(log_.options, "rows"));
        }
    }

    /// Series that no one value names: measured thicknesses either side of a gap, or specimens A1, A2, B1.
    void check_clusters(std::size_t c) {
        const Heading& heading = log_.headings[c];
        const bool measured = contents_[c].numbers == contents_[c].filled;
        if (measured ? heading.names_level() || (!heading.factor && heading.unit.empty())
                     : !is_name(text(sample_[0], c)))
            return;
        std::map<std::pair<std::string_view, double>, std::string_view> values;  // by prefix and number
        for (const Shots& shots : sample_) {
            const std::string_view cell = text(shots, c);
            if (std::isnan(serial_of(cell))) return;
            values.emplace(std::pair(prefix_of(cell), serial_of(cell)), cell);
        }
        std::vector<Filter> ranges;
        for (auto first = values.begin(), last = first; last != values.end() && ranges.size() <= 30; ++last) {
            const auto next = std::next(last);
            const double gap = next == values.end() ? 0 : next->first.second - last->first.second;
            if (next != values.end() && next->first.first == last->first.first &&
                (!measured || gap < 0.3 * (contents_[c].most - contents_[c].least)))
                continue;
            ranges.push_back({c, first == last ? std::string(first->second)
                                               : fmt::format("{}..{}", first->second, last->second)});
            first = next;
        }
        if (ranges.size() < 2 || ranges.size() > 30) return;
        const Split split = split_by([&](const Shots& shots) {
            const auto range =
                std::ranges::find_if(ranges, [&](const Filter& one) { return one.names(text(shots, c)); });
            return range == ranges.end() ? std::string_view() : range->value;
        });
        const bool property = heading.factor && measured && contents_[c].most > 1.15 * contents_[c].least;
        if (split.mixed > 0 && (property || (split.mixed == split.names.size() &&
                                             split.p < significance / (split.in_blocks ? 1 : 5))))
            warn_of_series("The " + log_.name(c) + " splits", split, "", where(c, "=", split.names[0]));
    }

    /// A flag that may say which shots count, or a property that makes series.
    void check_values(std::size_t c) {
        const Heading& heading = log_.headings[c];
        const Contents& held = contents_[c];
        const bool figure = held.numbers > 0 && (heading.role == Role::aside ||
                                                 (heading.names_level() && held.flags < held.filled));
        if ((figure && (heading.nominal || heading.role == Role::energy || heading.role == Role::speed)) ||
            (log_.options.outcome && is_verdict(ticked_side(heading))))
            return;
        // A name that stands only on the first row of its shots.
        const bool marks = held.flags + held.verdicts == held.filled || held.ticks == held.filled;
        const bool sparse = !marks && !text(sample_[0], c).empty() && 2 * held.filled <= sample_.size();
        std::string_view above;
        const Split split = split_by([&](const Shots& shots) {
            return above = text(shots, c).empty() && sparse ? above : text(shots, c);
        });
        if (split.names.empty()) return is_selected(layout_, c) ? void() : check_clusters(c);
        const bool validity = heading.role == Role::valid || heading.role == Role::invalid;
        const bool planned = heading.factor && split.in_blocks && !heading.names_outcome();
        if (!validity && !planned && (split.mixed == 0 || 2 * split.mixed < split.names.size()))
            return;  // it describes the outcome
        const bool clearly = split.p < significance && split.mixed == split.names.size();
        if (figure && !(split.in_blocks && clearly) && !planned) return;
        const auto rarest = std::ranges::min_element(split.sizes);
        const auto denial = std::ranges::find_if(split.names, [&](auto& name) {
            return meaning_of(outcome_key(name)) == Meaning::no && 4 * *rarest > sample_.size();
        });
        const std::string& rare =
            denial != split.names.end() ? *denial : split.names[rarest - split.sizes.begin()];
        const bool two_words = split.names.size() == 2 && held.numbers == 0 && !has(split.names, "") &&
                               4 * *rarest <= sample_.size();
        const bool property =
            (heading.factor || (split.in_blocks && !heading.unit.empty() && !heading.names_level())) &&
            (held.numbers == 0 || held.most > 1.15 * held.least);
        const std::string fill = sparse ? " " + log_.advice("fill", "down") : "";
        const bool flag = !property && !sparse && !clearly && heading.unit.empty() &&
                          (marks || (two_words && heading.role != Role::label));
        if (!is_selected(layout_, c) && (validity || flag)) {
            log_.warn("The {} is not used, but could say which shots count. If it does, give {}.",
                      log_.name(c), where(c, "!=", rare));
        } else if (clearly || ((split.differs() || property) &&
                               (!has(split.names, "") || 2 * held.filled > sample_.size()))) {
            warn_of_series("The " + log_.name(c) + " splits", split,
                           log_.advice("by", log_.choice({c})) + fill, where(c, "=", split.names[0]) + fill);
        }
    }

    Log& log_;
    const Layout& layout_;
    const std::vector<Shots>& all_;
    std::vector<Shots> sample_;
    std::vector<Contents> contents_;
    Columns alike_;
    bool blocks_differ_ = false, told_of_alike_ = false;
};

}  // namespace

void raise_doubts(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals) {
    Doubts(log, layout, reading).raise(rivals);
}

}  // namespace guardsim::logs
