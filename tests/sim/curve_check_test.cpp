#include "sim/estimators/curve_check.hpp"

#include "sim/random.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

/// A staircase with scatter on a normal guard, with `volley` shots at each level.
std::vector<ShotGroup> sound_log(int replication, int levels, int volley) {
    Stream stream(11, replication);
    std::vector<ShotGroup> groups;
    double aim = 250;
    for (int i = 0; i < levels; ++i) {
        ShotGroup& group = groups.emplace_back(ShotGroup{aim + 2 * stream.normal(), 1.0 * volley, 0});
        for (int shot = 0; shot < volley; ++shot)
            group.failures += 250 + 24 * stream.normal() <= group.level ? 1 : 0;
        aim += 2 * group.failures > volley ? -24 : 24;
    }
    return groups;
}

}  // namespace

TEST_CASE("sound logs are seldom said not to fit, or to leave the shape in doubt") {
    const auto [levels, volley] = GENERATE(table<int, int>({{20, 1}, {6, 5}}));
    int checked = 0;
    int misfits = 0;
    int doubts = 0;
    for (int replication = 0; replication < 200; ++replication) {
        const Sample sample = Sample::of(sound_log(replication, levels, volley));
        const std::optional<CurveCheck> check = check_curve(normal_family, sample);
        if (!check) continue;
        ++checked;
        misfits += check->fits() ? 0 : 1;
        doubts += rival_shapes(sample, 0.01)->disagree ? 1 : 0;
    }
    CAPTURE(levels, volley, checked, misfits, doubts);
    CHECK(checked > 150);
    CHECK(misfits <= 9);  // 2% of 200, and 2.5 standard errors
    CHECK(doubts <= checked / 10);
}

TEST_CASE("bounds of the sd are seldom contradicted if they hold, and mostly if they are far off") {
    int wrongly = 0;
    int rightly = 0;
    for (int replication = 0; replication < 400; ++replication) {
        const Sample few = Sample::of(sound_log(replication, 20, 1));
        wrongly += sd_called_for(normal_family, few, {24, 24}).empty() ? 0 : 1;
        wrongly += sd_called_for(normal_family, few, {}).empty() ? 0 : 1;
        const Sample many = Sample::of(sound_log(replication, 30, 5));
        rightly += sd_called_for(normal_family, many, {5, 12}) == "greater" ? 1 : 0;
        rightly += sd_called_for(normal_family, many, {70, 100}) == "smaller" ? 1 : 0;
    }
    CHECK(wrongly <= 16);
    CHECK(rightly >= 720);
}

TEST_CASE("one failure far below the IR is named, although it flattens the curve") {
    int named = 0;
    for (int replication = 0; replication < 10; ++replication) {
        std::vector<ShotGroup> groups = sound_log(replication, 80, 1);
        groups.push_back({100, 1, 1});
        const std::optional<CurveCheck> check = check_curve(normal_family, Sample::of(groups));
        named +=
            check && !check->unexplained.empty() && check->unexplained.front().group.level == 100 ? 1 : 0;
    }
    CHECK(named >= 8);
}
