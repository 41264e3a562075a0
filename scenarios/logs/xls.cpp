// The .xls files of Excel 97 to 2003 (Microsoft's [MS-XLS]). libgsf opens the container. The records are
// walked here, because FreeXL gives neither formulas' values, number formats, fonts nor merged cells.
#include <fmt/format.h>
#include <gsf/gsf.h>

#include <bit>
#include <set>

#include "scenarios/logs/workbook.hpp"
#include "scenarios/text_file.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

enum Record : std::uint64_t {
    formula = 0x6,
    end_of_part = 0xA,
    date_system = 0x22,
    password = 0x2F,
    font = 0x31,
    continued = 0x3C,
    sheet_name = 0x85,
    short_numbers = 0xBD,
    cell_style = 0xE0,
    merged_cells = 0xE5,
    string_table = 0xFC,
    shared_label = 0xFD,
    long_number = 0x203,
    label = 0x204,
    truth_or_error = 0x205,
    formula_text = 0x207,
    row_settings = 0x208,
    short_number = 0x27E,
    number_format = 0x41E,
    start_of_part = 0x809,
};

std::string workbook_stream(std::string_view bytes) {
    // libgsf would print what it finds wrong with a file.
    g_log_set_default_handler([](const char*, GLogLevelFlags, const char*, void*) {}, nullptr);
    const auto owned = []<class T>(T* object) {
        return std::unique_ptr<T, void (*)(void*)>(object, g_object_unref);
    };
    const auto file =
        owned(gsf_input_memory_new(reinterpret_cast<const guint8*>(bytes.data()), std::ssize(bytes), 0));
    const auto container = owned(gsf_infile_msole_new(file.get(), nullptr));
    if (!container) refuse_damaged_workbook("it is cut short or damaged");
    const auto stream = owned(gsf_infile_child_by_name(container.get(), "Workbook"));
    if (!stream)
        throw InputError(
            "has a password, or is no workbook of Excel 97 or later; save it as .xlsx or .csv, without one");
    const auto size = std::min<std::size_t>(gsf_input_size(stream.get()), bytes.size());
    const guint8* const data = gsf_input_read(stream.get(), size, nullptr);
    if (data == nullptr) refuse_damaged_workbook("it is cut short or damaged");
    return {reinterpret_cast<const char*>(data), size};
}

class Records {
public:
    explicit Records(std::string_view stream) : rest_(stream) {}

    /// Moves to the next record, and gives its type.
    std::uint64_t next() {
        const std::uint64_t type = take_from(rest_, 2);
        const std::uint64_t size = take_from(rest_, 2);
        body_ = rest_.substr(0, size);
        rest_.remove_prefix(body_.size());
        return type;
    }
    std::size_t left() const { return body_.size(); }
    std::uint64_t take(std::size_t size) {
        carry_on();
        return take_from(body_, size);
    }

    /// A string may run on in the next record, which then says again how wide its characters are.
    std::string text(std::size_t size_of_length) {
        const std::uint64_t length = take(size_of_length);
        std::uint64_t flags = take(1);
        std::uint64_t appendix = (flags & 8) != 0 ? 4 * take(2) : 0;  // runs of rich text
        appendix += (flags & 4) != 0 ? take(4) : 0;                   // phonetic guides
        std::string utf16 = "\xFF\xFE";
        for (std::uint64_t i = 0; i < length; ++i) {
            if (body_.empty()) flags = take(1);
            const std::uint64_t code = take(1 + (flags & 1));
            utf16 += {static_cast<char>(code < ' ' ? ' ' : code), static_cast<char>(code >> 8)};
        }
        for (; appendix > 0; --appendix) take(1);
        return decode_text(utf16, "a cell");
    }

private:
    void carry_on() {
        if (body_.empty() && next() != continued) refuse_damaged_workbook("a record is cut short");
    }
    static std::uint64_t take_from(std::string_view& bytes, std::size_t size) {
        if (bytes.size() < size) refuse_damaged_workbook("a record is cut short");
        std::uint64_t value = 0;
        for (std::size_t i = size; i-- > 0;) value = value << 8 | static_cast<unsigned char>(bytes[i]);
        bytes.remove_prefix(size);
        return value;
    }

    std::string_view rest_, body_;
};

/// An "RK" number: a whole number or the top of a double, perhaps in hundredths.
double unpacked(std::uint64_t bits) {
    const double value =
        (bits & 2) != 0 ? static_cast<std::int32_t>(bits) >> 2 : std::bit_cast<double>(bits >> 2 << 34);
    return (bits & 1) != 0 ? value / 100 : value;
}

class Xls : public Workbook {
public:
    explicit Xls(std::string_view bytes) : stream_(workbook_stream(bytes)) {
        Records in(stream_);
        if (in.next() != start_of_part || in.take(2) != 0x600)
            refuse_damaged_workbook("it is not of Excel 97 or later");
        std::vector<std::pair<std::size_t, std::size_t>> styles;
        for (std::uint64_t type = in.next(); type != end_of_part; type = in.next()) {
            if (type == password) throw InputError("has a password; save it without one");
            if (type == date_system) from_1904_ = in.take(2) == 1;
            if (type == font) struck_fonts_.push_back((in.take(4) >> 16 & 8) != 0);
            if (type == font && struck_fonts_.size() == 4)
                struck_fonts_.push_back(false);  // there is no font 4
            if (type == number_format) formats_.insert({in.take(2), in.text(2)});
            if (type == cell_style) styles.push_back({in.take(2), in.take(2)});
            if (type == string_table) {
                for (auto count = in.take(8) >> 32; count > 0; --count)
                    strings_.push_back(texts_->add(in.text(2)));
            } else if (type == sheet_name) {
                const std::uint64_t start = in.take(4);
                const std::uint64_t state = in.take(2);
                if (state >> 8 != 0) continue;  // a chart
                starts_.push_back(std::min<std::size_t>(start, stream_.size()));
                sheets.push_back({in.text(1), (state & 3) != 0});
            }
        }
        for (const auto& [its_font, its_format] : styles) add_style(its_format, its_font);
    }

    Grid read(std::size_t sheet) override {
        Records in(std::string_view(stream_).substr(starts_[sheet]));
        std::vector<Placed> cells;
        std::vector<Merge> merges;
        std::vector<std::size_t> hidden;
        int depth = 0;  // a chart on the sheet is a part within it
        do {
            const std::uint64_t type = in.next();
            depth += type == start_of_part ? 1 : type == end_of_part ? -1 : 0;
            if (depth == 1) read_cells(type, in, cells);
            if (type == row_settings) {
                const std::size_t row = (in.take(8) & 0xFFFF) + 1;
                if ((in.take(8) >> 32 & 0x20) != 0) hidden.push_back(row);
            }
            for (auto count = type == merged_cells ? in.take(2) : 0; count > 0; --count) {
                const std::uint64_t box = in.take(8);
                merges.push_back({box >> 32 & 0xFFFF, (box & 0xFFFF) + 1, (box >> 16 & 0xFFFF) + 1});
            }
        } while (depth > 0);
        Grid grid = merged(Grid(texts_).with(std::move(cells)), merges);
        for (const std::size_t row : hidden) grid.hide_row(row);
        return grid;
    }

private:
    void read_cells(std::uint64_t type, Records& in, std::vector<Placed>& cells) {
        static const std::set<std::uint64_t> with_cells{formula, short_numbers,  shared_label, long_number,
                                                        label,   truth_or_error, short_number};
        if (!with_cells.contains(type)) return;
        const std::size_t row = in.take(2) + 1;
        std::size_t column = in.take(2);
        do {
            const std::size_t style = in.take(2);
            cells.push_back({row, column++, styled(read_value(type, in, style), style)});
        } while (type == short_numbers && in.left() > 2);
    }

    Cell read_value(std::uint64_t type, Records& in, std::size_t style) {
        const auto real = [&](double value) { return number(fmt::format("{}", value), style); };
        const auto truth = [&](bool error, std::uint64_t value) {
            return texts_->add(error ? "#VALUE!" : (value & 0xFF) != 0 ? "TRUE" : "FALSE");
        };
        if (type == label) return texts_->add(in.text(2));
        if (type == shared_label) return shared_string(in.take(4));
        if (type == short_number || type == short_numbers) return real(unpacked(in.take(4)));
        const std::uint64_t bits = in.take(type == truth_or_error ? 2 : 8);
        if (type == truth_or_error) return truth(bits >> 8 != 0, bits);
        if (type == long_number || bits >> 48 != 0xFFFF) return real(std::bit_cast<double>(bits));
        const std::uint64_t result = bits & 0xFF;  // of a formula: text, a truth, an error or nothing
        if (result != 0) return result == 3 ? Cell{} : truth(result == 2, bits >> 16);
        for (std::uint64_t next = in.next(); next != formula_text; next = in.next()) {
            if (next == formula || next == end_of_part)
                refuse_damaged_workbook("a formula's text is missing");
        }
        return texts_->add(in.text(2));
    }

    std::string stream_;
    std::vector<std::size_t> starts_;  // of the sheets
};

}  // namespace

std::unique_ptr<Workbook> open_xls(std::string_view bytes) { return std::make_unique<Xls>(bytes); }

}  // namespace guardsim::logs
