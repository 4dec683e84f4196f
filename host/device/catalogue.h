/* The OpenCL devices of this machine, and the choice among them. */
#ifndef RIPA_CATALOGUE_H
#define RIPA_CATALOGUE_H

#include "base/failure.h"
#include "base/text.h"

#include <CL/cl.h>

enum { MAX_DEVICES = 64 };

typedef struct {
    cl_device_id id;
    int number;
    cl_uint maker; /* its number on the PCI bus */
    char name[256], platform[256], driver[256];
    bool is_pocl, is_gpu, has_fp64, shares_host_memory;
    bool is_accelerator; /* an FPGA or the like, which seldom compiles from source */
    bool is_too_old;     /* for OpenCL C 1.2 */
    size_t memory, largest_buffer, local_memory, largest_group, compute_units;
    size_t vector_bytes;
} device_info;

typedef struct {
    device_info devices[MAX_DEVICES];
    int count;
    bool has_rusticl, has_nvidia, has_pocl; /* platforms, with or without devices */
    phrase nvidia_trouble;                  /* why its driver did not load, if that was tried */
} catalogue;

bool list_devices(catalogue *found, failure *why);

/* Its number, or -1 if none will do. */
int default_device(const catalogue *found, bool needs_fp64);
const char *kind_of_device(const device_info *info);

/* `wish` is a number, "cpu", "gpu" or NULL. Processes that share a machine pass their `turn`, and
   get equally good devices in turn. An accelerator is taken only by its number. */
bool choose_device(const catalogue *found, const char *wish, bool needs_fp64, int turn,
                   device_info *chosen, failure *why);

#endif
