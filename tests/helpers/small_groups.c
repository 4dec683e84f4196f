/* Preloaded, it plays a driver whose kernels take only 16 work-items in a group. */
#include <CL/cl.h>
#include <dlfcn.h>

enum { LIMIT = 16 };

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id device,
                                cl_kernel_work_group_info what, size_t size, void *answer,
                                size_t *answer_size)
{
    __typeof__(clGetKernelWorkGroupInfo) *const real = dlsym(RTLD_NEXT, __func__);
    const cl_int code = real(kernel, device, what, size, answer, answer_size);
    if (what == CL_KERNEL_WORK_GROUP_SIZE) {
        *(size_t *)answer = LIMIT;
    }
    return code;
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint rank,
                              const size_t *offset, const size_t *global, const size_t *local,
                              cl_uint waits, const cl_event *wait_list, cl_event *event)
{
    __typeof__(clEnqueueNDRangeKernel) *const real = dlsym(RTLD_NEXT, __func__);
    return *local > LIMIT
               ? CL_INVALID_WORK_GROUP_SIZE
               : real(queue, kernel, rank, offset, global, local, waits, wait_list, event);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
