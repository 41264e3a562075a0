// Tells the rows of shots from titles, comments, totals and blank forms.
#include "scenarios/logs/guess.hpp"
#include "sim/size_limits.hpp"

namespace guardsim::logs {
namespace {

class RowSorter {
public:
    RowSorter(Log& log, Layout& layout)
        : log_(log), grid_(log.grid), layout_(layout), outcomes_(layout.tallied()) {}

    void sort() {
        const Rows rows = chosen_rows(grid_, layout_.rows);
        find_plain_shots(rows);
        for (const Row& row : grid_.rows()) {
            if (row.number >= layout_.header.first) break;
            if (log_.options.rows && is_shot(row)) {  // of an earlier table
                title_.clear();
                continue;
            }
            if (!log_.options.header && !is_commented(row) && is_shot(row) && has_outcome(row))
                fault(row, "looks like a shot, but stands above the header");
            leave_out(row);
        }
        layout_.rows.clear();
        for (const Row* row : rows) is_data(*row) ? take(*row) : leave_out(*row);
        // Where no title parts the shots, a few blank rows do.
        title_.clear();
        for (const Row* row : log_.titles.size() == 1 && after_gaps_.size() < 30 ? after_gaps_ : Rows())
            start_block(*row);
        refuse_faults();
        report();
    }

private:
    std::string_view level(const Row& row) const { return grid_.text(grid_.first_of(row, layout_.levels)); }
    std::string_view outcome(const Row& row) const { return grid_.text(grid_.first_of(row, outcomes_)); }
    std::string_view label(const Row& row) const { return grid_.first_text(row); }
    std::size_t label_column(const Row& row) const { return grid_.cells(row).front().column; }
    bool is_shot(const Row& row) const { return is_number(level(row)) && !outcome(row).empty(); }
    bool in_footer(const Row& row) const { return last_shot_ != nullptr && row.number > last_shot_->number; }
    bool lacks_number(const Row& row) const {
        return numbers_ && !starts_with_digit(grid_.text(row, *numbers_));
    }
    bool holds_counts() const { return layout_.rest || log_.columns[outcomes_[0]].plural; }

    /// The rows that are shots beyond doubt show how a shot is written, and where the footer starts.
    void find_plain_shots(const Rows& rows) {
        // Where every shot is written "#1", "#2", the sign starts no comment.
        hash_numbers_ =
            std::ranges::none_of(rows, [&](const Row* row) { return !is_commented(*row) && is_shot(*row); });
        Rows first_shots;
        std::ranges::copy_if(rows | std::views::take(100), std::back_inserter(first_shots),
                             [&](const Row* row) { return is_shot(*row); });
        log_.survey(first_shots);
        for (std::size_t c = 0; c < std::min(layout_.levels[0], outcomes_[0]) && !numbers_; ++c) {
            if (log_.columns[c].numbers_rows() && 4 * log_.columns[c].numbers >= 3 * first_shots.size())
                numbers_ = c;
        }
        const auto is_plain = [&](const Row* row) {
            return !is_commented(*row) && is_shot(*row) && !is_summary(*row) && !is_named(*row) &&
                   !lacks_number(*row);
        };
        const auto first = std::ranges::find_if(rows, is_plain);
        if (first == rows.end()) return;
        first_shot_ = *first;
        const auto last = std::find_if(rows.rbegin(), rows.rend(), is_plain);
        last_shot_ = *last;
        // More than a few rows of another style are more shots, and no summary.
        short_footer_ = std::count_if(rows.rbegin(), last,
                                      [&](auto row) { return is_shot(*row) && has_outcome(*row); }) <= 6;
    }

    /// A known word, or one that the first shots have.
    bool has_outcome(const Row& row) const {
        const std::string_view text = outcome(row);
        // Below longer words, "J" is joules and not "ja".
        if (text == "J" && first_shot_ != nullptr && outcome(*first_shot_).size() > 1) return false;
        const auto same = [&](const Row* shot) { return outcome(*shot) == text; };
        const bool is_word = !text.empty() && !is_number(text);
        return is_outcome(text) || (is_word && std::ranges::any_of(data_ | std::views::take(100), same));
    }

    bool is_commented(const Row& row) const {
        const std::string_view first = label(row);
        if (!is_comment(first) || (label_column(row) > 0 && is_shot(row))) return false;
        // Excel shows a number that is too wide for its column as ####.
        const bool too_wide = first.size() > 2 && first.find_first_not_of('#') == std::string_view::npos;
        const bool numbered = hash_numbers_ && is_number(first.substr(1));
        return row.cells == 1 || !(numbered || (too_wide && is_value(outcome(row))));
    }

    bool is_struck(const Row& row) const {
        return grid_.first_of(row, layout_.levels).struck || grid_.first_of(row, outcomes_).struck ||
               (numbers_ && grid_.cell(row, *numbers_).struck);
    }

    bool is_summary(const Row& row) const {
        // These may also be an operator's name or a grade of material.
        static const WordList closing(
            "media sd stdev std count anzahl min minimum max maximum shots failures passes highest lowest");
        static const WordList people("operator tester technician name by prufer operatore operateur");
        const bool is_remark = label_column(row) > std::max(layout_.levels[0], outcomes_[0]);
        if (starts_with_digit(label(row)) || is_remark || is_value(label(row))) return false;
        if (is_total(label(row))) return true;
        const Texts words = words_of(label(row));
        if (words.empty() || !closing.has(words[0]) ||
            people.has_any(words_of(log_.columns[label_column(row)].text)))
            return false;
        return !is_shot(row) || (!has_digit(label(row)) && (last_shot_ == nullptr || in_footer(row)));
    }

    /// A footer in unknown words: it is set apart from the shots, repeats one of them, or sums them.
    bool closes_table(const Row& row) {
        if (!in_footer(row) || !short_footer_ || !is_shot(row) || !(is_named(row) || lacks_number(row)))
            return false;
        if (!has_outcome(row)) return is_column_total(row);
        const bool set_apart = data_.empty() || data_.back()->number + 1 < row.number;
        const auto same = [&](const Row* shot) {
            return level(*shot) == level(row) && outcome(*shot) == outcome(row);
        };
        return set_apart || (is_named(row) && std::ranges::any_of(data_ | std::views::take(1'000), same));
    }

    /// A sum with no known label. A row with a shot's number is none.
    bool is_column_total(const Row& row) {
        const bool numbered = row.cells > 1 && label_column(row) < layout_.levels[0] && !is_named(row);
        if (!is_number(outcome(row)) || ++totals_ > 1 || numbered) return false;
        double sum = 0;
        for (const Row* shot : data_) {
            const std::string_view text = grid_.text(*shot, grid_.first_of(row, outcomes_).column);
            sum += is_tick(text) ? 1 : number_or(text, 0);
        }
        return number_or(outcome(row), 0) == sum && sum > 1;
    }

    /// A name stands where the shots have a number or nothing: "IR50, 253.8", "retest, 250, pass".
    bool is_named(const Row& row) const {
        if (first_shot_ == nullptr || starts_with_digit(label(row)) || is_number(label(row))) return false;
        if ((numbers_ && !lacks_number(row)) ||
            label_column(row) >= std::min(layout_.levels[0], outcomes_[0]))
            return false;
        const std::string_view usual = grid_.text(*first_shot_, label_column(row));
        return is_number(usual) || (!has_digit(label(row)) && (usual.empty() || has_digit(usual)));
    }

    /// "Thickness, 5, mm" among the shots, or "Spread, 75" below them.
    bool is_detail(const Row& row) const {
        if (!is_named(row) || has_outcome(row) || repeats_heading(row)) return false;
        if (in_footer(row)) return !is_shot(row) || !(has_digit(label(row)) || has_digit(outcome(row)));
        return !has_digit(label(row)) && (outcome(row).empty() || unit_of(outcome(row)).known());
    }

    bool repeats_heading(const Row& row) const {
        return std::ranges::all_of(grid_.cells(row), [&](const Cell& cell) {
            const std::string key = key_of(grid_.text(cell));
            return key.empty() || std::ranges::count(log_.columns[cell.column].parts, key, key_of) > 0;
        });
    }

    /// Of a row of aligned text that does not line up.
    bool is_prose(const Row& row) const {
        const std::size_t values = grid_.count(row, is_value);
        if (values == 1 && row.cells > 1) return in_footer(row) || !is_value(label(row));
        return values == 0 || (in_footer(row) && !is_value(label(row)) && !is_value(outcome(row)));
    }

    bool is_in_other_format(const Row& row) const {
        if (row.cells > 1 && !outcome(row).empty()) return false;
        if (label(row).find_first_of("=:") != std::string_view::npos) return false;  // "n = 16"
        const std::size_t pieces = split(label(row), ";,|\t ").size();
        return pieces > 1 && !is_number(label(row)) &&
               count_values(label(row), ";,|\t ") >= std::max<std::size_t>(2, pieces - 1);
    }

    /// A decimal comma in a comma-separated file moves the rest of its row one cell to the right.
    bool is_shifted(const Row& row) const {
        std::size_t width = layout_.header.last > 0 ? 0 : (data_.empty() ? row : *data_[0]).fields;
        for (auto line = grid_.rows_from(layout_.header.first).begin(); line->number <= layout_.header.last;
             ++line)
            width = std::max(width, line->fields);
        if (row.fields <= width || outcomes_.size() > 2) return false;
        const auto spills = [&](const Cell& cell) {
            return cell.column >= width && is_value(grid_.text(cell));
        };
        if (std::ranges::any_of(grid_.cells(row), spills)) return true;
        if (grid_.separator != ',' || !whole_number(level(row))) return false;
        const Meaning next = meaning_in(grid_.text(row, outcomes_[0] + 1));
        const bool two_outcomes = is_value(outcome(row)) && (is_flag(next) || is_verdict(next));
        const bool odd_width = last_shot_ == nullptr || row.fields != last_shot_->fields;
        return two_outcomes || (odd_width && whole_number(grid_.text(row, layout_.levels[0] + 1)));
    }

    /// Whether a row with no outcome is a shot all the same. "16 shots" and "Series 2" are not levels, nor is
    /// the 0 of a blank form's formula; "2O0" and a new unit may be.
    bool is_lone_level(const Row& row) const {
        const auto number = written_number(level(row));
        const bool mistyped = row.cells > 1 && starts_with_digit(level(row));
        if (!number) return !in_footer(row) && (mistyped || unit_of(unit_in_cell(level(row))).of_impact());
        if (number->either() == 0 && !layout_.fill_zero) return false;
        const LogUnit own = unit_of(number->unit), usual = unit_of(log_.columns[layout_.levels[0]].unit);
        const bool is_title = own.known() && usual.known() && own.kind != usual.kind;  // "4 mm"
        return row.cells > 1 || (!is_title && (number->unit.empty() || own.of_impact() || !in_footer(row)));
    }

    /// Whether a row with no readable level is a shot all the same, which the reader will refuse.
    bool is_lone_outcome(const Row& row) {
        if (level(row).empty()) {
            if (in_footer(row) && is_column_total(row)) return false;
            const bool like_a_shot = row.cells > 1 && (!in_footer(row) || is_value(label(row)));
            return like_a_shot || is_value(outcome(row)) || has_outcome(row);
        }
        const bool numbered = label(row) != level(row) && is_value(label(row));
        if (!in_footer(row) || starts_with_digit(level(row)) || numbered) return true;
        if (outcomes_.size() > 2) return false;  // a chart's row of results
        if (!holds_counts()) return has_outcome(row);
        return is_value(outcome(row)) && (has_digit(level(row)) || !is_column_total(row));
    }

    /// It reads as a shot, but is marked as none. Rows that the option names are taken all the same.
    bool is_taken_though_marked(const Row& row) {
        const bool may_count =
            is_value(outcome(row)) && (is_struck(row) || holds_counts()) && !is_total(label(row));
        if (!is_shot(row) || !(has_outcome(row) || may_count)) return false;
        marked_.push_back(&row);
        return log_.options.rows.has_value();
    }

    bool is_data(const Row& row) {
        if (is_commented(row)) {
            const bool commented_level = is_comment(level(row)) && count_values(level(row), "#/ ") == 1;
            if ((has_outcome(row) || is_value(outcome(row))) && (is_shot(row) || commented_level))
                commented_.push_back(&row);
            return false;
        }
        // One shot that is two rows high.
        if (grid_.first_of(row, layout_.levels).carried && grid_.first_of(row, outcomes_).carried)
            return false;
        if (is_struck(row) || is_summary(row) || closes_table(row)) return is_taken_though_marked(row);
        if (is_in_other_format(row))
            return fault(row, "looks like a shot, but is not split into cells like the other rows");
        if (row.misaligned)
            return !is_prose(row) && fault(row, "does not line up with the header, and may lack a cell");
        if (is_detail(row)) return false;
        if (is_shot(row)) {
            if ((in_footer(row) && is_named(row)) || lacks_number(row)) named_.push_back(&row);
            return !is_shifted(row) ||
                   fault(row, fmt::format("has {} cells, more than the header, as when a cell with the "
                                          "separator in it lacks its quotation marks",
                                          row.fields));
        }
        if (repeats_heading(row)) {
            repeated_ |= row.cells > 1;
            return false;
        }
        const bool only_words = row.cells > 1 && !grid_.any(row, is_number);
        if (only_words && !in_footer(row) && count_named(grid_, row, log_.options) == 2) {
            if (second_header_ == nullptr) second_header_ = &row;
            return false;
        }
        return outcome(row).empty() ? is_lone_level(row) : is_lone_outcome(row);
    }

    /// The refusal waits until the other rows are known, so that it can name them.
    bool fault(const Row& row, std::string cause) {
        if (fault_.first == nullptr) fault_ = {&row, std::move(cause)};
        return true;
    }

    void take(const Row& row) {
        if (data_.empty() || !title_.empty() || repeated_) start_block(row);
        const bool after_gap = !data_.empty() && data_.back()->number + 1 < row.number;
        const auto lies_just_above = [&](const Rows& left_out) {
            return !left_out.empty() && left_out.back()->number + 1 == row.number &&
                   !is_summary(*left_out.back());
        };
        // A shot that is struck out or made a comment parts no blocks.
        if (after_gap && !lies_just_above(marked_) && !lies_just_above(commented_))
            after_gaps_.push_back(&row);
        // Rows that are not in the grid are blank, and so may stand inside a range.
        if (data_.empty() || (after_gap && &grid_.rows_from(data_.back()->number + 1).front() != &row))
            layout_.rows.push_back({row.number});
        layout_.rows.back().last = row.number;
        data_.push_back(&row);
        if (row.hidden) hidden_.push_back(&row);
    }

    /// The last three rows of text above a block of shots are its title.
    void leave_out(const Row& row) {
        if (!marked_.empty() && marked_.back() == &row) return;
        left_out_.push_back(&row);
        const bool has_name =
            !key_of(label(row)).empty() && !(row.cells > 1 && starts_with_digit(label(row)));
        const bool reads_as_shot =
            (is_shot(row) && is_value(outcome(row))) || (!commented_.empty() && commented_.back() == &row);
        if (!has_name || is_summary(row) || repeats_heading(row) || reads_as_shot) return;
        if (title_.size() == 3) title_.erase(title_.begin());
        title_.push_back(grid_.joined(row, " ", 5));
    }

    void start_block(const Row& row) {
        log_.titles.emplace_back(row.number,
                                 title_.empty() ? fmt::format("from row {}", row.number) : listed(title_));
        title_.clear();
        repeated_ = false;
    }

    void refuse_faults() const {
        if (data_.empty()) log_.refuse("has no shots below its header");
        if (data_.size() > size_limit::log_rows) refuse_too_many_rows();
        const std::size_t first = data_[0]->number, last = data_.back()->number;
        if (const Row* row = second_header_; row != nullptr && row->number > first && row->number < last)
            log_.refuse(
                "row {}: {} is a second header that differs from the first; choose a table with {} or {}",
                row->number, grid_.excerpt(*row),
                log_.advice("rows", ranges_text({{first, row->number - 1}})),
                log_.advice("rows", ranges_text({{row->number + 1, last}})));
        if (const auto& [row, cause] = fault_; row != nullptr)
            log_.refuse("row {}: {} {}; correct it, or {}", row->number, grid_.excerpt(*row), cause,
                        leaving_out(log_, layout_, {row}));
    }

    void report() {
        if (!left_out_.empty()) log_.note("Left out, as holding no shot: {}.", log_.described(left_out_));
        if (!commented_.empty())
            log_.warn("Left out as a comment, though it reads as a shot: {}. Remove the sign to take it.",
                      log_.described(commented_));
        warn_of_taken(log_, layout_, hidden_, "the sheet hides it");
        warn_of_taken(log_, layout_, named_, "it is not numbered as the others are");
        if (log_.options.rows)
            return warn_of_taken(log_, layout_, marked_, "it is struck out or looks like a summary");
        if (marked_.empty()) return;
        const Range all{std::min(data_[0]->number, marked_[0]->number),
                        std::max(data_.back()->number, marked_.back()->number)};
        log_.warn(
            "Left out as struck out or as a summary, though it reads as a shot: {}. To take it, give {}.",
            log_.described(marked_), log_.advice("rows", ranges_text({all})));
    }

    Log& log_;
    const Grid& grid_;
    Layout& layout_;
    Columns outcomes_;
    bool hash_numbers_ = false, repeated_ = false, short_footer_ = true;
    std::optional<std::size_t> numbers_;  // the column that numbers the shots
    const Row *first_shot_ = nullptr, *last_shot_ = nullptr, *second_header_ = nullptr;
    std::pair<const Row*, std::string> fault_;
    int totals_ = 0;
    Texts title_;
    Rows data_, after_gaps_, left_out_, marked_, commented_, named_, hidden_;
};

}  // namespace

Lines text_around(const Log& log, const Layout& layout) {
    Lines lines;
    auto range = layout.rows.begin();
    for (const Row& row : log.grid.rows()) {
        if (lines.size() == 2 * most_title_rows) break;
        while (range != layout.rows.end() && range->last < row.number) ++range;
        const bool is_data = range != layout.rows.end() && range->holds(row);
        if (!is_data && !layout.header.holds(row))
            lines.emplace_back(row.number, log.grid.joined(row, " ", 100));
    }
    return lines;
}

void guess_rows(Log& log, Layout& layout) { RowSorter(log, layout).sort(); }

}  // namespace guardsim::logs
