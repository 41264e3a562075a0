#include "output/report/chart.hpp"

#include <set>

#include "tests/support/catch.hpp"

using namespace guardsim;
using namespace guardsim::report;

TEST_CASE("twenty-four lines differ without their colours") {
    std::set<std::pair<Dash, Marker>> looks;
    for (std::size_t i = 0; i < 24; ++i) looks.emplace(Pen::nth(i).dash, Pen::nth(i).marker);
    CHECK(looks.size() == 24);
}

TEST_CASE("a scale has room whatever its data are") {
    for (const double value : {0.0, 5.0, -5.0, infinity, no_value}) {
        Panel panel;
        panel.layers.push_back({Layer::Kind::markers, {}, {{value, value}}});
        const Scale scale = settled_x(panel);
        CHECK(scale.low < scale.high);
        CHECK(ticks(scale, 6).size() >= 2);
    }
}

TEST_CASE("a logarithmic scale of shares has round percentages") {
    std::string texts;
    for (const Tick& tick : ticks({"", true, true, 0.0009, 0.11}, 10)) texts += tick.text + " ";
    CHECK(texts == "0.1% 0.2% 0.5% 1% 2% 5% 10% ");
}
