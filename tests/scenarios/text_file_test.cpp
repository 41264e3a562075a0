#include "scenarios/text_file.hpp"

#include "tests/support/catch.hpp"

using namespace guardsim;
using namespace std::string_literals;

TEST_CASE("every encoding gives the same UTF-8") {
    const std::string bytes =
        GENERATE("H\xC3\xB6he\n"s, "\xEF\xBB\xBFH\xC3\xB6he\n"s, "H\xF6he\n"s, "H\xF6he\r\n\x1A"s,
                 "\xFF\xFEH\0\xF6\0h\0e\0\n\0"s, "\xFE\xFF\0H\0\xF6\0h\0e\0\n"s, "H\0\xF6\0h\0e\0\n\0"s,
                 "\0H\0\xF6\0h\0e\0\n"s, "\xFF\xFE\0\0H\0\0\0\xF6\0\0\0h\0\0\0e\0\0\0\n\0\0\0"s);
    CHECK(decode_text(bytes, "file") == "H\xC3\xB6he\n");
}

TEST_CASE("every line end becomes one line feed") {
    CHECK(decode_text("a\r\nb\rc\nd\r\r\ne\r\rf\r", "file") == "a\nb\nc\nd\ne\n\nf\n");
    CHECK(decode_text("", "file").empty());
}

TEST_CASE("a stray byte in a file marked as UTF-8, binary data and half a character are refused") {
    CHECK_THROWS_WITH(decode_text("\xEF\xBB\xBFH\xF6he", "file"),
                      "file: is not text in UTF-8; line 1 is the first that is not UTF-8");
    CHECK_THROWS_WITH(decode_text("binary\0data"s, "file"), ContainsSubstring("is not text"));
    CHECK_THROWS_WITH(decode_text("\xFF\xFEH\0i"s, "file"), ContainsSubstring("UTF-16LE"));
}

TEST_CASE("a missing file, a folder and a file past its limit are refused by name") {
    CHECK_THROWS_WITH(read_bytes("no-such-file", 10, "a log"),
                      ContainsSubstring("no-such-file: cannot be read"));
    CHECK_THROWS_WITH(read_bytes("tests", 10, "a log"), "tests: is a folder, not a log");
    CHECK_THROWS_WITH(read_bytes("CMakeLists.txt", 10, "a log"), ContainsSubstring("larger than the limit"));
    CHECK(read_bytes("CMakeLists.txt", 1'000'000, "a log").starts_with("cmake_minimum_required"));
}

TEST_CASE("an assumed encoding is named, with the line that is not UTF-8") {
    CHECK_THAT(
        *encoding_warning("H\xC3\xB6he\r\nb\r5 \xB5m\nd"),
        ContainsSubstring("line 3 is not UTF-8") && ContainsSubstring("Windows-1252, which gives \"5 µm\""));
    CHECK(!encoding_warning("H\xC3\xB6he"));
    CHECK(!encoding_warning("\xFF\xFEH\0\xF6\0"s));
}
