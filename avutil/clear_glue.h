#pragma once

#include "avutil/api.h"

DM_EXTERN int dm_fill_black(const DMFrame* picture, int x, int y, int width, int height);
