/* gravreg._native: the C API for the package beside it, which checks the arguments and reads the JSON. Arrays come
   through the buffer protocol, so nothing here depends on NumPy's version. _native.pyi gives the arguments' shapes. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <gravreg/scans.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double kSecondsBetweenSignalChecks = 0.05;

/* A call that runs without the GIL. */
typedef struct call {
    PyObject* progress; /* a callable, or None */
    PyThreadState* thread;
    double checked_at;
} call;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Paths in a message need not be UTF-8. */
static PyObject* text_of(const char* bytes) {
    return PyUnicode_DecodeUTF8(bytes, (Py_ssize_t)strlen(bytes), "replace");
}

/* Taking the GIL can take milliseconds while other threads run, so a bare check takes it only now and then. */
static int on_progress(void* context, const char* message) {
    call* running = context;
    const bool tell = message && running->progress != Py_None;
    if (!tell && now() - running->checked_at < kSecondsBetweenSignalChecks) return 0;
    PyEval_RestoreThread(running->thread);
    bool stop = PyErr_CheckSignals() != 0;
    if (tell && !stop) {
        PyObject* answer = PyObject_CallFunction(running->progress, "N", text_of(message));
        stop = !answer;
        Py_XDECREF(answer);
    }
    running->thread = PyEval_SaveThread();
    running->checked_at = now();
    return stop;
}

static void begin(call* running) {
    running->checked_at = now();
    running->thread = PyEval_SaveThread();
}

/* Takes the GIL back. False, with an exception set, unless the status is GRAVREG_OK. */
static bool end(const call* running, gravreg_status status) {
    PyEval_RestoreThread(running->thread);
    if (status == GRAVREG_OK) return true;
    if (PyErr_Occurred()) return false; /* from a signal handler or from `progress` */
    PyObject* type = PyExc_ValueError;
    if (status == GRAVREG_FILE_ERROR) type = PyExc_OSError;
    if (status == GRAVREG_NO_MEMORY) type = PyExc_MemoryError;
    if (status == GRAVREG_OTHER_ERROR) type = PyExc_RuntimeError;
    PyObject* message = text_of(gravreg_last_error());
    if (message) PyErr_SetObject(type, message);
    Py_XDECREF(message);
    return false;
}

/* The converters below are for "O&". What they point into belongs to the call's arguments, which are immutable. */

static int to_string(PyObject* object, void* to) {
    char* bytes = NULL;
    if (object != Py_None && PyBytes_AsStringAndSize(object, &bytes, NULL) != 0) return 0;
    *(const char**)to = bytes;
    return 1;
}

typedef struct numbers {
    Py_ssize_t count;
    const double* given; /* null for None */
    double values[16];
} numbers;

static int to_numbers(PyObject* object, void* to) {
    numbers* list = to;
    if (object == Py_None) return 1;
    for (Py_ssize_t i = 0; i < list->count; ++i) {
        PyObject* item = PyTuple_GetItem(object, i);
        if (!item) return 0;
        list->values[i] = PyFloat_AsDouble(item);
    }
    list->given = list->values;
    return !PyErr_Occurred();
}

/* The caller releases `view`, which starts out zeroed. */
static bool borrow_points(PyObject* array, Py_buffer* view, gravreg_points* points) {
    if (PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO) != 0) return false;
    const char type = view->format[strlen(view->format) - 1];
    if (view->ndim != 2 || view->shape[1] != 3 || view->strides[0] <= 0 || (type != 'f' && type != 'd')) {
        PyErr_SetString(PyExc_ValueError, "points must be rows of three floats or doubles");
        return false;
    }
    *points = (gravreg_points){view->buf, (size_t)view->shape[0], (size_t)view->strides[0],
                               type == 'd' ? GRAVREG_DOUBLE : GRAVREG_FLOAT};
    return true;
}

/* What a gravreg_scan points to. */
typedef struct scan_memory {
    Py_buffer view;
    numbers scanner, gravity;
} scan_memory;

static bool parse_scan(PyObject* tuple, gravreg_scan* scan, scan_memory* memory) {
    PyObject* array = NULL;
    gravreg_scan_init(scan, sizeof *scan);
    memory->scanner.count = memory->gravity.count = 3;
    if (!PyArg_Parse(tuple, "(O&O&OO&O&O&)", to_string, &scan->path, to_string, &scan->part, &array, to_numbers,
                     &memory->scanner, to_numbers, &memory->gravity, to_string, &scan->name)) {
        return false;
    }
    scan->scanner = memory->scanner.given;
    scan->gravity = memory->gravity.given;
    if (array == Py_None) return true;
    if (!borrow_points(array, &memory->view, &scan->points)) return false;
    scan->axis_stride_bytes = memory->view.strides[1];
    return true;
}

/* The arguments of read, register and survey. */
typedef struct request {
    call running;
    gravreg_settings settings;
    const char** keys;
    numbers initial, truth;
    gravreg_scan* scans;
    scan_memory* memory;
    size_t count;
} request;

static void* zeroed(size_t count, size_t size) {
    void* block = calloc(count + 1, size);
    if (!block) PyErr_NoMemory();
    return block;
}

/* The caller releases the request, which starts out zeroed, whether or not this succeeds. */
static bool parse_request(PyObject* arguments, request* r) {
    gravreg_settings* settings = &r->settings;
    gravreg_settings_init(settings, sizeof *settings);
    PyObject *scans = NULL, *keys = NULL;
    Py_ssize_t cache_bytes = 0;
    r->initial.count = r->truth.count = 16;
    if (!PyArg_ParseTuple(arguments, "O!(O&O&O!OipO&O&O&O&np)", &PyTuple_Type, &scans, to_string, &settings->preset,
                          to_string, &settings->config, &PyTuple_Type, &keys, &r->running.progress, &settings->threads,
                          &settings->portable, to_numbers, &r->initial, to_numbers, &r->truth, to_string,
                          &settings->reference, to_string, &settings->output, &cache_bytes, &settings->merge)) {
        return false;
    }
    settings->initial = r->initial.given;
    settings->truth = r->truth.given;
    settings->cache_bytes = (size_t)cache_bytes;
    settings->progress = on_progress;
    settings->progress_context = &r->running;

    const size_t count = (size_t)PyTuple_Size(scans);
    settings->keys = r->keys = zeroed((size_t)PyTuple_Size(keys), sizeof *r->keys);
    r->scans = zeroed(count, sizeof *r->scans);
    r->memory = zeroed(count, sizeof *r->memory);
    if (!r->keys || !r->scans || !r->memory) return false;
    r->count = count;
    for (Py_ssize_t i = 0; i < PyTuple_Size(keys); ++i) {
        if (!to_string(PyTuple_GetItem(keys, i), &r->keys[i])) return false;
    }
    for (size_t i = 0; i < count; ++i) {
        if (!parse_scan(PyTuple_GetItem(scans, (Py_ssize_t)i), &r->scans[i], &r->memory[i])) return false;
    }
    return true;
}

/* `count` is how many scans `run` takes, or 0 for any number. */
static PyObject* serve(PyObject* arguments, size_t count, PyObject* (*run)(request*)) {
    request r = {0};
    PyObject* result = NULL;
    if (parse_request(arguments, &r)) {
        result = count == 0 || r.count == count ? run(&r) : PyErr_Format(PyExc_TypeError, "expected %zu scans", count);
    }
    for (size_t i = 0; i < r.count; ++i) PyBuffer_Release(&r.memory[i].view);
    free(r.memory);
    free(r.scans);
    free(r.keys);
    return result;
}

static void free_cloud(PyObject* capsule) {
    gravreg_cloud_free(PyCapsule_GetPointer(capsule, NULL));
}

static PyObject* warnings_of(const gravreg_cloud* cloud) {
    PyObject* list = PyList_New(0);
    for (const char* const* warning = cloud->warnings; list && *warning; ++warning) {
        PyObject* text = text_of(*warning);
        if (!text || PyList_Append(list, text) != 0) Py_CLEAR(list);
        Py_XDECREF(text);
    }
    return list;
}

static PyObject* run_read(request* r) {
    gravreg_cloud* cloud = NULL;
    begin(&r->running);
    if (!end(&r->running, gravreg_read(r->scans, &r->settings, &cloud))) return NULL;
    PyObject* owner = PyCapsule_New(cloud, NULL, free_cloud);
    if (!owner) {
        gravreg_cloud_free(cloud);
        return NULL;
    }
    return Py_BuildValue("NNnN", owner, PyLong_FromVoidPtr(cloud->xyz), (Py_ssize_t)cloud->count, warnings_of(cloud));
}

static PyObject* run_register(request* r) {
    gravreg_alignment* alignment = NULL;
    begin(&r->running);
    if (!end(&r->running, gravreg_register(&r->scans[0], &r->scans[1], &r->settings, &alignment))) return NULL;
    PyObject* json = text_of(alignment->json);
    gravreg_alignment_free(alignment);
    return json;
}

static PyObject* json_of_site(gravreg_site* site) {
    PyObject* json = text_of(site->json);
    gravreg_site_free(site);
    return json;
}

static PyObject* run_survey(request* r) {
    gravreg_site* site = NULL;
    begin(&r->running);
    return end(&r->running, gravreg_survey(r->scans, r->count, &r->settings, &site)) ? json_of_site(site) : NULL;
}

static PyObject* run_survey_path(request* r) {
    gravreg_site* site = NULL;
    begin(&r->running);
    return end(&r->running, gravreg_survey_path(r->scans->path, &r->settings, &site)) ? json_of_site(site) : NULL;
}

static PyObject* native_read(PyObject* Py_UNUSED(module), PyObject* arguments) {
    return serve(arguments, 1, run_read);
}

static PyObject* native_register(PyObject* Py_UNUSED(module), PyObject* arguments) {
    return serve(arguments, 2, run_register);
}

static PyObject* native_survey(PyObject* Py_UNUSED(module), PyObject* arguments) {
    return serve(arguments, 0, run_survey);
}

static PyObject* native_survey_path(PyObject* Py_UNUSED(module), PyObject* arguments) {
    return serve(arguments, 1, run_survey_path);
}

static PyObject* native_solve(PyObject* Py_UNUSED(module), PyObject* arguments) {
    call running = {.progress = Py_None};
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    options.progress = on_progress;
    options.progress_context = &running;
    PyObject* arrays[2];
    double *from = options.source_gravity, *to = options.target_gravity;
    int matched = 0, single = 0;
    unsigned long long budget = 0;
    Py_ssize_t candidates = 0;
    if (!PyArg_ParseTuple(arguments, "OOpd(ddd)(ddd)pndKip", &arrays[0], &arrays[1], &matched, &options.threshold, from,
                          from + 1, from + 2, to, to + 1, to + 2, &single, &candidates, &options.distinct_distance,
                          &budget, &options.threads, &options.portable)) {
        return NULL;
    }
    options.search = single ? GRAVREG_SEARCH_SINGLE : GRAVREG_SEARCH_FULL;
    options.work_budget = budget;

    Py_buffer views[2] = {{0}};
    gravreg_points points[2];
    PyObject* result = NULL;
    if (borrow_points(arrays[0], &views[0], &points[0]) && borrow_points(arrays[1], &views[1], &points[1])) {
        char* json = NULL;
        begin(&running);
        if (end(&running, gravreg_solve_json(&points[0], &points[1], &options, matched, (size_t)candidates, &json))) {
            result = text_of(json);
        }
        gravreg_json_free(json);
    }
    PyBuffer_Release(&views[0]);
    PyBuffer_Release(&views[1]);
    return result;
}

static PyObject* native_version(PyObject* Py_UNUSED(module), PyObject* Py_UNUSED(arguments)) {
    return text_of(gravreg_version());
}

PyMODINIT_FUNC PyInit__native(void) { /* NOLINT(bugprone-reserved-identifier): Python makes the name */
    static PyMethodDef functions[] = {{"read", native_read, METH_VARARGS, NULL},
                                      {"register", native_register, METH_VARARGS, NULL},
                                      {"solve", native_solve, METH_VARARGS, NULL},
                                      {"survey", native_survey, METH_VARARGS, NULL},
                                      {"survey_path", native_survey_path, METH_VARARGS, NULL},
                                      {"version", native_version, METH_NOARGS, NULL},
                                      {NULL, NULL, 0, NULL}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "gravreg._native", .m_methods = functions};
    return PyModuleDef_Init(&definition);
}
