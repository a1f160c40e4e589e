/* Aligns two scan files, and prints the pose if it can be trusted.
 *
 *     cc register_files.c $(pkg-config --cflags --libs gravreg) */
#include <gravreg/scans.h>
#include <stdio.h>

int main(int argc, char** argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: register_files SOURCE TARGET\n");
        return 2;
    }
    gravreg_scan source, target;
    gravreg_scan_init(&source, sizeof source);
    gravreg_scan_init(&target, sizeof target);
    source.path = argv[1]; /* or set `points`, for an array */
    target.path = argv[2];

    gravreg_alignment* alignment;
    if (gravreg_register(&source, &target, NULL, &alignment) != GRAVREG_OK) {
        fprintf(stderr, "%s\n", gravreg_last_error());
        return 1;
    }
    fprintf(stderr, "%s\n", alignment->reason);
    const int trusted = alignment->verdict == GRAVREG_ALIGNED;
    for (size_t row = 0; trusted && row < 4; ++row) {
        const double* t = alignment->T_target_source + 4 * row;
        printf("%.17g %.17g %.17g %.17g\n", t[0], t[1], t[2], t[3]);
    }
    gravreg_alignment_free(alignment);
    return trusted ? 0 : 3;
}
