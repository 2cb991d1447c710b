// The payload of pose chunks, as docs/proxy-format.md states it.
#pragma once

#include "avcodec/common/range_coder.h"
#include "model/body/model.h"
#include "model/body/pose.h"

namespace dm {

enum class PosePacking : uint8_t {
    predicted, ///< from earlier frames, and range coded
    zlib,      ///< the plain numbers, deflated, as Verlani and Narayanan do
};

/// One end of a stream of poses. A new one starts at each key frame.
class PoseCoder {
public:
    Bytes encode(const Pose& pose, const Model& model, PosePacking packing);
    /// Throws if the payload is malformed.
    const Pose& decode(ByteSpan payload, const Model& model);

private:
    struct ActorHistory {
        uint32_t id = 0;
        std::vector<int32_t> last, change; ///< per channel: the translation, then the angles
        std::vector<uint8_t> error_bits;
    };

    template <class Coder>
    void code_pose(Coder& coder, Pose pose, const Model& model);
    template <class Coder>
    void code_names(Coder& coder, ActorPose& actor, const Model& model);
    template <class Coder>
    void code_channels(Coder& coder, ActorPose& actor, ActorHistory& history);

    Pose last_;
    std::vector<ActorHistory> histories_;
    AdaptiveBit same_actors_;
    AdaptiveNumber sizes_, scale_, shifts_, predictor_;
    std::array<AdaptiveNumber, 13> errors_;
};

} // namespace dm
