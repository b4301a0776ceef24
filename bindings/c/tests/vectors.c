/* Checks the layout of the structs, the error codes, repetitions and an LTE cell, and then the JSON Lines
 * vectors named on the command line: a file of codewords, or a file of candidates followed by its expected hits. */
#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <pdcch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BITS = 1728 };

static PdcchDecoder *decoder;

/* The text of a key's value, after any quote or bracket, or NULL. */
static char *value(char *line, const char *key) {
    char quoted[32];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    char *found = strstr(line, quoted);
    return found ? found + strlen(quoted) + strspn(found + strlen(quoted), " \"[") : NULL;
}

static long number(char *line, const char *key) { return atol(value(line, key)); }

static bool is_nr(char *line) { return strncmp(value(line, "channel"), "nr-", 3) == 0; }

static uint32_t channel(char *line) { return is_nr(line) ? PDCCH_CHANNEL_NR_PDCCH : PDCCH_CHANNEL_LTE_PDCCH; }

static PdcchScrambling scrambling(char *line) {
    return value(line, "n_id") ? pdcch_scrambling_nr_pdcch(number(line, "n_id"), number(line, "n_rnti")) : (PdcchScrambling){0};
}

static size_t bits(char *line, const char *key, uint8_t *out) {
    size_t len = strspn(value(line, key), "01");
    for (size_t i = 0; i < len; i++) out[i] = value(line, key)[i] - '0';
    return len;
}

static void check_codeword(char *line) {
    uint8_t payload[192], expected[MAX_BITS], found[MAX_BITS];
    size_t len = bits(line, "codeword", expected), count;
    PdcchMessage message = {.channel = channel(line), .rnti = number(line, "rnti"), .coded_bits = len, .scrambling = scrambling(line)};
    assert(pdcch_payload_from_bits(payload, bits(line, "payload", payload), &message.payload) == PDCCH_STATUS_OK);
    assert(pdcch_encode(decoder, &message, 1, found, len - 1, &count) == PDCCH_STATUS_SHORT_BUFFER && count == len);
    assert(pdcch_encode(decoder, &message, 1, found, len, &count) == PDCCH_STATUS_OK);
    assert(memcmp(found, expected, len) == 0);
}

static void check_candidate(char *line, FILE *expected_hits) {
    float soft_bits[MAX_BITS];
    size_t len = 0, count;
    for (char *at = value(line, "llr"); at[-1] != ']'; at++) soft_bits[len++] = strtof(at, &at);
    PdcchCandidate candidate = {.channel = channel(line), .len = len, .payload_bits = number(line, "payload_bits"), .scrambling = scrambling(line)};
    candidate.rnti = value(line, "rnti") ? number(line, "rnti") : PDCCH_ANY_RNTI;
    PdcchBatch *batch = pdcch_batch_new();
    PdcchHit hit;
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_OK);
    assert(pdcch_decode_f32(decoder, batch, soft_bits, len, &hit, 1, &count) == PDCCH_STATUS_OK);
    if (count == 1) {
        char expected[512];
        uint8_t wanted[192], found[192];
        assert(fgets(expected, sizeof expected, expected_hits));
        assert(strncmp(value(expected, "id"), value(line, "id"), strcspn(value(line, "id"), "\"") + 1) == 0);
        assert(pdcch_payload_to_bits(&hit.payload, found, sizeof found) == PDCCH_STATUS_OK);
        assert(hit.rnti == number(expected, "rnti") && memcmp(found, wanted, bits(expected, "payload", wanted)) == 0);
        assert(pdcch_decode_f32(decoder, batch, soft_bits, len, NULL, 0, &count) == PDCCH_STATUS_SHORT_BUFFER);
    }
    pdcch_batch_free(batch);
}

static void check_errors(void) {
    PdcchDecoder *none = NULL;
    PdcchBatch *batch = pdcch_batch_new();
    PdcchCandidate candidate = {.len = 108, .payload_bits = 100};
    int8_t soft_bits[108] = {0};
    size_t count;
    assert(pdcch_decoder_new("tpu", 8, 0, &none) == PDCCH_STATUS_INVALID && !none);
    assert(pdcch_decoder_new(NULL, 8, 0, NULL) == PDCCH_STATUS_NULL_POINTER);
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_INVALID && strstr(pdcch_last_error(), "K = 124"));
    candidate.payload_bits = 40;
    candidate.reserved.words[3] = 1;
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_INVALID && strstr(pdcch_last_error(), "`reserved`"));
    candidate.reserved.words[3] = 0;
    assert(pdcch_batch_push(NULL, &candidate) == PDCCH_STATUS_NULL_POINTER);
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_OK);
    assert(pdcch_decode_i8(decoder, batch, NULL, 108, NULL, 0, &count) == PDCCH_STATUS_NULL_POINTER);
    assert(pdcch_decode_i8(decoder, batch, soft_bits, 107, NULL, 0, &count) == PDCCH_STATUS_INVALID);
    assert(pdcch_decode_i8(decoder, batch, soft_bits, 108, NULL, 0, &count) == PDCCH_STATUS_OK && count == 0);
    assert(pdcch_decoder_set_min_confidence(decoder, 1.5) == PDCCH_STATUS_INVALID);
    assert(pdcch_decoder_set_min_confidence(decoder, 0.9) == PDCCH_STATUS_OK);
    assert(pdcch_cell_remove_ue(NULL, 1) == PDCCH_STATUS_NULL_POINTER);
    pdcch_batch_free(batch);
    pdcch_batch_free(NULL);
}

/* Compiled programs depend on these sizes. */
static void check_layout(void) {
    assert(strchr(pdcch_version(), '.'));
    if (sizeof(size_t) != 8) return;
    assert(sizeof(PdcchPayload) == 32 && sizeof(PdcchScrambling) == 8 && sizeof(PdcchField) == 16);
    assert(sizeof(PdcchCandidate) == 96 && sizeof(PdcchHit) == 88 && sizeof(PdcchMessage) == 104);
    assert(sizeof(PdcchCoreset) == 88 && sizeof(PdcchSearchSpaceSet) == 168 && sizeof(PdcchUeConfig) == 64);
    assert(sizeof(PdcchOccasion) == 64 && sizeof(PdcchGrant) == 80 && sizeof(PdcchDelivery) == 104);
}

/* Also frees a set of RNTIs that a batch still uses. */
static void check_repetitions(void) {
    enum { BITS = 160, COUNT = 2 };
    PdcchScrambling each[COUNT] = {{.scrambled = true, .c_init = 9}, {.scrambled = true, .c_init = 9, .offset = BITS}};
    PdcchMessage message = {.channel = PDCCH_CHANNEL_NPDCCH, .rnti = 77, .payload = {{UINT64_C(0xabcd) << 48}, 23},
                            .coded_bits = BITS, .repetitions = each, .repetition_count = COUNT};
    uint8_t sent[COUNT * BITS];
    int8_t soft_bits[COUNT * BITS];
    size_t count;
    assert(pdcch_encode(decoder, &message, 1, sent, sizeof sent, &count) == PDCCH_STATUS_OK && count == sizeof sent);
    for (size_t i = 0; i < count; i++) soft_bits[i] = sent[i] ? -9 : 9;

    PdcchRntiSet *set;
    PdcchBatch *batch = pdcch_batch_new();
    PdcchHit hit;
    assert(pdcch_rnti_set_new((uint16_t[]){5, 77}, 2, &set) == PDCCH_STATUS_OK);
    PdcchCandidate candidate = {.channel = PDCCH_CHANNEL_NPDCCH, .len = count, .payload_bits = 23, .rntis = set,
                                .repetitions = each, .repetition_count = COUNT};
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_OK);
    pdcch_rnti_set_free(set);
    assert(pdcch_decode_i8(decoder, batch, soft_bits, sizeof soft_bits, &hit, 1, &count) == PDCCH_STATUS_OK);
    assert(count == 1 && hit.rnti == 77 && hit.payload.words[0] == message.payload.words[0]);
    assert(pdcch_batch_clear(batch) == PDCCH_STATUS_OK);
    assert(pdcch_decode_i8(decoder, batch, NULL, 0, NULL, 0, &count) == PDCCH_STATUS_OK && count == 0);
    pdcch_batch_free(batch);
}

/* Of two UEs with soft bits of their own, only the second hears the cell. */
static void check_lte_cell(void) {
    enum { BITS = 20 * 72, CAPACITY = 8 };
    PdcchCell *cell;
    PdcchSearchSpaceSet common = {.common = true, .payload_bits = {27}}, own = {.payload_bits = {27}};
    PdcchUeConfig broadcast = {.search_spaces = &common, .search_space_count = 1};
    PdcchUeConfig config = {.search_spaces = &own, .search_space_count = 1};
    assert(pdcch_cell_new_lte(decoder, 301, &cell) == PDCCH_STATUS_OK);
    assert(pdcch_cell_add_broadcast(cell, 0xffff, &broadcast) == PDCCH_STATUS_OK);
    assert(pdcch_cell_add_ue(cell, 100, &broadcast) == PDCCH_STATUS_OK);
    assert(pdcch_cell_reconfigure_ue(cell, 100, &config) == PDCCH_STATUS_OK);

    PdcchScrambling from_cce_2 = pdcch_scrambling_lte_pdcch(301, 3, 2);
    assert(from_cce_2.scrambled && from_cce_2.c_init == 3 * 512 + 301 && from_cce_2.offset == 2 * 72);

    PdcchOccasion occasion = {.slot = 3, .cces = 20};
    PdcchPayload payload = {{UINT64_C(0x5eed) << 48}, 27};
    PdcchGrant grants[] = {{.payload = payload, .aggregation_level = 2, .rnti = 100},
                           {.payload = payload, .aggregation_level = 1, .rnti = 0xffff}};
    int32_t placements[2];
    int8_t sent[BITS];
    size_t count;
    assert(pdcch_cell_grid_bits(cell, &occasion, &count) == PDCCH_STATUS_OK && count == BITS);
    assert(pdcch_cell_encode(cell, &occasion, grants, 2, placements, sent, BITS - 1) == PDCCH_STATUS_SHORT_BUFFER);
    assert(pdcch_cell_encode(cell, &occasion, grants, 2, placements, sent, BITS) == PDCCH_STATUS_OK);
    assert(placements[0] >= 0 && placements[1] == PDCCH_NOT_MONITORED);

    uint16_t rntis[] = {0xffff, 100};
    float heard[2 * BITS] = {0};
    PdcchDelivery found[CAPACITY];
    for (size_t i = 0; i < BITS; i++) heard[BITS + i] = sent[i];
    assert(pdcch_cell_decode_f32(cell, &occasion, rntis, 2, heard, BITS, found, CAPACITY, &count) == PDCCH_STATUS_INVALID);
    assert(pdcch_cell_decode_f32(cell, &occasion, rntis, 2, heard, 2 * BITS, found, CAPACITY, &count) == PDCCH_STATUS_OK);
    assert(count >= 1 && found[0].rnti == 100 && found[0].cce == (size_t)placements[0]);
    assert(pdcch_cell_remove_ue(cell, 100) == PDCCH_STATUS_OK && pdcch_cell_remove_ue(cell, 100) == PDCCH_STATUS_INVALID);
    pdcch_cell_free(cell);
}

int main(int argc, char **argv) {
    assert(pdcch_decoder_new("cpu", 8, 1, &decoder) == PDCCH_STATUS_OK);
    check_layout();
    check_errors();
    check_repetitions();
    check_lte_cell();
    char *line = NULL;
    size_t capacity = 0, cases = 0;
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "r"), *hits = strstr(argv[i], "candidates.jsonl") ? fopen(argv[++i], "r") : NULL;
        assert(file);
        for (; getline(&line, &capacity, file) > 0; cases++) hits ? check_candidate(line, hits) : check_codeword(line);
        assert(!hits || (fgetc(hits) == EOF && fclose(hits) == 0));
        fclose(file);
    }
    free(line);
    pdcch_decoder_free(decoder);
    printf("%zu vectors agree\n", cases);
    return cases == 0;
}
