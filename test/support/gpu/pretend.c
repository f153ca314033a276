// An OpenCL layer that makes the installed device describe itself as an A100, and counts what a program asks of it.
// Kernels still run on the real device, so results are real and times are not a GPU's.
// PRETEND_UNITS, PRETEND_MB, PRETEND_DOUBLES=0 and PRETEND_BROKEN=1 change the device. The counts go to PRETEND_REPORT, or stderr.
// PRETEND_CRASH and PRETEND_HANG name where the driver does so: list, build or launch. With PRETEND_WRONG=NAME, it skips
// the launches of the kernel with that name.
#define _GNU_SOURCE
#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl_layer.h>
#include <dirent.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static struct _cl_icd_dispatch ours;
static const struct _cl_icd_dispatch *real;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static double up, down, launches, builds;
static struct { size_t groups, items, count; } shapes[256];
static int shapeCount, driverThreads[1024], driverThreadCount;

static long setting(const char *name, long usual) { return getenv(name) ? atol(getenv(name)) : usual; }
static void add(double *total, double amount) { pthread_mutex_lock(&lock); *total += amount; pthread_mutex_unlock(&lock); }

static int isNamed(const char *variable, const char *name) { return getenv(variable) && !strcmp(getenv(variable), name); }
static void misbehave(const char *place) {
  if (isNamed("PRETEND_CRASH", place)) setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}), signal(SIGSEGV, SIG_DFL), raise(SIGSEGV);
  while (isNamed("PRETEND_HANG", place)) pause();
}

static int listThreads(int *ids) {
  int count = 0;
  DIR *tasks = opendir("/proc/self/task");
  for (struct dirent *entry; count < 1024 && (entry = readdir(tasks));)
    if (atoi(entry->d_name)) ids[count++] = atoi(entry->d_name);
  closedir(tasks);
  return count;
}

static cl_int getDeviceIDs(cl_platform_id platform, cl_device_type type, cl_uint n, cl_device_id *devices, cl_uint *found) {
  misbehave("list");
  if (type == CL_DEVICE_TYPE_CPU) { if (found) *found = 0; return CL_DEVICE_NOT_FOUND; }
  return real->clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, n, devices, found);
}

static cl_int answer(const void *value, size_t size, size_t room, void *out, size_t *needed) {
  if (needed) *needed = size;
  if (out && room < size) return CL_INVALID_VALUE;
  if (out) memcpy(out, value, size);
  return CL_SUCCESS;
}
#define ANSWER(type, value) return answer(&(type){value}, sizeof(type), room, out, needed)
#define TEXT(value) return answer(value, sizeof(value), room, out, needed)

static cl_int getDeviceInfo(cl_device_id device, cl_device_info what, size_t room, void *out, size_t *needed) {
  int doubles = setting("PRETEND_DOUBLES", 1);
  switch (what) {
    case CL_DEVICE_TYPE: ANSWER(cl_device_type, CL_DEVICE_TYPE_GPU);
    case CL_DEVICE_NAME: TEXT("Pretend GPU");
    case CL_DEVICE_MAX_COMPUTE_UNITS: ANSWER(cl_uint, setting("PRETEND_UNITS", 108));
    case CL_DEVICE_MAX_WORK_GROUP_SIZE: ANSWER(size_t, 1024);
    case CL_DEVICE_GLOBAL_MEM_SIZE: ANSWER(cl_ulong, setting("PRETEND_MB", 16384) << 20);
    case CL_DEVICE_HOST_UNIFIED_MEMORY: ANSWER(cl_bool, CL_FALSE);
    case CL_DEVICE_LOCAL_MEM_TYPE: ANSWER(cl_device_local_mem_type, CL_LOCAL);
    case CL_DEVICE_LOCAL_MEM_SIZE: ANSWER(cl_ulong, 48 << 10);
    case CL_DEVICE_PREFERRED_VECTOR_WIDTH_FLOAT: case CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT: ANSWER(cl_uint, 1);
    case CL_DEVICE_PREFERRED_VECTOR_WIDTH_DOUBLE: case CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE: ANSWER(cl_uint, doubles);
    case CL_DEVICE_DOUBLE_FP_CONFIG: if (!doubles) ANSWER(cl_device_fp_config, 0); break;
    case CL_DEVICE_EXTENSIONS: if (!doubles) TEXT("cl_khr_byte_addressable_store"); break;
    case CL_DEVICE_MAX_MEM_ALLOC_SIZE: {
      cl_ulong most, quarter = setting("PRETEND_MB", 16384) << 18;
      real->clGetDeviceInfo(device, what, sizeof most, &most, NULL);
      ANSWER(cl_ulong, most < quarter ? most : quarter);
    }
  }
  return real->clGetDeviceInfo(device, what, room, out, needed);
}

static cl_int launch(cl_command_queue queue, cl_kernel kernel, cl_uint rank, const size_t *offset, const size_t *global,
                     const size_t *local, cl_uint n, const cl_event *after, cl_event *event) {
  misbehave("launch");
  char name[64] = "";
  real->clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
  if (isNamed("PRETEND_WRONG", name)) return CL_SUCCESS;
  size_t items = 1, group = 1;
  for (cl_uint axis = 0; axis < rank; axis++) items *= global[axis], group *= local ? local[axis] : 1;
  size_t groups = local ? items / group : (items + 127) / 128;
  pthread_mutex_lock(&lock);
  int at = 0;
  while (at < shapeCount && (shapes[at].groups != groups || shapes[at].items != items)) at++;
  if (at == shapeCount && shapeCount < 256) shapes[shapeCount].groups = groups, shapes[shapeCount++].items = items;
  if (at < shapeCount) shapes[at].count++;
  launches++;
  pthread_mutex_unlock(&lock);
  return real->clEnqueueNDRangeKernel(queue, kernel, rank, offset, global, local, n, after, event);
}

static cl_int readBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t at, size_t size, void *host, cl_uint n,
                         const cl_event *after, cl_event *event) {
  add(&down, size);
  return real->clEnqueueReadBuffer(queue, buffer, blocks, at, size, host, n, after, event);
}

static cl_int writeBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t at, size_t size, const void *host, cl_uint n,
                          const cl_event *after, cl_event *event) {
  add(&up, size);
  return real->clEnqueueWriteBuffer(queue, buffer, blocks, at, size, host, n, after, event);
}

// A buffer made with CL_MEM_ALLOC_HOST_PTR is pinned memory of the host, and mapping it moves nothing.
static void *mapBuffer(cl_command_queue queue, cl_mem buffer, cl_bool blocks, cl_map_flags flags, size_t at, size_t size, cl_uint n,
                       const cl_event *after, cl_event *event, cl_int *error) {
  cl_mem_flags made;
  real->clGetMemObjectInfo(buffer, CL_MEM_FLAGS, sizeof made, &made, NULL);
  if (!(made & CL_MEM_ALLOC_HOST_PTR)) add(flags & CL_MAP_READ ? &down : &up, size);
  return real->clEnqueueMapBuffer(queue, buffer, blocks, flags, at, size, n, after, event, error);
}

static cl_mem createBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *error) {
  if (flags & (CL_MEM_COPY_HOST_PTR | CL_MEM_USE_HOST_PTR)) add(&up, size);
  return real->clCreateBuffer(context, flags, size, host, error);
}

static cl_int build(cl_program program, cl_uint n, const cl_device_id *devices, const char *options,
                    void (CL_CALLBACK *done)(cl_program, void *), void *data) {
  misbehave("build");
  add(&builds, 1);
  if (setting("PRETEND_BROKEN", 0)) return CL_BUILD_PROGRAM_FAILURE;
  return real->clBuildProgram(program, n, devices, options, done, data);
}

static double threadSeconds(int id) {
  char path[64];
  double nanoseconds = 0;
  snprintf(path, sizeof path, "/proc/self/task/%d/schedstat", id);
  FILE *file = fopen(path, "r");
  if (file) { if (fscanf(file, "%lf", &nanoseconds) != 1) nanoseconds = 0; fclose(file); }
  return nanoseconds / 1e9;
}

static void report(void) {
  if (!launches) return;
  struct rusage used;
  getrusage(RUSAGE_SELF, &used);
  double device = 0, all = used.ru_utime.tv_sec + used.ru_stime.tv_sec + (used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6;
  for (int i = 0; i < driverThreadCount; i++) device += threadSeconds(driverThreads[i]);
  FILE *out = getenv("PRETEND_REPORT") ? fopen(getenv("PRETEND_REPORT"), "w") : stderr;
  fprintf(out, "{\"hostSeconds\": %.2f, \"deviceSeconds\": %.2f, \"megabytesUp\": %.1f, \"megabytesDown\": %.1f, \"builds\": %.0f, \"launches\": [",
          all - device, device, up / 1e6, down / 1e6, builds);
  for (int i = 0; i < shapeCount; i++)
    fprintf(out, "%s{\"groups\": %zu, \"items\": %zu, \"count\": %zu}", i ? ", " : "", shapes[i].groups, shapes[i].items, shapes[i].count);
  fprintf(out, "]}\n");
  fflush(out);
}

// PoCL's threads, which run the kernels, are those that started while the loader opened it: the newest when a layer is loaded.
static void findDriverThreads(void) {
  int ids[1024];
  cl_platform_id platform;
  cl_device_id device;
  cl_uint units = 0;
  if (real->clGetPlatformIDs(1, &platform, NULL) || real->clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL)) return;
  real->clGetDeviceInfo(device, CL_DEVICE_MAX_COMPUTE_UNITS, sizeof units, &units, NULL);
  int count = listThreads(ids);
  while (driverThreadCount < (int)units && count) driverThreads[driverThreadCount++] = ids[--count];
}

CL_API_ENTRY cl_int CL_API_CALL clGetLayerInfo(cl_layer_info what, size_t room, void *out, size_t *needed) {
  if (what == CL_LAYER_API_VERSION) ANSWER(cl_layer_api_version, CL_LAYER_API_VERSION_100);
  return CL_INVALID_VALUE;
}

CL_API_ENTRY cl_int CL_API_CALL clInitLayer(cl_uint count, const struct _cl_icd_dispatch *next, cl_uint *ourCount,
                                            const struct _cl_icd_dispatch **ourTable) {
  real = next;
  ours.clGetDeviceIDs = getDeviceIDs, ours.clGetDeviceInfo = getDeviceInfo, ours.clEnqueueNDRangeKernel = launch;
  ours.clEnqueueReadBuffer = readBuffer, ours.clEnqueueWriteBuffer = writeBuffer, ours.clEnqueueMapBuffer = mapBuffer;
  ours.clCreateBuffer = createBuffer, ours.clBuildProgram = build;
  *ourCount = count < sizeof ours / sizeof(void *) ? count : sizeof ours / sizeof(void *);
  *ourTable = &ours;
  findDriverThreads();
  atexit(report);
  return CL_SUCCESS;
}
