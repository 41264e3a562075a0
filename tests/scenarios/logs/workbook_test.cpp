#include "tests/scenarios/logs/log_checks.hpp"
#include "tests/support/workbook_bytes.hpp"

using namespace guardsim;
using namespace guardsim::testing;

namespace {

std::string text(const std::string& words) { return "<c t='inlineStr'><is><t>" + words + "</t></is></c>"; }
std::string number(const std::string& digits) { return "<c><v>" + digits + "</v></c>"; }
std::string row(const std::string& cells) { return "<row>" + cells + "</row>"; }
std::string sheet(const std::string& rows) {
    return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>";
}

const std::string header = row(text("energy [J]") + text("failed"));
const std::string shots =
    sheet(header + row(number("950.5") + number("0")) + row(number("1250") + number("0")) +
          row(number("1250") + number("1")) + row(number("2650") + number("1")));

std::string one_shot(const std::string& level) {
    return zipped(workbook_parts({{"Shots", sheet(header + "<row r='7'>" + level + number("1") + "</row>")}},
                                 "<sst/>",
                                 "<s><cellXfs><xf numFmtId='0'/><xf numFmtId='17'/></cellXfs></s>"));
}

}  // namespace

TEST_CASE("shared and rich text, booleans, formulas, sparse cells and prefixes are read") {
    const std::string strings =
        "<x:sst><x:si><x:r><x:t>energy</x:t></x:r><x:r><x:t xml:space='preserve'> [kJ]</x:t></x:r>"
        "<x:rPh><x:t>residual</x:t></x:rPh></x:si><x:si/><x:si><x:t>passed</x:t></x:si></x:sst>";
    const std::string cells = R"(<?xml version="1.0"?><x:worksheet><x:sheetData><!-- <row> -->
        <x:row r="2"><x:c r="B2" t="s"><x:v>0</x:v></x:c><x:c r="AA2" t="s"><x:v>2</x:v></x:c></x:row><x:row r="3"/>
        <x:row r="4"><x:c r="B4"><x:f>A4/1000</x:f><x:v>0.9505</x:v></x:c><x:c r="AA4" t="b"><x:v>1</x:v></x:c></x:row>
        <x:row r="5"><x:c r="B5"><x:v>1.250</x:v></x:c><x:c r="C5"/><x:c r="AA5" t="b"><x:v>1</x:v></x:c></x:row>
        <x:row r="6"><x:c r="B6" t="str"><x:v>1,25</x:v></x:c><x:c r="AA6" t="b"><x:v>0</x:v></x:c></x:row>
        <x:row r="9"><x:c r="B9" t="n"><x:v>2.65</x:v></x:c><x:c r="AA9"><x:v>0</x:v></x:c></x:row>
        </x:sheetData><x:rowBreaks/></x:worksheet>)";
    CHECK(read(zipped(workbook_parts({{"Shots", cells}}, strings))).groups == four_shots);
}

TEST_CASE("the one sheet with a log is found, and several need the option") {
    const std::string cover = sheet(row(text("Report") + number("12")));
    const LoggedShots found =
        read(zipped(workbook_parts({{"Cover", cover}, {"Shots", shots}, {"Empty", sheet("")}})));
    CHECK(found.groups == four_shots);
    CHECK_THAT(joined(found.notes), ContainsSubstring("sheet is \"Shots\""));

    const std::string two =
        zipped(workbook_parts({{"4 mm", sheet(header + row(number("9") + number("1")))}, {"12 mm", shots}}));
    CHECK_THAT(refusal(two), ContainsSubstring("--sheet '4 mm' or --sheet '12 mm'"));
    CHECK(read(two, with(&LogOptions::sheet, "12 MM")).groups == four_shots);
    CHECK(read(two, with(&LogOptions::sheet, "2")).groups == four_shots);
    CHECK_THAT(refusal(two, with(&LogOptions::sheet, "3")), ContainsSubstring("no such sheet"));
}

TEST_CASE("errors, dates and formulas without a value are not levels") {
    CHECK_THAT(refusal(one_shot("<c t='e'><v>#DIV/0!</v></c>")),
               ContainsSubstring("log: sheet \"Shots\": row 7") && ContainsSubstring("#DIV/0!"));
    CHECK_THAT(refusal(one_shot("<c s='1'><v>23774</v></c>")), ContainsSubstring("a date"));
    CHECK_THAT(refusal(one_shot("<c><f>2*3</f><v/></c>")), ContainsSubstring("formula with no saved value"));
}

TEST_CASE("a number format gives a unit, a scale or a date") {
    const auto formatted = [](int id, const std::string& code) {
        const std::string own =
            code.empty() ? "" : "<numFmts><numFmt numFmtId='164' formatCode='" + code + "'/></numFmts>";
        return zipped(workbook_parts(
            {{"Shots",
              sheet(row(text("energy") + text("failed")) + row("<c s='1'><v>2.5</v></c>" + number("1")))}},
            "<sst/>",
            "<s>" + own + "<cellXfs><xf/><xf numFmtId='" + std::to_string(id) + "'/></cellXfs></s>"));
    };
    for (const char* code : {"0.0\" kJ\"", "General\\ \\k\\J", "[Red]#,##0.00\" kJ\";\\-0", "\"kJ \"0.0",
                             "0.0\\ [$kJ-407]", "[&lt;1]0\" J\";0.0\" kJ\"_)"}) {
        INFO(code);
        CHECK(read(formatted(164, code)).groups == Groups{{2500, 1, 1}});
    }
    for (const char* code :
         {"General", "0", "0.00E+00", "[$-409]0.0", "[Magenta]0.0", "#,##0,", "0.000,\" kJ\"", "\"day \"0",
          "_(* #,##0.00_);_(* \\(#,##0.00\\);_(* \"-\"??_);_(@_)"}) {
        INFO(code);
        CHECK(read(formatted(164, code)).groups == Groups{{2.5, 1, 1}});
    }
    for (const char* code : {"[$-409]mmm\\-yy;@", "d/m", "[h]", "mm:ss.0", "[$-F800]dddd\\,\\ mmmm\\ dd",
                             "[$-411]ge", "DD.MM."}) {
        INFO(code);
        CHECK_THAT(refusal(formatted(164, code)), ContainsSubstring("a date"));
    }
    for (const int id : {14, 22, 27, 36, 45, 47, 50, 58, 71, 81})
        CHECK_THAT(refusal(formatted(id, "")), ContainsSubstring("a date"));
    for (const int id : {1, 4, 11, 37, 48, 49}) CHECK(read(formatted(id, "")).groups == Groups{{2.5, 1, 1}});
}

TEST_CASE("a shot that is merged over two rows is one shot, and a hidden one gets a warning") {
    const std::string rows = row(text("energy [J]") + text("failed") + text("witness")) +
                             row(number("200") + number("1") + text("front")) +
                             row("<c/><c/>" + text("back")) + "<row hidden='1'>" + number("150") +
                             number("0") + "</row>";
    const LoggedShots log = read(zipped(
        workbook_parts({{"Shots", "<w>" + rows + "<mergeCell ref='A2:A3'/><mergeCell ref='B2:B3'/></w>"}})));
    CHECK(log.groups == Groups{{150, 1, 0}, {200, 1, 1}});
    CHECK_THAT(joined(log.warnings), ContainsSubstring("hides it: row 4"));
}

TEST_CASE("what a correction strikes out of a cell is not read") {
    const std::string corrected =
        "<c t='inlineStr'><is><r><rPr><strike/></rPr><t>250</t></r><r><t> 255</t></r></is></c>";
    CHECK(read(one_shot(corrected)).groups == Groups{{255, 1, 1}});
}

TEST_CASE("damaged workbooks and other formats are refused") {
    const std::string whole = zipped(workbook_parts({{"Shots", shots}}));
    CHECK_THAT(refusal(whole.substr(0, whole.size() / 2)), ContainsSubstring("cut short"));
    CHECK_THAT(refusal(zipped(workbook_parts({{"Shots", shots.substr(0, shots.rfind("<row>"))}}))),
               ContainsSubstring("cut short"));
    CHECK_THAT(refusal(one_shot("<c t='s'><v>5</v></c>")), ContainsSubstring("text is missing"));
    CHECK_THAT(refusal(one_shot("<c r='ZZZZ7'><v>5</v></c>")), ContainsSubstring("16,384 columns"));
    CHECK_THAT(refusal(zipped({{"readme.txt", "x"}})), ContainsSubstring("not a readable .xlsx"));
    CHECK_THAT(refusal(zipped({{"mimetype", "application/vnd.oasis.opendocument.spreadsheet"}})),
               ContainsSubstring(".ods"));
    CHECK_THAT(refusal("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), ContainsSubstring("cut short"));
}

TEST_CASE("a workbook past 200 MB is refused, also if its directory says less") {
    Parts parts = workbook_parts({{"Shots", ""}});
    parts["xl/worksheets/sheet1.xml"].resize(200'000'001, ' ');
    std::string bytes = zipped(parts);
    CHECK_THAT(refusal(bytes), ContainsSubstring("limit of 200 MB"));

    const std::string true_size = "\x01\xC2\xEB\x0B";  // 200,000,001, lowest byte first
    REQUIRE(bytes.find(true_size) != std::string::npos);
    while (bytes.find(true_size) != std::string::npos) bytes[bytes.find(true_size) + 3] = 0;
    CHECK_THAT(refusal(bytes), ContainsSubstring("limit of 200 MB"));
}
