#include "output/files/checkpoint.hpp"

#include <unistd.h>

#include <fstream>
#include <sstream>

#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE("every flipped bit of a checkpoint, and every cut, is found") {
    const Checkpoint checkpoint(
        std::filesystem::temp_directory_path() / ("guardsim-test-" + std::to_string(getpid())), "seed = 1",
        {});
    StudyState state{3, 64, "open tally", {{0.5, 0.1, 0.4}}, {{1, 2, 3}, {4, 5, 6}}, "tallies"};
    std::string arithmetic = "fused";
    checkpoint.save(state, arithmetic);
    std::ostringstream content;
    content << std::ifstream(checkpoint.path(), std::ios::binary).rdbuf();
    const std::string sound = content.str();
    const auto found_in = [&](const std::string& bytes) {
        std::filesystem::remove(checkpoint.path());
        std::ofstream(checkpoint.path(), std::ios::binary) << bytes;
        return checkpoint.load(state, arithmetic);
    };
    for (std::size_t i = 0; i < sound.size(); ++i) {
        CHECK(found_in(sound.substr(0, i)) == Checkpoint::Found::damaged);
        for (int bit = 0; bit < 8; ++bit) {
            std::string flipped = sound;
            flipped[i] = static_cast<char>(flipped[i] ^ (1 << bit));
            CHECK(found_in(flipped) == Checkpoint::Found::damaged);
        }
    }
    CHECK(found_in(sound) == Checkpoint::Found::ours);
    checkpoint.remove();
}
