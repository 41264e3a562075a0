#include "scenarios/logs/data_rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/logs/header_row.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/written_number.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim::logs {
namespace {

bool has_digit(std::string_view text) { return text.find_first_of("0123456789") != std::string_view::npos; }

class RowSorter {
public:
    RowSorter(LogTable& log, const Columns& columns) : log_(log), table_(log.table), columns_(columns) {}

    Rows sort() {
        const auto& rows = table_.rows();
        const auto body = rows | std::views::drop(log_.body_index);
        // Where every shot is written "#1", "#2", the sign starts no comment.
        hash_numbers_ =
            std::ranges::none_of(body, [&](const Row& row) { return !is_commented(row) && is_shot(row); });
        for (const Row& row : body | std::views::reverse) {
            if (is_commented(row) || is_summary(row) || !is_shot(row)) continue;
            last_shot_ = &row;
            break;
        }
        for (const Row& row : rows | std::views::take(log_.header_index)) {
            if (!is_commented(row) && is_shot(row) && has_outcome(row)) {
                refuse(row, "looks like a shot, but stands above the header; move it, or start it with #");
            }
            left_out_.push_back(&row);
        }
        for (std::size_t index = log_.header_index + 1; index < log_.body_index; ++index) {
            left_out_.push_back(&rows[index]);
        }
        for (const Row& row : body) (is_data(row) ? data_ : left_out_).push_back(&row);
        if (data_.empty()) throw InputError("has no shots below its header");
        if (data_.size() > size_limit::log_rows) refuse_too_many_rows();
        if (!left_out_.empty())
            log_.notes.push_back("Left out, as holding no shot: " + described(left_out_) + ".");
        if (!doubtful_.empty()) {
            log_.warnings.push_back(
                "Left out as a comment or a total, though it reads as a shot: " + described(doubtful_) + ".");
        }
        return std::move(data_);
    }

private:
    std::string_view level(const Row& row) const { return table_.text(row, columns_.level); }
    std::string_view outcome(const Row& row) const { return table_.text(row, columns_.outcome); }
    bool is_shot(const Row& row) const { return written_number(level(row)) && !outcome(row).empty(); }

    /// A known word, or one that the first shots have.
    bool has_outcome(const Row& row) const {
        return meaning_of(outcome_key(outcome(row))) != Meaning::unknown ||
               (!written_number(outcome(row)) &&
                std::ranges::any_of(data_ | std::views::take(100), [&](const Row* shot) {
                    return !outcome(row).empty() && outcome(*shot) == outcome(row);
                }));
    }

    bool is_commented(const Row& row) const {
        const std::string_view first = table_.first_text(row);
        if (table_.cells(row).front().column > 0 && is_shot(row)) return false;
        // Excel shows a number that is too wide for its column as ####.
        if (row.cells > 1 && first.size() > 2 && first.find_first_not_of('#') == std::string_view::npos &&
            is_value(outcome(row)))
            return false;
        return is_comment(first) && (!hash_numbers_ || row.cells == 1 || !written_number(first.substr(1)));
    }

    bool is_summary(const Row& row) const {
        static const WordList totals(
            "total totals subtotal sum summe gesamt totale mean average avg median mittelwert moyenne");
        // These may also be an operator's name or a grade of material.
        static const WordList closing(
            "media sd stdev std count anzahl min minimum max maximum shots failures passes");
        static const WordList people("operator tester technician name by prufer operatore operateur");
        const Cell first = table_.cells(row).front();
        const std::string_view label = table_.text(first);
        if (first.column > std::max(columns_.level, columns_.outcome) || is_value(label)) return false;
        const std::vector<std::string> words = words_of(label);
        if (words.empty() || (has_digit(label) && is_shot(row) && !totals.has(words[0]))) return false;
        if (totals.has(words[0]) || words.back() == "total") return true;
        if (!closing.has(words[0]) || people.has_any(words_of(log_.headings[first.column].text)))
            return false;
        return last_shot_ == nullptr || row.number > last_shot_->number || !is_shot(row);
    }

    /// Such as "IR50, 253.8": a name stands where the shots have a number.
    bool is_labelled_figure(const Row& row) const {
        const Cell first = table_.cells(row).front();
        const std::string_view label = table_.text(first);
        return last_shot_ != nullptr && first.column < std::min(columns_.level, columns_.outcome) &&
               !has_digit(label.substr(0, 1)) && written_number(table_.text(*last_shot_, first.column)) &&
               !has_outcome(row) && !(is_shot(row) && (has_digit(label) || is_value(outcome(row))));
    }

    bool repeats_heading(const Row& row) const {
        return std::ranges::all_of(table_.cells(row), [&](const Cell& cell) {
            const Heading& heading = log_.headings[cell.column];
            const std::string key = key_of(table_.text(cell));
            return key == key_of(heading.text) || key == key_of(heading.below);
        });
    }

    bool is_data(const Row& row) {
        if (is_commented(row) || is_summary(row)) {
            const bool commented_level = is_comment(level(row)) && count_values(level(row), "#/ ") == 1;
            const bool counts_too = is_commented(row) && is_value(outcome(row));
            if ((has_outcome(row) || counts_too) && (is_shot(row) || commented_level))
                doubtful_.push_back(&row);
            return false;
        }
        const bool footer = last_shot_ != nullptr && row.number > last_shot_->number;
        if (is_in_other_format(row))
            refuse(row, "looks like a shot, but is not split into cells like the other rows");
        if (row.misaligned) {
            const auto values = std::ranges::count_if(
                table_.cells(row), [&](const Cell& cell) { return is_value(table_.text(cell)); });
            const bool prose =
                values == 0 ||
                (values == 1 && row.cells > 1 && (footer || !is_value(table_.first_text(row)))) ||
                (footer && !is_value(table_.first_text(row)) && !is_value(outcome(row)));
            if (prose) return false;
            refuse(row, "does not line up with the header; fill its empty cells, or start it with #");
        }
        if (footer && is_labelled_figure(row)) return false;
        if (is_shot(row)) {
            refuse_shifted(row);
            return true;
        }
        if (repeats_heading(row)) return false;
        if (!footer && !has_number(table_, row) && row.cells > 1 &&
            count_named(table_, row, log_.options) == 2) {
            refuse(row, "is a second header that differs from the first; keep one table in a file");
        }
        if (outcome(row).empty()) return is_lone_level(row, footer);
        if (level(row).empty()) {
            if (footer && is_column_total(row)) return false;
            return is_value(outcome(row)) || has_outcome(row) ||
                   (row.cells > 1 && (!footer || is_value(table_.first_text(row))));
        }
        if (!footer || has_digit(level(row).substr(0, 1)) || is_value(table_.first_text(row))) return true;
        const bool counts = !columns_.shots.empty() || log_.headings[columns_.outcome].plural;
        if (counts) return is_value(outcome(row)) && (has_digit(level(row)) || !is_column_total(row));
        return has_outcome(row);
    }

    /// "16 shots" and "Series 2" are not levels; "2O0" and a new unit may be.
    bool is_lone_level(const Row& row, bool footer) const {
        const std::string_view text = level(row);
        const auto number = written_number(text);
        if (number) return number->unit.empty() || find_log_unit(number->unit) || row.cells > 1 || !footer;
        return !footer && ((row.cells > 1 && has_digit(text.substr(0, 1))) ||
                           find_log_unit(read_heading("", text).unit));
    }

    bool is_in_other_format(const Row& row) const {
        if (row.cells > 1 && !outcome(row).empty()) return false;
        const std::string_view first = table_.first_text(row);
        if (first.find_first_of("=:") != std::string_view::npos) return false;  // "n = 16"
        const auto pieces = split(first, ";,|\t ");
        return pieces.size() > 1 && !written_number(first) &&
               count_values(first, ";,|\t ") >= std::max<std::size_t>(2, pieces.size() - 1);
    }

    /// A sum with no label.
    bool is_column_total(const Row& row) {
        const auto total = written_number(outcome(row));
        if (!total || ++totals_ > 1) return false;
        if (row.cells > 1 && table_.cells(row).front().column < columns_.level)
            return false;  // it has a shot's number
        double sum = 0;
        for (const Row* shot : data_)
            sum += written_number(outcome(*shot)).value_or(WrittenNumber{0.0, 0.0, ""}).either();
        return total->either() == sum && sum > 1;
    }

    /// A decimal comma in a comma-separated file moves the rest of its row one cell to the right.
    void refuse_shifted(const Row& row) const {
        const std::size_t width = (log_.header != nullptr ? log_.header
                                   : data_.empty()        ? &row
                                                          : data_[0])
                                      ->fields;
        if (row.fields <= width) return;
        const bool value_beyond = std::ranges::any_of(table_.cells(row), [&](const Cell& cell) {
            return cell.column >= width && is_value(table_.text(cell));
        });
        const bool split_number =
            table_.separator == ',' && is_value(outcome(row)) &&
            meaning_of(outcome_key(table_.text(row, columns_.outcome + 1))) != Meaning::unknown;
        const bool split_level = table_.separator == ',' && whole_number(level(row)) &&
                                 whole_number(table_.text(row, columns_.level + 1)) &&
                                 row.fields != last_shot_fields();
        if (value_beyond || (split_number && whole_number(level(row))) || split_level) {
            refuse(row, fmt::format("has {} cells where {} are expected; put quotation marks around a cell "
                                    "that contains the separator",
                                    row.fields, width));
        }
    }

    std::size_t last_shot_fields() const { return last_shot_ != nullptr ? last_shot_->fields : 0; }

    [[noreturn]] void refuse(const Row& row, std::string_view cause) const {
        throw InputError(fmt::format("row {}: {} {}", row.number, table_.excerpt(row), cause));
    }

    std::string described(const Rows& rows) const {
        constexpr std::size_t most = 10;
        std::vector<std::string> shown;
        for (const Row* row : rows | std::views::take(most))
            shown.push_back(fmt::format("row {} ({})", row->number, table_.excerpt(*row)));
        return listed(shown) + (rows.size() > most ? fmt::format(" and {} more", rows.size() - most) : "");
    }

    LogTable& log_;
    const Table& table_;
    const Columns& columns_;
    bool hash_numbers_ = false;
    const Row* last_shot_ = nullptr;
    int totals_ = 0;
    Rows data_;
    Rows left_out_;
    Rows doubtful_;
};

}  // namespace

Rows find_data_rows(LogTable& log, const Columns& columns) { return RowSorter(log, columns).sort(); }

}  // namespace guardsim::logs
