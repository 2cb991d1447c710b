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
} DMRig;

static inline const DMView* dm_rig_view(const DMRig* rig, unsigned index)
{
    return (const DMView*)((const uint8_t*)rig + rig->header_size + (size_t)index * rig->view_size);
}

#endif
