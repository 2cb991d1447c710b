#pragma once

#include "avfilter/filter_api.h"

enum DMResidueMode { DM_RESIDUE_SUBTRACT, DM_RESIDUE_ADD };

typedef struct DMProxyResidueOptions {
    int mode;
    int step; /* 0 chooses it by the residue's bit depth */
} DMProxyResidueOptions;

DM_EXTERN int dm_proxyresidue_create(DMHost host, const DMProxyResidueOptions* options, DMFilter** filter);
