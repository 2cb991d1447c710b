// Fits the studio with sensor noise on, and prints for each frame: found, joint error (mm), flipped, CPU time (ms).
// Usage: bench_fit_studio depth|room|color VIEWS START FRAMES STEP [MODEL [MOTION]]
// START and STEP are seconds. A STEP of 1 or more makes every frame a first fit.
#include "tests/support/fit_trial.h"

#include <cstdio>
#include <ctime>

namespace {

dm::StudioSettings studio_of(const std::vector<std::string>& words)
{
    dm::StudioSettings studio;
    studio.views = std::stoi(words.at(2));
    studio.color = studio.backdrop = words[1] == "color";
    studio.scenery = words[1] == "room" ? dm::Scenery::room : dm::Scenery::none;
    studio.sensor.noise = dm::SensorNoise::time_of_flight;
    if (studio.color)
        studio.size = {320, 288};
    studio.cast.model = words.size() > 6 ? words[6] : "";
    studio.cast.motion = words.size() > 7 ? words[7] : "";
    return studio;
}

void run(const std::vector<std::string>& words)
{
    const dm::StudioSettings studio = studio_of(words);
    const double start = std::stod(words.at(3));
    const int frames = std::stoi(words.at(4));
    const float step = std::stof(words.at(5));
    dm::test::FitTrial trial(studio);
    for (int frame = 0; studio.color && frame < std::min(frames, 45); ++frame) {
        trial.film(start + static_cast<float>(frame) * step);
        trial.preview(step);
    }
    for (int frame = 0; frame < frames; ++frame) {
        trial.film(start + static_cast<float>(frame) * step);
        if (step >= 1)
            trial.restart();
        const std::clock_t before = std::clock();
        const dm::fit::Result result = trial.fit(step);
        const double milliseconds = 1000.0 * static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
        const dm::test::FitScore score = trial.score(result);
        std::printf("%d %.1f %d %.2f\n", score.found, 1000 * score.joint_error, score.flipped, milliseconds);
    }
}

} // namespace

int main(int count, char** arguments)
{
    try {
        run({arguments, arguments + count});
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
}
