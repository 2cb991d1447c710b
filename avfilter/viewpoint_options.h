/* The options of every filter that draws from a chosen viewpoint. avfilter/viewpoint_control.h evaluates them. */
#pragma once

/* Strings are NULL, and the size is 0x0, unless the user set them. */
typedef struct DMViewpointOptions {
    char *view, *yaw, *pitch, *distance, *path, *subject, *up;
    int width, height;
} DMViewpointOptions;

#define DM_VIEWPOINT_TEXT(name, help, base)                                                                            \
    {                                                                                                                  \
#name, help, (base) + offsetof(DMViewpointOptions, name), AV_OPT_TYPE_STRING, {.str = NULL }, 0, 0, DM_COMMAND \
    }
#define DM_VIEWPOINT_SIZE(name, base)                                                                                  \
    {                                                                                                                  \
#name, "the size of the new picture (default: that of the view)",                                              \
            (base) + offsetof(DMViewpointOptions, width), AV_OPT_TYPE_IMAGE_SIZE, {.str = NULL }, 0, 0, DM_OPTION      \
    }

/* Entries of an AVOption table. `base` is the offset of the DMViewpointOptions in the filter's context. */
#define DM_VIEWPOINT_OPTIONS(base)                                                                                     \
    DM_VIEWPOINT_TEXT(view, "the camera to start from: a name, a number or an expression (default 0)", base),          \
        DM_VIEWPOINT_TEXT(yaw, "degrees to the right around the subject, an expression of t and n", base),             \
        DM_VIEWPOINT_TEXT(pitch, "degrees upwards around the subject, an expression of t and n", base),                \
        DM_VIEWPOINT_TEXT(distance, "metres from the subject, an expression (default 0: the camera's own)", base),     \
        DM_VIEWPOINT_TEXT(path, "a file of 'time yaw pitch distance' lines, or of TUM poses", base),                   \
        DM_VIEWPOINT_SIZE(size, base), DM_VIEWPOINT_SIZE(s, base),                                                     \
        DM_VIEWPOINT_TEXT(subject, "the point to turn around, x|y|z (default: where the cameras look)", base),         \
        DM_VIEWPOINT_TEXT(up, "the axis to turn around, x|y|z (default: judged from the cameras)", base)
