// One self-contained HTML page. It takes plain text and escapes all of it, so its callers write no markup.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "output/report/chart.hpp"
#include "output/table.hpp"

namespace guardsim::report {

/// How a page says that guardsim wrote it.
constexpr std::string_view generator_tag = R"(<meta name="generator" content="guardsim)";

struct Item {
    std::string lead;
    std::string text;

    bool operator==(const Item&) const = default;
};

struct Drawing {
    Chart chart;
    std::string svg;
};

class Page {
public:
    Page(std::string title, std::string subtitle)
        : title_(std::move(title)), subtitle_(std::move(subtitle)) {}

    void section(std::string_view heading);
    void subsection(std::string_view heading);
    void paragraph(std::string_view text);
    /// Stands out, before all else.
    void notice(std::string_view text);
    void items(const std::vector<Item>& items);
    void code(std::string_view text);
    /// A table without rows is left out.
    void table(const Table& table);
    /// Runs gnuplot. A name that is taken gets a number.
    void figure(Chart chart, std::string_view caption);

    std::string html() const;
    const std::vector<Drawing>& drawings() const { return drawings_; }

private:
    std::string title_;
    std::string subtitle_;
    std::string notices_;
    std::string contents_;
    std::string body_;
    int sections_ = 0;
    int tables_ = 0;
    std::vector<Drawing> drawings_;
};

}  // namespace guardsim::report
