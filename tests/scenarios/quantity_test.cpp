#include "scenarios/quantity.hpp"

#include "scenarios/document.hpp"
#include "scenarios/lists.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE("quantities are read as people type them") {
    const auto [text, value, dimension] =
        GENERATE(table<std::string, double, Dimension>({{"24J", 24, Dimension::energy},
                                                        {"0,25 kJ", 250, Dimension::energy},
                                                        {"0,250 KJ", 250, Dimension::energy},
                                                        {" 2.65\u00A0kJ ", 2650, Dimension::energy},
                                                        {"\u22125 J", -5, Dimension::energy},
                                                        {"100 ft/s", 30.48, Dimension::speed},
                                                        {"+1e2 m/s", 100, Dimension::speed},
                                                        {"100 g", 0.1, Dimension::mass},
                                                        {"100 gr", 0.006479891, Dimension::mass},
                                                        {"7000 grains", 0.45359237, Dimension::mass},
                                                        {"2lb", 0.90718474, Dimension::mass},
                                                        {"5\u00B0", 5, Dimension::angle},
                                                        {"5 %", 0.05, Dimension::none},
                                                        {".5", 0.5, Dimension::none}}));
    CAPTURE(text);
    CHECK(parse_quantity(text).value == value);
    CHECK(parse_quantity(text).dimension == dimension);
}

TEST_CASE("doubtful quantities are refused with their cause") {
    const auto [text, cause] = GENERATE(table<std::string, std::string>({{"2,650 J", "decimals or thousands"},
                                                                         {"24 furlongs", "unknown unit"},
                                                                         {"nan", "not a finite"},
                                                                         {"inf J", "not a finite"},
                                                                         {"1e999", "out of range"},
                                                                         {"1e308 kJ", "out of range"},
                                                                         {"", "not a finite"},
                                                                         {"1.2.3", "not a finite"}}));
    CAPTURE(text);
    CHECK_THROWS_WITH(parse_quantity(text), ContainsSubstring(cause));
}

TEST_CASE("lists take ranges and refuse what is no plan") {
    CHECK(parse_counts("3..5, 9", 1) == std::vector{3, 4, 5, 9});
    CHECK(parse_plan_list("28/0,10/1") == std::vector<std::pair<int, int>>{{28, 0}, {10, 1}});
    CHECK_THROWS_WITH(parse_counts("5..3", 1), ContainsSubstring("backwards"));
    CHECK_THROWS_WITH(parse_counts("1..99999999999", 1), ContainsSubstring("limit of 10000"));
    CHECK_THROWS_WITH(parse_plan_list("3/4"), ContainsSubstring("more failures"));
    CHECK_THROWS_WITH(parse_probabilities("0.1,,0.2"), ContainsSubstring("empty item"));
}

TEST_CASE("a document is written in the file's order and to the bit") {
    const std::string text =
        "z = \"a \\\"b\\\" \\\\ \\u000A\"\na = 0.30000000000000004\n\n[plans.z]\nx = [1, \"2 "
        "J\"]\n\n[plans.a]\n\"b.c\" = { y = true, x = 1e-07 }\n";
    CHECK(write_document(parse_document(text, "test")) == text);
}
