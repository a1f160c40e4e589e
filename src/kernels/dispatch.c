#include "base/dispatch.h"

#include "kernels/kernels.h"

extern const gk_kernels gk_table_portable, gk_table_avx2;

const gk_kernels* gk_select_kernels(bool portable) {
    return GRB_CHOOSE_FORM(gk_table, portable);
}
