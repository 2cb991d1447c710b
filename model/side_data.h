/* The layout of depthmovie's frame and packet side data. Installed as <depthmovie/side_data.h>.
 *
 * Structs only ever grow at their end, so reach array entries through the accessors below.
 * Lengths are metres. Camera axes are x right, y down, z forward; pixel centres are at integers. */
#ifndef DEPTHMOVIE_SIDE_DATA_H
#define DEPTHMOVIE_SIDE_DATA_H

#include <stddef.h>
#include <stdint.h>

#define DM_NAME_SIZE 64
#define DM_MAX_INVALID_VALUES 8
#define DM_DISTORTION_TERMS 12

typedef struct DMCamera {
    int32_t width, height;                  /* the image that K describes */
    double K[9];                            /* row-major; any invertible matrix */
    double R[9], t[3];                      /* world to camera */
    double distortion[DM_DISTORTION_TERMS]; /* OpenCV's k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 */
} DMCamera;

enum DMViewFlags {
    DM_VIEW_HAS_CAMERA = 1,
    DM_VIEW_MISSING = 2, /* no picture at this instant: the rectangle is invalid or black */
};

typedef struct DMView {
    char name[DM_NAME_SIZE];     /* UTF-8, zero-terminated */
    int32_t x, y, width, height; /* where the view is in the frame */
    uint32_t flags;              /* DMViewFlags */
    uint32_t reserved;
    DMCamera camera;
} DMView;

enum DMContent { DM_CONTENT_DEPTH, DM_CONTENT_COLOR, DM_CONTENT_MASK, DM_CONTENT_ATLAS };

enum DMDepthMapping {
    DM_DEPTH_LINEAR,          /* camera z = code * depth_unit */
    DM_DEPTH_INVERSE_Z,       /* linear in 1/z: code 0 is depth_far, the largest code depth_near */
    DM_DEPTH_INVERSE_WORLD_Z, /* the same, for the point's world z */
};

/* AV_FRAME_DATA_CAMERA_RIG and AV_PKT_DATA_CAMERA_RIG: this header, then view_count views. */
typedef struct DMRig {
    uint32_t header_size, view_size, view_count;
    int32_t frame_width, frame_height; /* if the frame's size differs, the rig is stale */
    uint32_t content;                  /* DMContent */
    uint32_t depth_mapping;            /* DMDepthMapping */
    uint32_t invalid_count;
    uint16_t invalid[DM_MAX_INVALID_VALUES]; /* codes that mean "no measurement" */
    double depth_unit, depth_near, depth_far;
    /* Inverse mappings after the depthreshape filter; otherwise all 0. With k from 0 at depth_far to 1 at depth_near,
     * code / largest code = depth_floor + (1 - depth_floor) (depth_alpha k^2 + (1 - depth_alpha) k). */
    double depth_alpha, depth_floor;
    uint32_t depth_was_linear; /* 1 if undoing it gives codes of depth_unit */
    uint32_t reserved;
} DMRig;

static inline const DMView* dm_rig_view(const DMRig* rig, unsigned index)
{
    return (const DMView*)((const uint8_t*)rig + rig->header_size + (size_t)index * rig->view_size);
}

/* The proxy's numbers are fixed point, so that codecs carry them exactly. */
#define DM_METRE 65536 /* a length of one metre */
#define DM_TURN 65536  /* an angle of 360 degrees */
#define DM_SCALE_ONE 65536
#define DM_SHAPE_ONE 4096
#define DM_WEIGHT_ONE 256
#define DM_INFLUENCES 4

typedef struct DMJointPose {
    char name[DM_NAME_SIZE];
    int16_t angles[3]; /* heading, pitch, roll: the joint turns by Ry(heading) Rx(pitch) Rz(roll) in its parent */
    int16_t reserved;
} DMJointPose;

typedef struct DMActorPose {
    uint32_t id;            /* the DMBody with this id; if there is none, the built-in body in its default shape */
    int32_t translation[3]; /* where joint 0 is in the world */
    int32_t scale;
    uint32_t joint_count, joints_offset; /* offsets are bytes from the start of the side data */
} DMActorPose;

/* AV_FRAME_DATA_PROXY_POSE and AV_PKT_DATA_PROXY_POSE: this header, then actor_count actors, then their joints. */
typedef struct DMPose {
    uint32_t header_size, actor_size, joint_size, actor_count;
} DMPose;

static inline const DMActorPose* dm_pose_actor(const DMPose* pose, unsigned index)
{
    return (const DMActorPose*)((const uint8_t*)pose + pose->header_size + (size_t)index * pose->actor_size);
}

static inline const DMJointPose* dm_pose_joint(const DMPose* pose, const DMActorPose* actor, unsigned index)
{
    return (const DMJointPose*)((const uint8_t*)pose + actor->joints_offset + (size_t)index * pose->joint_size);
}

/* The built-in body's proportions, each a factor on the default. */
enum DMShape {
    DM_SHAPE_TORSO_LENGTH,
    DM_SHAPE_NECK_LENGTH,
    DM_SHAPE_HEAD_LENGTH,
    DM_SHAPE_SHOULDER_WIDTH,
    DM_SHAPE_HIP_WIDTH,
    DM_SHAPE_UPPER_ARM_LENGTH,
    DM_SHAPE_FOREARM_LENGTH,
    DM_SHAPE_HAND_LENGTH,
    DM_SHAPE_THIGH_LENGTH,
    DM_SHAPE_SHIN_LENGTH,
    DM_SHAPE_FOOT_LENGTH,
    DM_SHAPE_HEAD_GIRTH,
    DM_SHAPE_CHEST_GIRTH,
    DM_SHAPE_WAIST_GIRTH,
    DM_SHAPE_HIP_GIRTH,
    DM_SHAPE_TORSO_DEPTH,
    DM_SHAPE_UPPER_ARM_GIRTH,
    DM_SHAPE_FOREARM_GIRTH,
    DM_SHAPE_THIGH_GIRTH,
    DM_SHAPE_SHIN_GIRTH,
    DM_SHAPE_COUNT
};

typedef struct DMJoint {
    char name[DM_NAME_SIZE];
    int32_t parent;      /* -1 for joint 0, else an earlier joint */
    int32_t position[3]; /* at rest, in the mesh's axes */
} DMJoint;

typedef struct DMVertex {
    int32_t position[3];
    uint16_t joints[DM_INFLUENCES];
    uint16_t weights[DM_INFLUENCES]; /* they add up to DM_WEIGHT_ONE */
} DMVertex;

enum DMBodyKind { DM_BODY_BUILT_IN, DM_BODY_MESH };

typedef struct DMBody {
    uint32_t id;
    uint32_t kind;                 /* DMBodyKind */
    int32_t shape[DM_SHAPE_COUNT]; /* for the built-in body, whose counts below are 0 */
    uint32_t joint_count, joints_offset;
    uint32_t vertex_count, vertices_offset;
    uint32_t triangle_count, triangles_offset; /* three uint32_t vertex numbers each */
} DMBody;

/* AV_FRAME_DATA_PROXY_MODEL and AV_PKT_DATA_PROXY_MODEL: this header, then body_count bodies, then their arrays. */
typedef struct DMModel {
    uint32_t header_size, body_size, joint_size, vertex_size, body_count;
} DMModel;

static inline const DMBody* dm_model_body(const DMModel* model, unsigned index)
{
    return (const DMBody*)((const uint8_t*)model + model->header_size + (size_t)index * model->body_size);
}

static inline const DMJoint* dm_model_joint(const DMModel* model, const DMBody* body, unsigned index)
{
    return (const DMJoint*)((const uint8_t*)model + body->joints_offset + (size_t)index * model->joint_size);
}

static inline const DMVertex* dm_model_vertex(const DMModel* model, const DMBody* body, unsigned index)
{
    return (const DMVertex*)((const uint8_t*)model + body->vertices_offset + (size_t)index * model->vertex_size);
}

static inline const uint32_t* dm_model_triangle(const DMModel* model, const DMBody* body, unsigned index)
{
    return (const uint32_t*)((const uint8_t*)model + body->triangles_offset) + (size_t)index * 3;
}

#endif
