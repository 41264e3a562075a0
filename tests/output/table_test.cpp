#include "output/table.hpp"

#include <cstdlib>

#include "output/decision_table.hpp"
#include "output/escape.hpp"
#include "output/rounding.hpp"
#include "output/slurm_scripts.hpp"
#include "sim/statistics.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

std::string printed(const Table& table, Format format) {
    char* buffer = nullptr;
    std::size_t size = 0;
    std::FILE* const stream = open_memstream(&buffer, &size);
    print_table(table, format, stream);
    std::fclose(stream);
    std::string text(buffer, size);
    std::free(buffer);
    return text;
}

Table sample() {
    return {"",
            {"name", "value"},
            {{"=a,b", Cell::fixed(-1.0 / 3, 2)},
             {"x_1 & <b>|", Cell::fixed(-infinity, 2)},
             {"", Cell::fixed(no_value, 2)}}};
}

}  // namespace

TEST_CASE("csv and json keep full precision and mark what is missing") {
    CHECK(printed(sample(), Format::csv) ==
          "name,value\n\"'=a,b\",-0.3333333333333333\nx_1 & <b>|,-inf\n,\n");
    CHECK(printed(sample(), Format::json) == R"([
  {"name": "=a,b", "value": -0.3333333333333333},
  {"name": "x_1 & <b>|", "value": "-inf"},
  {"name": null, "value": null}
]
)");
}

TEST_CASE("markup in a cell stays text") {
    CHECK_THAT(printed(sample(), Format::markdown), ContainsSubstring("| x_1 &amp; &lt;b&gt;\\| |  -inf |"));
    CHECK_THAT(printed(sample(), Format::latex),
               ContainsSubstring("x\\_1 \\& \\textless{}b\\textgreater{}\\textbar{} & $-$inf \\\\"));
    CHECK(escape::latex("\\input{x} 5% [y]") == "\\textbackslash{}input\\{x\\} 5\\% {[}y]");
    CHECK(escape::markdown("# _a_ [b](c)") == "\\# \\_a\\_ \\[b\\](c)");
    CHECK(escape::terminal("a\x1B[2Jb\n") == "a [2Jb ");
    CHECK(escape::shell("it's $x") == "'it'\\''s $x'");
}

TEST_CASE("figures are rounded as their error warrants") {
    CHECK(with_decimals(7.4812, decimals_for(0.07, 3)) == "7.48");
    CHECK(with_decimals(-1968.2, decimals_for(40, 3)) == "-1970");
    CHECK(with_decimals(-0.01, 1) == "0.0");
    CHECK(as_percent(0.99999, 1) == ">99.9");
    CHECK(as_percent(1e-5, 1) == "<0.1");
    CHECK(as_percent(1, 1) == "100.0");
    CHECK(with_commas(1234567) == "1,234,567");
}

TEST_CASE("a decision table gives a plan in ranges of shots") {
    const Table table = decision_table("double", {{8, 0, 2}, {8, 1, 2}});
    CHECK(printed({"", table.columns, table.rows}, Format::csv) ==
          "after shot,accept with at most,reject with at least\n1 to 7,,\n8,0,2\n9 to 15,0,\n16,1,2\n");
}

TEST_CASE("missing shards are named in Slurm's notation") {
    CHECK(array_indices({1, 2, 3, 7, 9, 10}) == "1-3,7,9-10");
}

TEST_CASE("a list of shards that is too long for Slurm has its shortest gaps bridged") {
    std::vector<std::int64_t> numbers;
    for (std::int64_t odd = 1; odd < 90'000; odd += 2) numbers.push_back(odd);
    numbers.push_back(100'000);
    CHECK(array_indices(numbers) == "1-89999,100000");
}

TEST_CASE("LaTeX gets mathematics and accents as commands") {
    CHECK(escape::latex("Δμ ≈ 5 µm²") == "$\\Delta$$\\mu$ $\\approx$ 5 $\\mu$m$^2$");
    CHECK(escape::latex("Prüfung, Pru\u0308fung, σ\u0302") == "Prüfung, Pr\\\"{u}fung, $\\hat{\\sigma}$");
    CHECK(escape::latex("a---b \xFF") == "a-{}-{}-b ?");
    CHECK_THAT(escape::latex("中"), ContainsSubstring("\\else[U+4E2D]"));
}
