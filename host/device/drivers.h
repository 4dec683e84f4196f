/* The OpenCL drivers of this process. */
#ifndef RIPA_DEVICE_DRIVERS_H
#define RIPA_DEVICE_DRIVERS_H

#include "base/failure.h"
#include "base/text.h"

#include <CL/cl.h>

/* Each starts its drivers, and returns how many platforms it has put in `found`. The spare driver
   is the file named in RIPA_CPU_DRIVER, which need not be registered with the system. */
size_t system_platforms(cl_platform_id *found, size_t room);
size_t spare_platforms(cl_platform_id *found, size_t room, failure *why);

/* A container often has NVIDIA's driver, and no .icd file that names it. */
size_t nvidia_platforms(cl_platform_id *found, size_t room, phrase *trouble);

/* Whether the user has told the loader which drivers to take. */
bool drivers_are_chosen(void);

/* Why a registered driver does not load; empty if all do. */
phrase find_broken_driver(void);

/* False in a process that was forked after the drivers had started. Their threads are not in it,
   and any call to them would wait for ever. */
bool drivers_usable(failure *why);

#endif
