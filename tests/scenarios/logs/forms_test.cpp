#include <filesystem>

#include "tests/scenarios/logs/log_checks.hpp"

using namespace guardsim;
using namespace guardsim::testing;

namespace {

void check_four_shots(const std::vector<std::string>& logs, const LogOptions& options = {}) {
    for (const std::string& log : logs) {
        INFO(log);
        LoggedShots shots;
        CHECK_NOTHROW(shots = read(log, options));
        CHECK(shots.groups == four_shots);
        CHECK(shots.unit == "J");
        CHECK(joined(shots.warnings).empty());
    }
}

std::string outcomes(const std::string& header, const std::string& pass, const std::string& failure) {
    return "energy;" + header + "\n950.5;" + pass + "\n1250;" + pass + "\n1250;" + failure + "\n2650;" +
           failure;
}

const std::string clean_rows = "1,950.5,0\n2,1250,0\n3,1250,1\n4,2650,1\n";
const std::string clean = "test,energy [J],failed\n" + clean_rows;

}  // namespace

TEST_CASE("a clean log gives its groups, and says what it took") {
    const LoggedShots shots = read(clean);
    CHECK(shots.groups == four_shots);
    CHECK(shots.unit == "J");
    CHECK_FALSE(shots.grouped);
    CHECK(joined(shots.notes) ==
          "The level is column \"energy [J]\", in J.\n"
          "The outcome is column \"failed\". Failure: \"1\". Pass: \"0\".\n"
          "Not used: column \"test\".\n");
    CHECK(shots.repeat ==
          "--header 1 --rows 2..5 --level 'energy [J]' --unit J --decimal point --outcome failed --failure 1 "
          "--pass 0");
}

TEST_CASE("separators, quotes and line ends change nothing") {
    check_four_shots({
        "energy;failed\r\n2650;1\r\n950.5;0\r\n1250;0\r\n1250;1",
        "energy\tfailed\r950.5\t0\r1250\t0\r1250\t1\r2650\t1\r",
        "sep=;\nenergy, J;failed\n950,5;0\n1250;0\n1250;1\n2650;1\n",
        "energy, J;failed\n950,5;0\n1250,0;0\n1250,0;1\n2650,0;1\n",
        "energy, failed,\n950.5, 0,\n1250, 0,\n1250, 1,\n2650, 1,\n,,\n",
        "energy,note,failed\n950.5,\"a, \"\"b\"\"\nc; d\",0\n1250,5\" off,0\n1250,,1\n\"2650\",,\"1\"\n",
        "| energy | failed |\n|---|---|\n| 950.5 | 0 |\n| 1250 | 0 |\n| 1250 | 1 |\n| 2650 | 1 |\n",
    });
}

TEST_CASE("aligned columns are read, also with empty cells") {
    check_four_shots({
        "test energy [J] failed\n1 950.5 0\n2 1250 0\n3 1250 1\n4 2650 1\n",
        "test energy J failed\n1 950.5 0\n2 1250 0\n3 1250 1\n4 2650 1\n",
        "test\tenergy\tfailed\n1\t\t950.5\t0\n2\t\t1250\t0\n3\t\t1250\t1\n4\t\t2650\t1\n",
        "# energy failed\n950,5 0\n1250,0 0\n1250,0 1\n2650,0 1\n",
        "energy result\n950.5 bulging\n1250 bulging\n1250 through crack\n2650 through crack\n",
        "Tests of 4 May 2024\n\n"
        "Shot  Panel  Impact energy  Result         Remark\n"
        "----  -----  -------------  -------------  ------\n"
        "   1  A              950.5  bulging\n"
        "   2                  1250  bulging        off centre\n"
        "   3  7               1250  through crack\n"
        "   4                  2650  through crack\n"
        "\nSigned on 5 May\n",
    });
}

TEST_CASE("the file as a whole settles its decimal and thousands marks") {
    check_four_shots({
        "energy;failed\n950,5;0\n1.250;0\n1.250;1\n2.650;1\n",
        "energy,failed\n950.5,0\n\"1,250\",0\n\"1,250\",1\n\"2,650\",1\n",
        "energy;failed\n950,5;0\n1 250;0\n1\u202F250,0;1\n2'650;1\n",
        "energy [kJ];failed\n0,9505;0\n1,250;0\n1,250;1\n2,650;1\n",
        "energy,failed\n9.505e2,0.0\n1.25E+03,0.0\n1250.0,1.0\n+2650,1.0\n",
    });
    CHECK(read("energy [kJ];thickness;failed\n2,650;4,1;1\n").groups == Groups{{2650, 1, 1}});
    CHECK(read("energy [kJ],failed\n2.650,1\n").groups == Groups{{2650, 1, 1}});
    const std::string doubtful = "energy;failed\n2,650;1\n";
    CHECK(read(doubtful, with(&LogOptions::decimal, "point")).groups == Groups{{2650, 1, 1}});
    CHECK(read(doubtful, with(&LogOptions::decimal, "Comma")).groups == Groups{{2.65, 1, 1}});
}

TEST_CASE("encodings change nothing") {
    std::string utf16 = "\xFF\xFE";
    for (const char c : clean) utf16 += {c, '\0'};
    check_four_shots({utf16, "\xEF\xBB\xBF" + clean,
                      "Pr\xFC"
                      "fung bei 20 \xB0"
                      "C\n" +
                          clean});
    check_four_shots(
        {"\xC9nergie (J);R\xE9sultat\n950,5;r\xE9ussi\n1250;r\xE9ussi\n1250;\xE9"
         "chec\n2650;\xE9"
         "chec\n"});
}

TEST_CASE("titles, comments, units, repeated headers and footers change nothing") {
    check_four_shots({
        "Impact energy,Results,\n,,\nOperator,Smith\nThickness,4,mm\n" + clean,
        "# energy in J, failed = 1\n" + clean + "# end\n",
        "test,energy,failed\n# energy in J, failed as seen\n-,J,-\n" + clean_rows,
        " TEST , Energy  [ J ] ,FAILED \n\n" + clean_rows,
        "#,energy,failed\n#1,950.5,0\n#2,1250,0\n#3,1250,1\n#4,2650,1\n",
        "test,energy,failed\n1,950.5,0\n2,1250,0\nPage 2\ntest,energy,failed\n3,1250,1\n4,2650,1\n",
        clean + "Total,6100.5,2\nMean,1525.1,0.5\nIR50,1250\nDate,2024-05-04,Berlin\n4,,\n",
        clean + ",,2\n",
        outcomes("failed", "0", "1") + "\nn = 4\nIR50;1250\n4 shots",
        "```csv\n" + clean + "```\n",
        "operator,energy,failed\nMax,950.5,0\nMax,1250,0\nMax,1250,1\nMax,2650,1\n",
    });
    check_four_shots({"950.5,0\n1250,0\n1250,1\n2650,1\n"}, with(&LogOptions::unit, "J"));
}

TEST_CASE("a last shot with a name in place of its number is no footer") {
    CHECK(read("no,energy,result\n1,200,P\n2,250,F\nretest,250,P\n").groups ==
          Groups{{200, 1, 0}, {250, 2, 1}});
    CHECK(read("no,energy,shots,failures\n1,250,5,1\nretest,250,5,3\n").groups == Groups{{250, 10, 4}});
}

TEST_CASE("rows that are left out are named") {
    const LoggedShots shots = read("Panel A\n" + clean + "#5,3000,1\nSigned,Smith\n");
    CHECK(shots.groups == four_shots);
    CHECK_THAT(joined(shots.notes),
               ContainsSubstring("row 1 (\"Panel A\")") && ContainsSubstring("row 8 (\"Signed | Smith\")"));
    CHECK_THAT(joined(shots.warnings), ContainsSubstring("reads as a shot: row 7"));
}

TEST_CASE("the unit may be in the header, below it, in the cells or in an option") {
    const std::string kilojoules = ";failed\n0.9505;0\n1.25;0\n1.25;1\n2.65;1\n";
    for (const char* header :
         {"Energy (kJ)", "energy_kJ", "E [kJ]", "ImpactEnergyKJ", "energykJ", "energy in kJ", "E / kJ",
          "Energy (measured) [kJ]", "Aufprallenergie [kJ]", "level [kJ]", "\"energy\n(kJ)\""}) {
        check_four_shots({header + kilojoules});
    }
    check_four_shots({"energy" + kilojoules}, with(&LogOptions::unit, "kJ"));
    check_four_shots({"energy;failed\n[kJ];\n0.9505;0\n1.25;0\n1.25;1\n2.65;1\n",
                      "energy;failed\nkJ;yes/no\n0.9505;0\n1.25;0\n1.25;1\n2.65;1\n",
                      "energy;unit;failed\n950.5;J;0\n1.25;kJ;0\n1250;J;1\n2.65;kJ;1\n",
                      "energy;failed\n950.5J;0\n1.25 kJ;0\n1250 J;1\n2.65kJ;1\n"});
}

TEST_CASE("speeds become energies with a mass") {
    // 0.1 kg at 60 m/s has 180 J, and at 100 ft/s = 30.48 m/s has 46.45152 J.
    const LogOptions mass = with(&LogOptions::mass, "0.1");
    const auto energy = [](std::string_view log, const LogOptions& options) {
        return read(log, options).groups[0].level;
    };
    CHECK_THAT(energy("velocity_m_s,failed\n60,1\n", mass), WithinRel(180.0, 1e-12));
    CHECK_THAT(energy("v [ft/s],failed\n100,1\n", mass), WithinRel(46.45152, 1e-12));
    CHECK_THAT(energy("speed,failed\n100 fps,1\n", mass), WithinRel(46.45152, 1e-12));
    CHECK_THAT(energy("mass [g],v (m/s),panel mass [kg],failed\n100,60,2,1\n", {}), WithinRel(180.0, 1e-12));
    CHECK_THAT(energy("m [kg],impact velocity [m/s],residual velocity [m/s],failed\n0.1,60,9,1\n", {}),
               WithinRel(180.0, 1e-12));
    CHECK(energy("v [m/s],E [J],absorbed energy [J],failed\n60,175,90,1\n", mass) == 175);
}

TEST_CASE("other levels stand as they are, and the notes say so") {
    const auto [header, unit] = GENERATE(table<std::string, std::string>({{"v [ft/s]", "ft/s"},
                                                                          {"drop height (mm)", "mm"},
                                                                          {"stress_MPa", "MPa"},
                                                                          {"energy [J/mm]", "J/mm"},
                                                                          {"level", ""}}));
    const LoggedShots shots = read(header + ",failed\n215.7,1\n");
    CHECK(shots.groups == Groups{{215.7, 1, 1}});

    CHECK(shots.unit == unit);
    CHECK_THAT(joined(shots.notes), ContainsSubstring("stand"));
}

TEST_CASE("grouped counts give the groups of single shots") {
    const std::vector<std::string> logs{
        "energy,shots,failures\n950.5,1,0\n1250,2,1\n2000,0,0\n2650,1,1\nTotal,4,2\n",
        "energy,No. of shots,No. failed,failure rate\n950.5,1,0,0\n1250,2,1,0.5\n2650,1,1,1\n",
        "energy,shots per level,failures\n950.5,1,0\n1250,2,1\n2650,1,1\nAll,4,2\n",
        "energy,n,passes\n950.5,1,1\n1250,2,1\n2650,1,0\n",
        "energy,passes,failures\n950.5,1,0\n1250,1,1\n2650,0,1\n",
    };
    check_four_shots(logs);
    for (const std::string& log : logs) CHECK(read(log).grouped);
    CHECK(read("energy,result,count\n200,pass,5\n200,fail,2\n").groups == Groups{{200, 7, 2}});
    CHECK(read("energy,shots,failures\n1,1,0\n2,2,1\n3,3,1\n").groups ==
          Groups{{1, 1, 0}, {2, 2, 1}, {3, 3, 1}});
}

TEST_CASE("a column that numbers the shots does not count them") {
    for (const std::string name : {"shot", "Shot No.", "n", "shots"})
        check_four_shots({std::string(name).append(",energy,failed\n").append(clean_rows)});
}

TEST_CASE("outcome words, headers and legends give the polarity") {
    check_four_shots({
        outcomes("failed", "No", "YES"),
        outcomes("perforated", "false", "True"),
        outcomes("result", "Pass", "FAIL"),
        outcomes("damage", "Bulging", "through-crack"),
        outcomes("result", "PP", "CP"),
        outcomes("comment", "Run-out", "Failure"),
        outcomes("result", "P", "F"),
        outcomes("result", "NP", "P"),
        outcomes("passed", "1", "0"),
        outcomes("Survived?", "y", "n"),
        outcomes("held", "T", "F"),
        outcomes("failed (0 = yes)", "1", "0"),
        outcomes("result;status;crack (mm)", "pass;ok;0", "fail;ok;30"),
        outcomes("passed", "pass", "fail"),
        outcomes("not perforated", "1", "0"),
        outcomes("no_failure", "1", "0"),
        outcomes("Bestanden", "ja", "nein"),
        outcomes("result", "0", "1"),
        outcomes("result (1 = pass)", "1", "0"),
        outcomes("result (\u2713 = perforated)", "\u2717", "\u2713"),
        outcomes("outcome [fail=0]", "1", "0"),
        "# 0 = through crack, 1 = bulging\n" + outcomes("result", "1", "0"),
        outcomes("passed;failed", "1;0", "0;1"),
        outcomes("result;perforated", "NP;0", "P;1"),
    });
}

TEST_CASE("the failure option settles the rest") {
    check_four_shots({outcomes("result", "1", "0"), outcomes("failed", "yes", "no")},
                     with(&LogOptions::failure, "0"));
    check_four_shots({outcomes("result", "dent", "Hole")}, with(&LogOptions::failure, "hole"));
    CHECK(read("energy,result\n1,dent\n2,hole\n3,split\n", with(&LogOptions::failure, "hole,split")).groups ==
          Groups{{1, 1, 0}, {2, 1, 1}, {3, 1, 1}});
}

TEST_CASE("failures that fall as the level rises get a warning that names the option") {
    const LoggedShots shots = read(outcomes("result", "1", "0"), with(&LogOptions::key_prefix, "guard.log_"));
    CHECK_THAT(joined(shots.notes), ContainsSubstring("does not say"));
    CHECK_THAT(joined(shots.warnings), ContainsSubstring("guard.log_failure = \"0\""));
}

TEST_CASE("a level far from the others gets a warning") {
    CHECK_THAT(joined(read(clean + "5,\"213,300\",1\n").warnings), ContainsSubstring("row 6 is far"));
}

TEST_CASE("tally marks get a warning, and an ordinary eleven does not") {
    const auto warnings = [](const std::string& log) { return joined(read(log).warnings); };
    for (const char* log : {"energy,passes,failures\n200,11,\n225,1,1\n250,,11\n",
                            "energy,shots,failures\n200,11111,0\n225,1111,2\n250,111,3\n",
                            "energy,result,count\n200,pass,|||\n225,pass,|\n225,fail,||\n"})
        CHECK_THAT(warnings(log), ContainsSubstring("tally marks"));
    CHECK(warnings("energy,shots,failures\n200,12,0\n225,12,1\n250,12,11\n").empty());
    CHECK(warnings("energy,shots,failures\n200,11,0\n225,11,4\n250,11,11\n").empty());
}

TEST_CASE("two marks in one column of a chart get a warning") {
    CHECK_THAT(joined(read("height,1,2,3,4,5\n250,,,X,,\n225,,O,,X,\n200,O,,O,,O\n").warnings),
               ContainsSubstring("more than one mark in column \"3\"") && ContainsSubstring("row 4"));
    CHECK(read("height,1,2,3,4,5\n250,X,,,,\n225,O,X,O,X,X\n200,O,,,,\n").warnings.empty());
}

TEST_CASE("failures of an unknown thing are doubted unless they rise with the level") {
    const std::string log = "energy,sensor failed\n200,0\n225,1\n250,0\n225,0\n250,1\n275,0\n200,0\n";
    CHECK_THAT(joined(read(log).warnings), ContainsSubstring("hardly rise"));
    CHECK(read(log, with(&LogOptions::outcome, "sensor failed")).warnings.empty());
    check_four_shots({outcomes("visor failed", "0", "1"), outcomes("result;trigger failed", "P;0", "F;0")});
}

TEST_CASE("a plain mass is doubted if a title gives another") {
    const auto warnings = [](const std::string& title, const std::string& mass,
                             const LogOptions& options = {}) {
        return joined(
            read(title + "\n\nv [m/s]," + mass + ",failed\n460,2.4,0\n480,2.4,1\n", options).warnings);
    };
    for (const std::string title : {"Threat: 1.1 g FSP", "FSP (1.1g)", "Fragment,1.1,g"})
        CHECK_THAT(warnings(title, "weight [kg]"), ContainsSubstring("--mass 0.0011."));
    CHECK(warnings("Threat: 1.1 g FSP", "weight [kg]", with(&LogOptions::mass, "0.0011")).empty());
    CHECK(warnings("Threat: 2.5 kg", "weight [kg]").empty());
    CHECK(warnings("Panel: 3 kg", "mass [g]").empty());
    CHECK(warnings("Clay: 80 kg", "bullet mass [g]").empty());
}

TEST_CASE("a mass is not offered as the outcome") {
    CHECK_THAT(refusal("v [m/s],mass [kg],contained\n60,0.1,yes\n70,0.1,no\n"),
               ContainsSubstring("--outcome contained") && !ContainsSubstring("mass"));
}

TEST_CASE("a no in brackets marks a void shot") {
    check_four_shots({"energy,failed,valid\n950.5,0,yes\n1250,0,yes\n900,1,(no)\n1250,1,yes\n2650,1,yes\n"});
}

TEST_CASE("a scenario is advised of several filters in one list") {
    const std::string log = "shot,energy,failed\n1,200,0\n2*,225,0\n3,250,1\n4*,225,1\n5,200,0\n";
    CHECK_THAT(joined(read(log).warnings), ContainsSubstring("--where 'shot!=2*' --where 'shot!=4*'."));
    CHECK_THAT(joined(read(log, with(&LogOptions::key_prefix, "guard.log_")).warnings),
               ContainsSubstring(R"(guard.log_where = ["shot!=2*", "shot!=4*"].)"));
}

TEST_CASE("neither the days of a test nor a shot that is left out make series") {
    // The halves differ at p = 0.1 or so.
    const auto halves = [](const std::string& column) {
        return "energy,failed," + column +
               "\n1,0,a\n2,1,a\n2,0,a\n3,1,a\n3,1,a\n2,1,a\n"
               "2,0,b\n3,1,b\n2,0,b\n3,0,b\n4,1,b\n2,1,b\n3,0,b\n";
    };
    CHECK_THAT(joined(read(halves("lot")).warnings), ContainsSubstring("may differ"));
    CHECK(read(halves("date")).warnings.empty());
    CHECK_THAT(joined(read(halves("lot"), with(&LogOptions::by, "lot")).notes),
               ContainsSubstring("series are named in column \"lot\""));

    const auto parted = [](const std::string& row) {
        return joined(read("energy,failed\n1,0\n2,1\n1,0\n2,1\n" + row + "\n3,0\n4,1\n3,0\n4,1\n").warnings);
    };
    CHECK_THAT(parted(""), ContainsSubstring("gaps split"));
    CHECK_THAT(parted("#2,1"), ContainsSubstring("as a comment") && !ContainsSubstring("gaps split"));
}

TEST_CASE("columns can be chosen by name or by number") {
    const std::string log = "x,Energy B [J],y,z\n1,950.5,0,1\n2,1250,0,1\n3,1250,1,1\n4,2650,1,1\n";
    check_four_shots({log}, with(&LogOptions::level, "energy b", with(&LogOptions::outcome, "Y")));
    check_four_shots({log}, with(&LogOptions::level, "2", with(&LogOptions::outcome, "3")));
}

TEST_CASE("levels are given in the unit that is wanted") {
    const auto level = [](const std::string& log, const std::string& unit, LogOptions options = {}) {
        options.to = unit;
        const LoggedShots shots = read(log, options);
        CHECK(shots.unit == unit);
        return shots.groups[0].level;
    };
    CHECK(level("v [ft/s],mass [g],failed\n100,8,1\n", "m/s") == 30.48);
    CHECK(level("E [J],v [m/s],failed\n7,30.48,1\n", "ft/s") == 100);
    CHECK(level("speed,failed\n400,1\n", "m/s") == 400);
    CHECK(level("energy,failed\n250,1\n", "kJ") == 0.25);
    CHECK_THAT(level("E [J],mass [g],failed\n180,100,1\n", "km/s"), WithinRel(0.06, 1e-12));
    CHECK_THAT(level("E [J],failed\n180,1\n", "m/s", with(&LogOptions::rig_mass, 0.1)),
               WithinRel(60.0, 1e-12));
    CHECK(level("E [J],height [mm],failed\n7,250,1\n", "cm") == 25);
    CHECK(level("height [mm],dart mass [kg],failed\n660,0.25,1\n", "g") == 250);
    CHECK(level("dose [Gy],failed\n3,1\n", "Gy") == 3);
    CHECK_THAT(joined(read("height,failed\n25,1\n", with(&LogOptions::to, "cm")).notes),
               ContainsSubstring("taken to be in cm"));

    CHECK_THAT(refusal("E [J],failed\n180,1\n", with(&LogOptions::to, "m/s")), ContainsSubstring("--mass"));
    for (const std::string header : {"E [J]", "energy", "load [kN]", "dose [Gy]", "speed"})
        CHECK_THAT(refusal(header + ",failed\n180,1\n", with(&LogOptions::to, "cm")),
                   ContainsSubstring("not in cm"));
}

TEST_CASE("the two outside logs are read") {
    SKIP_UNLESS(std::filesystem::exists("../shared/data/shield-shots.csv"), "../shared/data is absent");
    const auto totals = [](const LoggedShots& log) {
        ShotGroup sum{log.groups[0].level, 0, 0};
        for (const ShotGroup& group : log.groups)
            sum = {sum.level, sum.shots + group.shots, sum.failures + group.failures};
        return sum;
    };
    const LoggedShots staircase = read_shot_log("../shared/data/staircase-words.csv", {});
    CHECK(totals(staircase) == ShotGroup{284.39285, 30, 22});
    CHECK(staircase.unit == "Mpa");
    const LoggedShots shield =
        read_shot_log("../shared/data/shield-shots.csv",
                      with(&LogOptions::level, "velocity", with(&LogOptions::outcome, "perforated_class")));
    CHECK(totals(shield) == ShotGroup{2.18, 110, 45});
    CHECK(shield.unit == "km/s");
}
