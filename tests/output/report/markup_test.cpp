#include "output/report/markup.hpp"

#include "tests/support/catch.hpp"

using namespace guardsim::report;

TEST_CASE("markup in a text stays text in HTML") {
    CHECK(html_text(R"(<a href="x">'&amp;)") == "&lt;a href=&quot;x&quot;&gt;&#39;&amp;amp;");
    CHECK(html_text("5 µm ≤ 𝜎") == "5 µm ≤ 𝜎");
}

TEST_CASE("what is not UTF-8 is replaced") {
    CHECK(html_text("Pr\xFC"
                    "fung") == "Pr\uFFFDfung");
    CHECK(html_text("\xE2\x89") == "\uFFFD\uFFFD");
    CHECK(html_text("\xED\xA0\x80") == "\uFFFD\uFFFD\uFFFD");  // a surrogate
    CHECK(html_text("\x01") == "\uFFFD");
}

TEST_CASE("gnuplot is given nothing that it would act on") {
    CHECK(gnuplot_text("`date`") == R"("\0140date\0140")");
    CHECK(gnuplot_text("a\"1\\@b\nc") == R"("a\00421\0134\0100b c")");
    CHECK(gnuplot_text("x_1^2") == R"("x_1^2")");
}

TEST_CASE("a text is cut between characters") {
    CHECK(shortened("äöü", 3) == "äöü");
    CHECK(shortened("äöüß", 3) == "äö…");
    CHECK(fitted("short", 100) == "short");
    CHECK(fitted(std::string(50, 'W'), 100).size() < fitted(std::string(50, 'i'), 100).size());
}

TEST_CASE("an SVG's ids get a prefix, and its texts stay as they are") {
    CHECK(tidy_svg("<?xml version='1.0'?>\n<svg>\n<title>Gnuplot</title>\n<g fill='none'>\n</g>"
                   "<path id='a'/><use xlink:href='#a'/><text>x id='a' href='#a' ]]></text></svg>\n",
                   "f2") ==
          "<svg><path id='f2-a'/><use xlink:href='#f2-a'/><text>x id='a' href='#a' ]]&gt;</text></svg>");
}
