#include "output/table.hpp"

#include <cstdlib>

#include "output/design_tables.hpp"
#include "output/escape.hpp"
#include "output/rounding.hpp"
#include "output/slurm_scripts.hpp"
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
