// Formats that are rows of numbers.

#include "model/calibration/readers.h"

namespace dm::calibration {
namespace {

std::string place_of(const TextLine& line, const char* what)
{
    return concat(line.file, ":", line.number, ": ", what);
}

/// Takes `rows` lines of `columns` numbers off the front. There must be a line to start from.
std::vector<double> take_rows(Lines& lines, size_t rows, size_t columns, const char* what)
{
    std::vector<double> values;
    for (const TextLine& line : lines.first(std::min(rows, lines.size()))) {
        const std::vector<double> row = line.values(0, line.words.size());
        if (row.size() != columns)
            line.fail("the line has ", row.size(), " numbers, expected ", columns, " for ", what);
        values.insert(values.end(), row.begin(), row.end());
    }
    lines = lines.subspan(rows);
    return values;
}

void require_lines(Lines lines, size_t count, const char* what)
{
    if (lines.size() < count)
        lines.back().fail("the file ends after ", lines.size(), " of the ", count, " lines of ", what);
}

} // namespace

Calibration read_msr(Lines lines)
{
    std::vector<Entry> entries;
    while (!lines.empty()) {
        require_lines(lines, 8, "an MSR camera");
        Entry& entry = entries.emplace_back();
        entry.name = number_text(take_rows(lines, 1, 1, "the camera's number"));
        set_lens(entry, first_values<9>(take_rows(lines, 3, 3, "a row of K")), {});
        entry.intrinsics = Intrinsics::bottom_up;
        entry.camera.distortion = first_values<DM_DISTORTION_TERMS>(take_rows(lines, 1, 2, "the distortion"));
        const std::string place = place_of(lines[0], "the matrix");
        set_pose(entry, Motion::from_rows(take_rows(lines, 3, 4, "a row of R and t")), place);
        if (!lines.empty() && lines[0].words.size() == 4)
            take_rows(lines, 1, 4, "the matrix's last row");
    }
    return make_calibration("MSR", std::move(entries));
}

Calibration read_bare_matrix(Lines lines, const Origin& origin)
{
    std::vector<double> K;
    for (const TextLine& line : lines)
        for (size_t index = 0; index < line.words.size(); ++index)
            K.push_back(line.value(index));
    if (K.size() == 16 && K[3] == 0 && K[7] == 0 && K[11] == 0)
        K = std::vector{K[0], K[1], K[2], K[4], K[5], K[6], K[8], K[9], K[10]};
    if (K.size() != 9)
        lines.back().fail("this is not a known calibration: it has ", K.size(),
                          " numbers, expected the 9 of a 3x3 matrix");
    if (K[2] == 0 && K[5] == 0 && K[6] != 0 && K[7] != 0) {
        origin.options.warn(origin.file + ": the matrix has its centre in the last row, so it is read transposed");
        K = transposed(K, 3);
    }
    if (K[6] != 0 || K[7] != 0)
        lines.back().fail("the matrix ends with ", K[6], " ", K[7], " ", K[8], ", expected the 0 0 1 of intrinsics");
    Entry entry;
    set_lens(entry, first_values<9>(K), {});
    return make_calibration("3x3 matrix", {entry});
}

Calibration read_open3d_log(Lines lines)
{
    std::vector<Entry> entries;
    while (!lines.empty()) {
        require_lines(lines, 5, "an Open3D pose");
        take_rows(lines, 1, 3, "the head of a pose");
        const std::string place = place_of(lines[0], "the matrix");
        set_pose(entries.emplace_back(), Motion::from_rows(take_rows(lines, 4, 4, "a row of a pose")).inverse(), place);
    }
    return make_calibration("Open3D log", std::move(entries));
}

Calibration read_tum(Lines lines)
{
    std::vector<Entry> entries;
    while (!lines.empty()) {
        const TextLine& line = lines[0];
        const std::vector<double> v = take_rows(lines, 1, 8, "timestamp tx ty tz qx qy qz qw");
        if (!entries.empty() && v[0] < entries.back().time)
            line.fail("the time ", line.words[0], " is before that of the line above, expected rising times");
        Entry& entry = entries.emplace_back();
        entry.time = v[0];
        const Motion camera_to_world{rotation_from_quaternion(v[7], v[4], v[5], v[6]), {v[1], v[2], v[3]}};
        set_pose(entry, camera_to_world.inverse(), place_of(line, "the quaternion"));
    }
    Calibration calibration = make_calibration("TUM", std::move(entries), true);
    calibration.is_timed = true;
    return calibration;
}

} // namespace dm::calibration
