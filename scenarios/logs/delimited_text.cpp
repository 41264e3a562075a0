#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>

#include "scenarios/logs/text_grid.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

constexpr std::string_view on_dittos = "if it is a ditto mark, write the value out";

class DelimitedReader {
public:
    DelimitedReader(char separator, bool check_quotes) : check_quotes_(check_quotes) {
        grid_.separator = separator;
        csv_init(&parser_, CSV_REPALL_NL);
        csv_set_delim(&parser_, static_cast<unsigned char>(separator));
        csv_set_blk_size(&parser_, 1 << 16);
    }
    DelimitedReader(const DelimitedReader&) = delete;
    DelimitedReader& operator=(const DelimitedReader&) = delete;
    ~DelimitedReader() { csv_free(&parser_); }

    Grid read(std::string_view text) {
        while (!text.empty()) {
            ++line_;
            feed(take_line(text));
            feed("\n");
        }
        if (check_quotes_ && row_start_ <= line_)
            throw InputError(fmt::format("row {}: a quotation mark opens a cell and none closes it; {}",
                                         row_start_, on_dittos));
        return std::move(grid_);
    }

private:
    void feed(std::string_view text) {
        const std::size_t taken = csv_parse(&parser_, text.data(), text.size(), on_cell, on_row, this);
        if (error_) std::rethrow_exception(error_);
        if (taken < text.size()) throw std::bad_alloc();
    }

    /// No exception may pass through the C library.
    template <typename Step>
    static void guarded(void* self, Step step) {
        auto& reader = *static_cast<DelimitedReader*>(self);
        try {
            if (!reader.error_) step(reader);
        } catch (...) {
            reader.error_ = std::current_exception();
        }
    }

    static void on_cell(void* text, std::size_t size, void* self) {
        guarded(self, [&](DelimitedReader& reader) { reader.add({static_cast<const char*>(text), size}); });
    }

    static void on_row(int /*line_end*/, void* self) {
        guarded(self, [](DelimitedReader& reader) {
            reader.grid_.end_row({.number = reader.row_start_, .fields = reader.column_});
            reader.column_ = 0;
            reader.row_start_ = reader.line_ + 1;
        });
    }

    void add(std::string_view cell) {
        if (check_quotes_ && line_ > row_start_) refuse_swallowed_rows(cell);
        grid_.add_cell(column_++, cell);
    }

    /// Two stray quotation marks make one cell of all the rows between them.
    void refuse_swallowed_rows(std::string_view cell) const {
        const std::string_view first = take_line(cell);
        if (first.starts_with(grid_.separator))
            throw InputError(fmt::format("row {}: a quotation mark stands alone; {}", row_start_, on_dittos));
        while (!cell.empty()) {
            const std::string_view line = take_line(cell);
            const auto separators = static_cast<std::size_t>(std::ranges::count(line, grid_.separator));
            if (separators >= column_ && count_values(line, {&grid_.separator, 1}) > 1) {
                throw InputError(
                    fmt::format("row {}: the quoted cell {} runs on over {}, which looks like a row of data; "
                                "check the quotation mark; {}",
                                row_start_, in_quotes(first), in_quotes(line), on_dittos));
            }
        }
    }

    csv_parser parser_{};
    bool check_quotes_;
    Grid grid_;
    std::size_t line_ = 0;
    std::size_t row_start_ = 1;
    std::size_t column_ = 0;
    std::exception_ptr error_;
};

}  // namespace

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

Grid read_delimited(std::string_view text, char separator, bool whole) {
    return DelimitedReader(separator, whole).read(text);
}

}  // namespace guardsim::logs
