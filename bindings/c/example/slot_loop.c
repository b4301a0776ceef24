/* A simulator's slot loop: 1,000 UEs on one NR cell, of which three are scheduled in each slot. */
#include <pdcch.h>
#include <stdio.h>
#include <stdlib.h>

enum { GRANTS = 3, GRID_BITS = 48 * 2 * 18, CAPACITY = 64 };

static void check(PdcchStatus status) {
    if (status != PDCCH_STATUS_OK) {
        fprintf(stderr, "%s\n", pdcch_last_error());
        exit(1);
    }
}

int main(void) {
    PdcchDecoder *decoder;
    PdcchLayout *layout;
    PdcchCell *cell;
    check(pdcch_decoder_new("auto", 8, 0, &decoder));
    check(pdcch_layout_new("1_0", "c-rnti", "common", "{\"coreset0_size_rb\": 48}", &layout));
    check(pdcch_cell_new_nr(decoder, 500, 30, &cell));

    PdcchCoreset coreset = {.id = 1, .frequency_domain_resources = "11111111", .duration = 2};
    check(pdcch_cell_add_coreset(cell, &coreset));
    PdcchSearchSpaceSet space = {
        .id = 2, .coreset = 1, .candidates = {4, 4, 2, 1, 0}, .payload_bits = {pdcch_layout_size(layout)}};
    PdcchUeConfig config = {.search_spaces = &space, .search_space_count = 1};
    for (uint16_t rnti = 1; rnti <= 1000; rnti++) {
        check(pdcch_cell_add_ue(cell, rnti, &config));
    }

    for (uint64_t slot = 0; slot < 4; slot++) {
        PdcchOccasion occasion = {.slot = slot, .coreset = 1};
        PdcchField process = {"harq_process_number", slot};
        PdcchGrant grants[GRANTS];
        for (int i = 0; i < GRANTS; i++) {
            grants[i] = (PdcchGrant){.rnti = (uint16_t)(100 * slot + i + 1), .aggregation_level = 2};
            check(pdcch_layout_pack_partial(layout, &process, 1, &grants[i].payload));
        }
        int32_t placements[GRANTS];
        int8_t soft_bits[GRID_BITS];
        check(pdcch_cell_encode(cell, &occasion, grants, GRANTS, placements, soft_bits, GRID_BITS));

        /* A channel would go here. */
        PdcchDelivery found[CAPACITY];
        size_t count;
        check(pdcch_cell_decode_i8(cell, &occasion, NULL, 0, soft_bits, GRID_BITS, found, CAPACITY, &count));
        for (size_t i = 0; i < count; i++) {
            uint64_t value;
            check(pdcch_layout_get(layout, &found[i].payload, "harq_process_number", &value));
            printf("slot %d: UE %d on CCE %zu, HARQ process %d\n", (int)slot, found[i].rnti, found[i].cce, (int)value);
        }
    }

    pdcch_cell_free(cell);
    pdcch_layout_free(layout);
    pdcch_decoder_free(decoder);
    return 0;
}
