#include "device/idle_gpus.h"

#include "device/drivers.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { NVIDIA, AMD, INTEL, MAKERS };

static const struct {
    const char *name;
    cl_uint number; /* on the PCI bus */
    const char *driver, *in_mesa;
} makers[MAKERS] = {
    [NVIDIA] = {"NVIDIA", 0x10de, NULL, NULL},
    [AMD] = {"AMD", 0x1002, "ROCm's OpenCL runtime, or Mesa's (Debian: mesa-opencl-icd)",
             "radeonsi"},
    [INTEL] = {"Intel", 0x8086, "Intel's compute runtime (Debian: intel-opencl-icd)", "iris"},
};

typedef struct {
    char chars[PATH_MAX];
} system_path;

static system_path path_to(const char *folder, const char *entry, const char *file)
{
    const char *const root = getenv("RIPA_SYSTEM_ROOT");
    system_path path;
    snprintf(path.chars, sizeof path.chars, "%s%s%s%s", root ? root : "", folder, entry, file);
    return path;
}

static bool has_node(const char *name, int access_mode)
{
    return access(path_to("/dev/", name, "").chars, access_mode) == 0;
}

/* A GPU has one of the nodes renderD128 to renderD191. */
static bool has_render_node(int access_mode)
{
    bool found = false;
    for (int n = 128; n < 192 && !found; n++) {
        char name[32];
        snprintf(name, sizeof name, "dri/renderD%d", n);
        found = has_node(name, access_mode);
    }
    return found;
}

static const char bus[] = "/sys/bus/pci/devices/";

static unsigned long number_on_bus(const char *card, const char *which)
{
    char digits[32] = "";
    FILE *const file = fopen(path_to(bus, card, which).chars, "re");
    const bool read = file && fgets(digits, sizeof digits, file);
    if (file) {
        fclose(file);
    }
    return read ? strtoul(digits, NULL, 16) : 0;
}

static void find_cards(bool present[MAKERS])
{
    enum { DISPLAY = 0x03, ACCELERATOR = 0x12 /* as AMD's MI300 is */ };
    DIR *const cards = opendir(path_to(bus, "", "").chars);
    for (const struct dirent *card = NULL; cards && (card = readdir(cards));) {
        const unsigned long kind = number_on_bus(card->d_name, "/class") >> 16;
        for (int n = 0; n < MAKERS; n++) {
            present[n] = present[n] || ((kind == DISPLAY || (kind == ACCELERATOR && n == AMD)) &&
                                        number_on_bus(card->d_name, "/vendor") == makers[n].number);
        }
    }
    if (cards) {
        closedir(cards);
    }
    /* A sandbox may show no bus. */
    present[NVIDIA] = present[NVIDIA] || has_node("nvidiactl", F_OK);
}

static void explain_nvidia(const catalogue *found, text *reason)
{
    if (!has_node("nvidiactl", F_OK)) {
        text_format(reason, "there is no /dev/nvidiactl; install NVIDIA's driver, or give the "
                            "container the GPU, with docker --gpus all or apptainer --nv");
    } else if (found->nvidia_trouble.chars[0]) {
        text_format(reason,
                    "its OpenCL driver does not load (%s); install it (Debian: nvidia-opencl-icd), "
                    "or start the container with NVIDIA_DRIVER_CAPABILITIES=compute,utility",
                    found->nvidia_trouble.chars);
    } else {
        text_format(reason, "its driver offers no device; check that nvidia-smi shows it, that "
                            "the job has asked for a GPU, and CUDA_VISIBLE_DEVICES");
    }
}

static void explain(const catalogue *found, int maker, text *reason)
{
    if (drivers_are_chosen()) {
        text_format(reason, "OCL_ICD_VENDORS names no driver that offers it; unset that");
    } else if (maker == NVIDIA) {
        explain_nvidia(found, reason);
    } else if (!has_render_node(F_OK)) {
        text_format(reason,
                    "there is no /dev/dri/renderD*; give the container /dev/dri%s, or "
                    "load the card's kernel module",
                    maker == AMD ? " and /dev/kfd" : "");
    } else if (!has_render_node(R_OK | W_OK) ||
               (maker == AMD && has_node("kfd", F_OK) && !has_node("kfd", R_OK | W_OK))) {
        text_format(reason, "you may not open its nodes in /dev; join the group render");
    } else if (found->has_rusticl && !getenv("RUSTICL_ENABLE")) {
        text_format(reason, "Mesa's Rusticl offers it only on request; set RUSTICL_ENABLE=%s",
                    makers[maker].in_mesa);
    } else {
        text_format(reason, "no OpenCL driver offers it; install %s", makers[maker].driver);
    }
}

/* Of that maker, or with 0 of any. */
static bool offers_gpu(const catalogue *found, cl_uint maker)
{
    bool offered = false;
    for (const device_info *info = found->devices; info < found->devices + found->count; info++) {
        offered = offered || (info->is_gpu && (maker == 0 || info->maker == maker));
    }
    return offered;
}

idle_gpus find_idle_gpus(const catalogue *found)
{
    idle_gpus idle = {0};
    if (has_node("dxg", F_OK) && !offers_gpu(found, 0)) {
        snprintf(idle.reasons[idle.count++], sizeof idle.reasons[0],
                 "the GPU that WSL passes through cannot be used: NVIDIA has no OpenCL for WSL, so "
                 "run Ripa on Linux itself; for an Intel GPU install %s",
                 makers[INTEL].driver);
        return idle;
    }
    bool present[MAKERS] = {false};
    find_cards(present);
    for (int n = 0; n < MAKERS; n++) {
        if (present[n] && !offers_gpu(found, makers[n].number)) {
            text reason = {0};
            explain(found, n, &reason);
            snprintf(idle.reasons[idle.count++], sizeof idle.reasons[0],
                     "this machine's %s GPU cannot be used: %s", makers[n].name,
                     reason.failed ? "out of memory" : reason.chars);
            text_free(&reason);
        }
    }
    return idle;
}
