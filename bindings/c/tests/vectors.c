/* Checks the error codes, and then the JSON Lines vectors named on the command line: a file of
 * codewords, or a file of candidates followed by its expected hits. */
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
    return value(line, "n_id") ? pdcch_scrambling_nr(number(line, "n_id"), number(line, "n_rnti")) : (PdcchScrambling){0};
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
    assert(pdcch_batch_push(NULL, &candidate) == PDCCH_STATUS_NULL_POINTER);
    assert(pdcch_batch_push(batch, &candidate) == PDCCH_STATUS_OK);
    assert(pdcch_decode_i8(decoder, batch, NULL, 108, NULL, 0, &count) == PDCCH_STATUS_NULL_POINTER);
    assert(pdcch_decode_i8(decoder, batch, soft_bits, 107, NULL, 0, &count) == PDCCH_STATUS_INVALID);
    assert(pdcch_decode_i8(decoder, batch, soft_bits, 108, NULL, 0, &count) == PDCCH_STATUS_OK && count == 0);
    assert(pdcch_cell_remove_ue(NULL, 1) == PDCCH_STATUS_NULL_POINTER);
    pdcch_batch_free(batch);
    pdcch_batch_free(NULL);
}

int main(int argc, char **argv) {
    assert(pdcch_decoder_new("cpu", 8, 1, &decoder) == PDCCH_STATUS_OK);
    check_errors();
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
