#include "tests/scenarios/logs/log_checks.hpp"

using namespace guardsim;
using namespace guardsim::testing;

namespace {

void check_refusal(const std::string& log, const std::vector<std::string>& parts,
                   const LogOptions& options = {}) {
    INFO(log);
    const std::string message = refusal(log, options);
    CHECK(message.starts_with("log: "));
    for (const std::string& part : parts) CHECK_THAT(message, ContainsSubstring(part));
}

const std::string start = "test,energy [J],failed\n1,200.5,0\n";

}  // namespace

TEST_CASE("a row that cannot be read is refused, in the middle and at the end") {
    const std::string rest = GENERATE("", "3,300,1\n");
    const auto with_third_row = [&](const std::string& row) { return start + row + "\n" + rest; };
    for (const std::string level : {"25O", "2O0", "2.5.0", "NaN", "inf", "n/a", "#N/A", "#####", "ca. 250",
                                    ">250", "-250", "1e999", "1e200", "60 m/s"}) {
        check_refusal(with_third_row("2," + level + ",1"), {"row 3", "energy [J]", '"' + level + '"'});
        check_refusal("energy [J],failed\n200,0\n" + level + ",1\n" + rest.substr(rest.empty() ? 0 : 2),
                      {"row 3", level});
    }
    for (const std::string outcome : {"fial", "2", "0.5", "-1", "pass?", "-"}) {
        check_refusal(with_third_row("2,250," + outcome), {"row 3", '"' + outcome + '"', "--failure"});
    }
    for (const std::string row : {"2,,1", "2,250,", "2,250", "2;250;1", "2,250,1,0", "2,25O,fial", "2,2O0,",
                                  "B2,,1", "B2,250,fial", "2,,fial"}) {
        check_refusal(with_third_row(row), {"row 3"});
    }
}

TEST_CASE("a mark that the file does not settle is refused") {
    check_refusal("energy;failed\n950;0\n2,650;1\n", {"row 3", "\"2,650\"", "2650 or 2.65", "--decimal"});
    check_refusal("test;energy;failed\n1.1;2.650;1\n", {"row 2", "--decimal"});
    check_refusal("energy;failed\n200.5;0\n250,5;1\n", {"row 3", "\"250,5\"", "row 2"});
    check_refusal(start, {"row 2", "decimal comma"}, with(&LogOptions::decimal, "comma"));
    check_refusal(start, {"--decimal", "point, comma"}, with(&LogOptions::decimal, "dot"));
}

TEST_CASE("a decimal comma that splits a cell is refused") {
    check_refusal("energy,failed\n200,1,0\n250,0,1\n", {"row 2", "3 cells"});
    check_refusal("energy,failed,remark\n200,1,0,\n250,0,1,\n", {"row 2", "4 cells"});
}

TEST_CASE("quotation marks cannot swallow rows") {
    check_refusal("energy,failed,note\n200,0,\"dent\n250,1,\n", {"row 2", "quotation mark"});
    check_refusal("energy,failed,note\n200,0,\"dent\n250,1,\n300,1,hole of 2\"\n", {"row 2", "250,1,"});
}

TEST_CASE("an aligned row with a cell missing is not shifted") {
    check_refusal("test  energy  failed  series\n1     200     0       1\n2             1       1\n",
                  {"row 3", "energy"});
    check_refusal("test energy failed series\n1 200 0 1\n2 1 1\n", {"row 3", "line up"});
}

TEST_CASE("two candidate columns are refused with the option that chooses") {
    check_refusal("gun energy,screen energy,failed\n200,198,0\n",
                  {"row 1", "gun energy", "screen energy", "--level"});
    check_refusal("energy,cracked,perforated\n200,0,0\n250,1,0\n",
                  {"row 3", "cracked", "perforated", "--outcome"});
    check_refusal("test,energy,thickness,valid\n1,200,4,1\n", {"no outcome", "guard.log_outcome"},
                  with(&LogOptions::key_prefix, "guard.log_"));
    check_refusal("energy,result,chronograph OK\n200,dent,1\n", {"row 2", "dent", "--failure"});
    check_refusal("test,failed\n1,0\n2,1\n", {"no level", "--level"});
    check_refusal(start, {"--outcome", "did you mean \"failed\""}, with(&LogOptions::outcome, "faild"));
}

TEST_CASE("a second table or a change of unit is refused") {
    check_refusal(start + "test,energy [kJ],failed\n2,0.25,1\n", {"row 3", "second header"});
    check_refusal(start + ",kJ,\n2,0.25,1\n", {"row 3", "kJ"});
    check_refusal("1,150,0\n" + start, {"row 1", "above the header"});
}

TEST_CASE("counts that cannot be are refused") {
    check_refusal("energy,shots,failures\n200,5,6\n", {"row 2", "\"6\"", "more failures than the 5 shots"});
    check_refusal("energy,shots,failures\n200,5.5,1\n", {"row 2", "\"5.5\"", "not a count"});
    check_refusal("energy,shots,failures,passes\n200,5,1,3\n", {"row 2", "disagrees"});
    check_refusal("energy,shots,no_failures\n200,5,2\n", {"--failure 1"});
    check_refusal("energy,shots,result\n200,5,1\n", {"--failure 1"});
    check_refusal("energy,shots,failures\n200,0,0\n", {"no shots"});
    check_refusal("stress,N,result\n200,1369000,failure\n", {"row 2", "\"1369000\""});
}

TEST_CASE("a missing or contradicted unit is refused") {
    check_refusal("velocity,failed\n60,1\n", {"row 2", "--unit"}, with(&LogOptions::mass, "0.1"));
    check_refusal("Energies in kJ\nenergy,failed\n2.65,1\n", {"row 1", "--unit kJ"});
    check_refusal("v [m/s],mass,failed\n60,100,1\n", {"row 2", "--mass"});
    check_refusal("energy,failed\n2.65 kJ,1\n2.75,1\n", {"row 3", "--unit"});
    check_refusal(start, {"is in J", "--unit"}, with(&LogOptions::unit, "kJ"));
}

TEST_CASE("the failure option does not hide a slip") {
    check_refusal(start, {"--failure", "no such value"}, with(&LogOptions::failure, "hole"));
    check_refusal("energy,result\n1,dent\n2,hole\n3,hoel\n", {"row 4", "hoel"},
                  with(&LogOptions::failure, "hole"));
    check_refusal("energy,result\n1,1\n2,0\n3,9\n", {"row 4", "\"9\""}, with(&LogOptions::failure, "0"));
    check_refusal("energy,result\n1,n/a\n2,hole\n", {"row 2", "n/a"}, with(&LogOptions::failure, "hole"));
}

TEST_CASE("shorthand that no option reads is refused with what to write instead") {
    check_refusal("height,results\n200,OOOOX\n225,XOOXO\n", {"row 2", "a cell of its own"});
    check_refusal("energy,failures\n200,1 (5)\n225,3 (5)\n", {"row 2", "3/5"});
    check_refusal("energy,passes,failures\n200,|||,|\n225,|,||\n", {"row 2", "in figures"});
    for (const std::string rows :
         {"2,\",1\n", "2,\",1\n3,\",1\n", "2,\"\"\"\",1\n", "2,ditto,1\n", "2,250,''\n"})
        check_refusal(start + rows + "4,300,1\n", {"row 3", "ditto mark"});
    // Taken for quotation marks, these two would make one shot of two.
    check_refusal("panel,energy,failed\nA,200,0\n\",225,0\n\",250,1\n", {"row 3", "ditto mark"});
}

TEST_CASE("a header below the shots is refused with where it belongs") {
    for (const std::string name : {"Height (cm)", "Specimen", ""})
        check_refusal("250,,,X,\n225,,O,,X\n200,O,,,\n" + name + ",1,2,3,4\n", {"row 4", "move it above"});
    check_refusal("200,pass\n250,fail\n225,fail\nenergy,result\n", {"row 4", "move it above"});
    CHECK_THAT(refusal("Panel A\nenergy,failed\n"), !ContainsSubstring("move it"));
}

TEST_CASE("residual speeds alone are refused with what is missing") {
    check_refusal("shot,residual velocity [m/s],result\n1,0,pass\n2,30,fail\n",
                  {"not what struck", "add a column"});
}

TEST_CASE("a failure of the rig is not the outcome") {
    check_refusal("energy,trigger failed,damage\n200,0,dent\n225,1,dent\n250,0,hole\n",
                  {"no outcome", "--outcome damage"});
}

TEST_CASE("a file with no shots is refused") {
    check_refusal("", {"is empty"});
    check_refusal("energy,failed\n", {"no shots"});
}

TEST_CASE("a log may have a million rows and no more") {
    std::string log = "energy,failed\n";
    for (int row = 0; row < 1'000'000; ++row) log += "5,1\n";
    CHECK(read(log).groups == Groups{{5, 1e6, 1e6}});
    CHECK_THAT(refusal(log + "5,1\n"), ContainsSubstring("limit of 1,000,000 rows"));
    CHECK_THAT(refusal(log + log), ContainsSubstring("limit of 1,000,000 rows"));
}
