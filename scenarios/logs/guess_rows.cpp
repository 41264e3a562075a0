// Tells the rows of shots from titles, comments, totals, blank forms and void shots.
#include <map>
#include <set>

#include "scenarios/logs/guess.hpp"
#include "sim/size_limits.hpp"

namespace guardsim::logs {
namespace {

class RowSorter {
public:
    RowSorter(Log& log, Layout& layout)
        : log_(log), grid_(log.grid), layout_(layout), outcomes_(layout.outcomes) {
        if (layout.rest) outcomes_.push_back(*layout.rest);
    }

    /// A form gives a level once, and leaves it empty for the further shots there.
    void fill_down() {
        if (!layout_.fill_down && (log_.options.fill || grid_.rows().size() > 10'000)) return;
        Rows rows = body();
        std::erase_if(rows, [&](const Row* row) { return outcome(*row).empty(); });
        if (!log_.options.fill) {
            std::vector<double> levels;
            for (const Row* row : rows) {
                if (const auto number = written_number(level(*row))) levels.push_back(number->either());
            }
            const auto empty = std::ranges::count_if(
                rows, [&](const Row* row) { return level(*row).empty() && has_outcome(*row); });
            const bool ordered = std::ranges::is_sorted(levels, std::less_equal()) ||
                                 std::ranges::is_sorted(levels, std::greater_equal());
            layout_.fill_down =
                levels.size() > 1 && empty >= std::ssize(levels) && ordered && !level(*rows[0]).empty();
        }
        if (!layout_.fill_down) return;
        Columns columns = columns_where(log_, [&](std::size_t c) {
            return is_selected(layout_, c) || has(layout_.levels, c) || c == layout_.by ||
                   log_.headings[c].role == Role::mass;
        });
        std::vector<Placed> carried;
        for (const std::size_t column : columns) {
            Cell above;
            for (const Row* row : rows) {
                if (const Cell cell = grid_.cell(*row, column); cell.length > 0) above = cell;
                if (has_outcome(*row) || row->cells > 1) carried.push_back({row->number, column, above});
            }
        }
        log_.grid = grid_.with(std::move(carried));
        log_.note("An empty level, mass or series is that of the row above.");
    }

    void sort() {
        const Rows rows = body();
        // Where every shot is written "#1", "#2", the sign starts no comment.
        hash_numbers_ =
            std::ranges::none_of(rows, [&](const Row* row) { return !is_commented(*row) && is_shot(*row); });
        find_numbers(rows);
        const auto plain = [&](const Row* row) {
            return !is_commented(*row) && is_shot(*row) && !is_summary(*row) && !is_named(*row) &&
                   !lacks_number(*row);
        };
        if (const auto first = std::ranges::find_if(rows, plain); first != rows.end()) first_shot_ = *first;
        if (first_shot_ != nullptr) last_shot_ = *std::find_if(rows.rbegin(), rows.rend(), plain);
        // More than a few rows of another style are more shots, and no summary.
        if (last_shot_ != nullptr)
            short_footer_ = std::ranges::count_if(
                                std::ranges::find(rows, last_shot_) + 1, rows.end(),
                                [&](const Row* row) { return is_shot(*row) && has_outcome(*row); }) <= 6;
        for (const Row& row : grid_.rows()) {
            if (row.number >= layout_.header.first) break;
            if (log_.options.rows && is_shot(row)) {  // of an earlier grid
                title_.clear();
                continue;
            }
            if (!log_.options.header && !is_commented(row) && is_shot(row) && has_outcome(row))
                fault(row, "looks like a shot, but stands above the header");
            leave_out(row);
        }
        layout_.rows.clear();
        const Row* previous = nullptr;
        Rows gaps;
        for (const Row* row : rows) {
            if (!is_data(*row)) {
                leave_out(*row);
                continue;
            }
            if (data_.empty() || !title_.empty() || repeated_) start_block(*row);
            // Rows that are not in the table are blank, and so may stand inside a range.
            if (previous == nullptr || (previous->number + 1 != row->number &&
                                        &grid_.rows_from(previous->number + 1).front() != row))
                layout_.rows.push_back({row->number});
            layout_.rows.back().last = row->number;
            if (previous != nullptr && previous->number + 1 < row->number && gaps.size() <= 30)
                gaps.push_back(row);
            data_.push_back(previous = row);
            if (row->hidden) hidden_.push_back(row);
        }
        title_.clear();
        for (const Row* row : log_.titles.size() == 1 && gaps.size() < 30 ? gaps : Rows()) start_block(*row);
        report();
    }

private:
    Rows body() const { return chosen_rows(grid_, layout_.rows); }
    Cell first_filled(const Row& row, const Columns& columns) const {
        for (const std::size_t column : columns) {
            if (const Cell cell = grid_.cell(row, column); cell.length > 0) return cell;
        }
        return {};
    }
    std::string_view level(const Row& row) const { return grid_.text(first_filled(row, layout_.levels)); }
    std::string_view outcome(const Row& row) const { return grid_.text(first_filled(row, outcomes_)); }
    bool is_shot(const Row& row) const { return written_number(level(row)) && !outcome(row).empty(); }
    bool holds_counts() const { return layout_.rest || log_.headings[outcomes_[0]].plural; }

    /// The column, left of the level and the outcome, that numbers the first shots.
    void find_numbers(const Rows& rows) {
        Rows shots;
        for (const Row* row : rows | std::views::take(100)) {
            if (is_shot(*row)) shots.push_back(row);
        }
        const std::vector<Contents> contents = contents_of(log_, shots);
        for (std::size_t c = 0; c < std::min(layout_.levels[0], outcomes_[0]) && !numbers_; ++c) {
            if (contents[c].numbers_rows() && 4 * contents[c].numbers >= 3 * shots.size()) numbers_ = c;
        }
    }
    bool lacks_number(const Row& row) const {
        return numbers_ && !has_digit(grid_.text(row, *numbers_).substr(0, 1));
    }

    /// A known word, or one that the first shots have.
    bool has_outcome(const Row& row) const {
        const std::string_view text = outcome(row);
        const auto same = [&](const Row* shot) { return outcome(*shot) == text; };
        if (text == "J" && first_shot_ != nullptr && outcome(*first_shot_).size() > 1)
            return false;  // joules, not "ja"
        return meaning_of(outcome_key(text)) != Meaning::unknown || is_tick(text) ||
               lower_case(text) == "o" ||
               (!text.empty() && !written_number(text) &&
                std::ranges::any_of(data_ | std::views::take(100), same));
    }

    bool is_commented(const Row& row) const {
        const std::string_view first = grid_.first_text(row);
        if (!is_comment(first) || (grid_.cells(row).front().column > 0 && is_shot(row))) return false;
        // Excel shows a number that is too wide for its column as ####.
        if (row.cells > 1 && first.size() > 2 && first.find_first_not_of('#') == std::string_view::npos &&
            is_value(outcome(row)))
            return false;
        return !hash_numbers_ || row.cells == 1 || !written_number(first.substr(1));
    }

    bool is_summary(const Row& row) const {
        // These may also be an operator's name or a grade of material.
        static const WordList closing(
            "media sd stdev std count anzahl min minimum max maximum shots failures passes highest lowest");
        static const WordList people("operator tester technician name by prufer operatore operateur");
        const Cell first = grid_.cells(row).front();
        const std::string_view label = grid_.text(first);
        if (has_digit(label.substr(0, 1)) || first.column > std::max(layout_.levels[0], outcomes_[0]) ||
            is_value(label))
            return false;
        if (is_total(label)) return true;
        const Texts words = words_of(label);
        if (words.empty() || (has_digit(label) && is_shot(row)) || !closing.has(words[0]) ||
            people.has_any(words_of(log_.headings[first.column].text)))
            return false;
        return last_shot_ == nullptr || row.number > last_shot_->number || !is_shot(row);
    }

    /// A name stands where the shots have a number or nothing: "IR50, 253.8", "retest, 250, pass".
    bool is_named(const Row& row) const {
        const Cell first = grid_.cells(row).front();
        const std::string_view label = grid_.text(first);
        if (first_shot_ == nullptr || has_digit(label.substr(0, 1)) || written_number(label) ||
            (numbers_ && !lacks_number(row)) || first.column >= std::min(layout_.levels[0], outcomes_[0]))
            return false;
        const std::string_view usual = grid_.text(*first_shot_, first.column);
        return written_number(usual) || (!has_digit(label) && (usual.empty() || has_digit(usual)));
    }

    bool repeats_heading(const Row& row) const {
        return std::ranges::all_of(grid_.cells(row), [&](const Cell& cell) {
            const auto same = [&](const std::string& part) {
                return key_of(part) == key_of(grid_.text(cell));
            };
            return key_of(grid_.text(cell)).empty() ||
                   std::ranges::any_of(log_.headings[cell.column].parts, same);
        });
    }

    bool repeats_shot(const Row& row) const {
        return std::ranges::any_of(data_ | std::views::take(1'000), [&](const Row* shot) {
            return level(*shot) == level(row) && outcome(*shot) == outcome(row);
        });
    }

    /// It reads as a shot, but is marked as none. Rows that the option names are taken all the same.
    bool is_taken_though(const Row& row, bool struck) {
        if (has_outcome(row) ||
            (is_value(outcome(row)) && (struck || holds_counts()) && !is_total(grid_.first_text(row)))) {
            if (is_shot(row)) doubtful_.push_back(&row);
            return is_shot(row) && log_.options.rows;
        }
        return false;
    }

    bool is_data(const Row& row) {
        if (is_commented(row)) {
            const bool commented_level = is_comment(level(row)) && count_values(level(row), "#/ ") == 1;
            if ((has_outcome(row) || is_value(outcome(row))) && (is_shot(row) || commented_level))
                commented_.push_back(&row);
            return false;
        }
        const Cell level_cell = first_filled(row, layout_.levels);
        const Cell outcome_cell = first_filled(row, outcomes_);
        if (level_cell.carried && outcome_cell.carried) return false;  // one shot, two rows high
        const bool footer = last_shot_ != nullptr && row.number > last_shot_->number;
        const bool set_apart = footer && (data_.empty() || data_.back()->number + 1 < row.number);
        if (level_cell.struck || outcome_cell.struck || (numbers_ && grid_.cell(row, *numbers_).struck))
            return is_taken_though(row, true);
        if (is_summary(row) ||
            (footer && short_footer_ && (is_named(row) || lacks_number(row)) && is_shot(row) &&
             (has_outcome(row) ? set_apart || (is_named(row) && repeats_shot(row)) : is_column_total(row))))
            return is_taken_though(row, false);
        if (is_in_other_format(row))
            return fault(row, "looks like a shot, but is not split into cells like the other rows");
        if (row.misaligned) {
            const auto values = std::ranges::count_if(
                grid_.cells(row), [&](const Cell& cell) { return is_value(grid_.text(cell)); });
            const bool starts_with_value = is_value(grid_.first_text(row));
            const bool prose = values == 0 ||
                               (values == 1 && row.cells > 1 && (footer || !starts_with_value)) ||
                               (footer && !starts_with_value && !is_value(outcome(row)));
            return !prose && fault(row, "does not line up with the header, and may lack a cell");
        }
        if (is_named(row) && !has_outcome(row) && !repeats_heading(row)) {
            const bool digit = has_digit(grid_.first_text(row));
            if (footer ? !(is_shot(row) && (digit || has_digit(outcome(row))))
                       : !digit && (outcome(row).empty() || unit_of(outcome(row)).known()))
                return false;
        }
        if (is_shot(row)) {
            if ((footer && is_named(row)) || lacks_number(row)) named_.push_back(&row);
            return !is_shifted(row) ||
                   fault(row, fmt::format("has {} cells, more than the header, as when a cell with the "
                                          "separator in it lacks its quotation marks",
                                          row.fields));
        }
        if (repeats_heading(row)) {
            repeated_ |= row.cells > 1;
            return false;
        }
        if (!has_number(grid_, row) && row.cells > 1 && count_named(grid_, row, log_.options) == 2 &&
            !footer) {
            if (second_header_ == nullptr) second_header_ = &row;
            return false;
        }
        if (outcome(row).empty()) return is_lone_level(row, footer);
        if (level(row).empty()) {
            if (footer && is_column_total(row)) return false;
            return is_value(outcome(row)) || has_outcome(row) ||
                   (row.cells > 1 && (!footer || is_value(grid_.first_text(row))));
        }
        const bool numbered = grid_.first_text(row) != level(row) && is_value(grid_.first_text(row));
        if (!footer || has_digit(level(row).substr(0, 1)) || numbered) return true;
        if (outcomes_.size() > 2) return false;  // a chart's row of results
        return holds_counts() ? is_value(outcome(row)) && (has_digit(level(row)) || !is_column_total(row))
                              : has_outcome(row);
    }

    /// "16 shots" and "Series 2" are not levels, nor is the 0 of a blank form's formula; "2O0" and a new unit
    /// may be.
    bool is_lone_level(const Row& row, bool footer) const {
        const auto number = written_number(level(row));
        if (number && number->either() == 0 && !layout_.fill_zero) return false;
        const LogUnit own = unit_of(log_.headings[layout_.levels[0]].unit);
        if (number && row.cells == 1 && own.known() && unit_of(number->unit).known() &&
            unit_of(number->unit).kind != own.kind)
            return false;  // the title "4 mm"
        if (number)
            return number->unit.empty() || unit_of(number->unit).of_impact() || row.cells > 1 || !footer;
        return !footer && ((row.cells > 1 && has_digit(level(row).substr(0, 1))) ||
                           unit_of(unit_in_cell(level(row))).of_impact());
    }

    bool is_in_other_format(const Row& row) const {
        if (row.cells > 1 && !outcome(row).empty()) return false;
        const std::string_view first = grid_.first_text(row);
        if (first.find_first_of("=:") != std::string_view::npos) return false;  // "n = 16"
        const auto pieces = split(first, ";,|\t ");
        return pieces.size() > 1 && !written_number(first) &&
               count_values(first, ";,|\t ") >= std::max<std::size_t>(2, pieces.size() - 1);
    }

    /// A sum with no known label. A row with a shot's number is none.
    bool is_column_total(const Row& row) {
        const auto total = written_number(outcome(row));
        if (!total || ++totals_ > 1 ||
            (row.cells > 1 && grid_.cells(row).front().column < layout_.levels[0] && !is_named(row)))
            return false;
        double sum = 0;
        for (const Row* shot : data_) {
            const std::string_view text = grid_.text(*shot, first_filled(row, outcomes_).column);
            sum += is_tick(text) ? 1 : written_number(text).value_or(WrittenNumber{0.0, 0.0, ""}).either();
        }
        return total->either() == sum && sum > 1;
    }

    /// A decimal comma in a comma-separated file moves the rest of its row one cell to the right.
    bool is_shifted(const Row& row) const {
        const auto header = grid_.rows_from(layout_.header.first);
        std::size_t width = layout_.header.last > 0 ? 0 : (data_.empty() ? row : *data_[0]).fields;
        for (auto line = header.begin(); line->number <= layout_.header.last; ++line)
            width = std::max(width, line->fields);
        if (row.fields <= width || outcomes_.size() > 2) return false;
        if (std::ranges::any_of(grid_.cells(row), [&](const Cell& cell) {
                return cell.column >= width && is_value(grid_.text(cell));
            }))
            return true;
        if (grid_.separator != ',' || !whole_number(level(row))) return false;
        const Meaning next = meaning_of(outcome_key(grid_.text(row, outcomes_[0] + 1)));
        return (is_value(outcome(row)) && (is_flag(next) || is_verdict(next))) ||
               (whole_number(grid_.text(row, layout_.levels[0] + 1)) &&
                (last_shot_ == nullptr || row.fields != last_shot_->fields));
    }

    /// The refusal waits until the other rows are known, so that it can name them.
    bool fault(const Row& row, std::string cause) {
        if (fault_.first == nullptr) fault_ = {&row, std::move(cause)};
        return true;
    }

    void leave_out(const Row& row) {
        if (!doubtful_.empty() && doubtful_.back() == &row) return;
        left_out_.push_back(&row);
        const std::string_view first = grid_.first_text(row);
        if (key_of(first).empty() || has_digit(first.substr(0, row.cells > 1 ? 1 : 0)) || is_summary(row) ||
            repeats_heading(row) || (is_shot(row) && is_value(outcome(row))))
            return;

        Texts cells;
        for (const Cell& cell : grid_.cells(row) | std::views::take(5)) cells.emplace_back(grid_.text(cell));
        if (title_.size() == 3) title_.erase(title_.begin());
        title_.push_back(listed(cells, " "));
    }

    void start_block(const Row& row) {
        log_.titles.emplace_back(row.number,
                                 title_.empty() ? fmt::format("from row {}", row.number) : listed(title_));
        title_.clear();
        repeated_ = false;
    }

    void report() {
        if (data_.empty()) refuse("has no shots below its header");
        if (data_.size() > size_limit::log_rows) refuse_too_many_rows();
        if (const Row* row = second_header_;
            row != nullptr && row->number > data_[0]->number && row->number < data_.back()->number) {
            refuse("row {}: {} is a second header that differs from the first; choose a table with {} or {}",
                   row->number, grid_.excerpt(*row),
                   log_.advice("rows", ranges_text({{data_[0]->number, row->number - 1}})),
                   log_.advice("rows", ranges_text({{row->number + 1, data_.back()->number}})));
        }
        if (const auto& [row, cause] = fault_; row != nullptr)
            refuse("row {}: {} {}; correct it, or {}", row->number, grid_.excerpt(*row), cause,
                   leaving_out(log_, layout_, {row}));
        if (!left_out_.empty()) log_.note("Left out, as holding no shot: {}.", log_.described(left_out_));
        if (!commented_.empty())
            log_.warn("Left out as a comment, though it reads as a shot: {}. Remove the sign to take it.",
                      log_.described(commented_));
        const auto warn_of_taken = [&](const Rows& rows, std::string_view though) {
            if (!rows.empty())
                log_.warn("Taken as a shot, though {}: {}. If it is none, {}.", though, log_.described(rows),
                          leaving_out(log_, layout_, rows));
        };
        warn_of_taken(hidden_, "the sheet hides it");
        warn_of_taken(named_, "it is not numbered as the others are");
        if (log_.options.rows) return warn_of_taken(doubtful_, "it is struck out or looks like a summary");
        if (doubtful_.empty()) return;
        const Range all{std::min(data_[0]->number, doubtful_[0]->number),
                        std::max(data_.back()->number, doubtful_.back()->number)};
        log_.warn(
            "Left out as struck out or as a summary, though it reads as a shot: {}. To take it, give {}.",
            log_.described(doubtful_), log_.advice("rows", ranges_text({all})));
    }

    Log& log_;
    const Grid& grid_;
    Layout& layout_;
    Columns outcomes_;
    bool hash_numbers_ = false, repeated_ = false, short_footer_ = true;
    std::optional<std::size_t> numbers_;
    const Row *first_shot_ = nullptr, *last_shot_ = nullptr, *second_header_ = nullptr;
    std::pair<const Row*, std::string> fault_;
    int totals_ = 0;
    Texts title_;
    Rows data_, left_out_, doubtful_, commented_, named_, hidden_;
};

/// A filter for each value that marks a shot as void, in any column whose values the options do not choose.
void leave_out_voids(Log& log, Layout& layout) {
    std::map<std::pair<std::size_t, std::string_view>, Rows> voids;
    std::vector<std::set<std::string_view>> harmless(log.headings.size());
    const Columns open = columns_where(log, [&](std::size_t c) {
        return !has(layout.outcomes, c) && c != layout.rest && !is_selected(layout, c);
    });
    const Rows all = chosen_rows(log.grid, layout.rows, layout.where);
    // Beside counts, a 1 under "void" is one shot and not the row.
    const bool counts = std::ranges::count(log.headings, Role::invalid, &Heading::role) > 0 &&
                        contents_of(log, all)[layout.outcomes[0]].most > 1;
    // A cross is a tick, unless others have a check mark.
    const auto has_checks = [&](std::size_t c) {
        return std::ranges::any_of(all | std::views::take(100),
                                   [&](const Row* row) { return sign_of_mark(log.grid.text(*row, c)) > 0; });
    };
    for (const Row* row : all) {
        for (const Cell& cell : log.grid.cells(*row)) {
            const std::string_view text = log.grid.text(cell);
            const Role role = log.headings[cell.column].role;
            const bool is_flagged = role == Role::valid || role == Role::invalid;
            if (!std::ranges::binary_search(open, cell.column) || (!is_flagged && is_code(text)) ||
                harmless[cell.column].contains(text))
                continue;
            const auto clauses = split(text, ",;:(");  // "no (yaw)"
            const Meaning meaning =
                clauses.empty() ? Meaning::unknown : meaning_of(outcome_key(trimmed(clauses[0])));
            const bool denied = meaning == Meaning::no || meaning == Meaning::failure ||
                                (sign_of_mark(text) < 0 && has_checks(cell.column));
            const bool affirmed = (meaning == Meaning::yes || is_tick(text)) && !(counts && has_digit(text));
            if (says_void(text) || (role == Role::valid && denied) || (role == Role::invalid && affirmed)) {
                voids[{cell.column, text}].push_back(row);
            } else if (harmless[cell.column].size() < 1'000) {
                harmless[cell.column].insert(text);
            }
        }
    }
    if (voids.size() > 1'000)
        refuse("has more than the limit of 1,000 different remarks that mark shots as void");
    for (const auto& [mark, rows] : voids) {
        layout.where.push_back({mark.first, std::string(mark.second), false});
        log.note("Left out as void, for {} in {}: {}.", in_quotes(mark.second), log.name(mark.first),
                 log.described(rows));
    }
}

/// A mistyped value must not pass for a choice.
void check_filters(Log& log, const Layout& layout) {
    if (layout.where.empty()) return;
    const Rows all = chosen_rows(log.grid, layout.rows);
    for (const Filter& filter : layout.where) {
        const auto text = [&](const Row* row) { return log.grid.text(*row, filter.column); };
        if (filter.equal && !filter.value.empty() && std::ranges::count(all, "", text) > 0 &&
            !layout.fill_down)
            log.warn("Rows with nothing in {} are left out. If they belong to the value above, give {}.",
                     log.name(filter.column), log.advice("fill", "down"));
        if (std::ranges::any_of(all, [&](const Row* row) { return filter.names(text(row)); })) continue;
        Texts values;
        for (const Row* row : all) {
            if (values.size() < 25 && !has(values, in_quotes(text(row))))
                values.push_back(in_quotes(text(row)));
        }
        const std::string problem = fmt::format("{} has no {}, only {}", log.name(filter.column),
                                                in_quotes(filter.value), listed(values));
        if (filter.equal) refuse("{}: {}", option_name(log.options, "where"), problem);
        log.note("The {}.", problem);
    }
    log.note("{} keeps {} of the {} rows.", option_name(log.options, "where"),
             chosen_rows(log.grid, layout.rows, layout.where).size(), all.size());
}

}  // namespace

bool is_selected(const Layout& layout, std::size_t column) {
    return std::ranges::any_of(layout.where,
                               [&](const Filter& filter) { return filter.equal && filter.column == column; });
}

bool is_total(std::string_view label) {
    static const WordList totals(
        "total totals subtotal sum summe gesamt totale mean average avg median mittelwert moyenne v50 ir50 "
        "e50 h50");
    const Texts words = words_of(label);
    return !words.empty() && (totals.has(words[0]) || (words.back() == "total" && !has_digit(label)));
}

Lines text_around(const Log& log, const Layout& layout) {
    Lines lines;
    auto range = layout.rows.begin();
    for (const Row& row : log.grid.rows()) {
        while (range != layout.rows.end() && range->last < row.number) ++range;
        if (lines.size() == 2 * most_title_rows) break;
        if ((row.number >= layout.header.first && row.number <= layout.header.last) ||
            (range != layout.rows.end() && row.number >= range->first))
            continue;
        lines.emplace_back(row.number, "");
        for (const Cell& cell : log.grid.cells(row) | std::views::take(100))
            lines.back().second.append(log.grid.text(cell)).append(" ");
    }
    return lines;
}

void guess_rows(Log& log, Layout& layout) {
    const std::string fill = log.options.fill.value_or("");
    for (const std::string_view word : split(fill, ",")) {
        const std::size_t chosen = chosen_word(log, "fill", word, {"down", "zero", "none"});
        layout.fill_down |= chosen == 0;
        layout.fill_zero |= chosen == 1;
    }
    RowSorter sorter(log, layout);
    sorter.fill_down();
    sorter.sort();
    check_filters(log, layout);
    leave_out_voids(log, layout);
}

}  // namespace guardsim::logs
