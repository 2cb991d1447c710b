// The project's own model file: JSON that holds Model side data exactly. docs/proxy.md describes it.
#pragma once

#include "model/body/model.h"
#include "model/motion/asset.h"

namespace dm {

struct TimedModel {
    double time = 0; ///< from when it holds, in seconds
    Model model;
};

/// In order of time. There is at least one, and the first holds from the start.
using ModelHistory = std::vector<TimedModel>;

/// A .json model file, or any mesh that Assimp reads, which becomes body 0.
ModelHistory import_model(const Asset& asset);

std::string write_model_file(const ModelHistory& history);

} // namespace dm
