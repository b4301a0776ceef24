/* pdcch: bulk decoding of 5G NR and LTE control channels. Made by cbindgen from the Rust source.
 *
 * A function that can fail returns a PdcchStatus, and pdcch_last_error() tells the cause.
 * A pointer must be NULL, or valid for what its function reads or writes; nothing is kept after a call.
 * NULL gives PDCCH_STATUS_NULL_POINTER, except for an array of no elements and where a comment allows it.
 * A handle may be used by several threads at once through const pointers.
 * Soft bits are positive for a 0, at any scale.
 *
 * Start every struct from zeros, and name the members that you set. No struct changes its size, and no member
 * its place: a later version takes new members out of `reserved`, with zero for the earlier behaviour. */

#ifndef PDCCH_H
#define PDCCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// For `PdcchCandidate.rnti`: the RNTI is recovered from the CRC.
#define PDCCH_ANY_RNTI -1

// In place of a first CCE: earlier grants have taken all candidates.
#define PDCCH_BLOCKED -1

// In place of a first CCE: the UE has no candidate of this level and size in the occasion.
#define PDCCH_NOT_MONITORED -2

// The NR PDCCH.
#define PDCCH_CHANNEL_NR_PDCCH 0

// First-stage sidelink control information.
#define PDCCH_CHANNEL_NR_SCI1 1

// Second-stage sidelink control information.
#define PDCCH_CHANNEL_NR_SCI2 2

// The LTE PDCCH.
#define PDCCH_CHANNEL_LTE_PDCCH 3

// LTE's enhanced PDCCH.
#define PDCCH_CHANNEL_EPDCCH 4

// The control channel of LTE-M.
#define PDCCH_CHANNEL_MPDCCH 5

// The control channel of NB-IoT.
#define PDCCH_CHANNEL_NPDCCH 6

// How a call ended. Later versions may add values.
typedef enum PdcchStatus {
  // Done.
  PDCCH_STATUS_OK = 0,
  // A pointer is NULL.
  PDCCH_STATUS_NULL_POINTER = 1,
  // The output buffer is too short. Nothing was written to it, and a `count` tells what is needed.
  PDCCH_STATUS_SHORT_BUFFER = 2,
  // An argument is not allowed.
  PDCCH_STATUS_INVALID = 3,
  // The back end is missing or has failed.
  PDCCH_STATUS_BACKEND = 4,
  // A defect in the library.
  PDCCH_STATUS_INTERNAL = 5,
} PdcchStatus;

// Candidates over one pool of soft bits. It serves any number of pools with the same layout.
typedef struct PdcchBatch PdcchBatch;

// An NR or LTE cell with the search spaces of its UEs.
typedef struct PdcchCell PdcchCell;

// A back end with its settings. It also encodes.
typedef struct PdcchDecoder PdcchDecoder;

// A DCI format in one configuration.
typedef struct PdcchLayout PdcchLayout;

// A set of RNTIs.
typedef struct PdcchRntiSet PdcchRntiSet;

// A stretch of the Gold sequence. All zeros mean no scrambling.
typedef struct PdcchScrambling {
  // Whether the other members count.
  bool scrambled;
  // The n of the first c(n) that is used.
  uint16_t offset;
  // The seed.
  uint32_t c_init;
} PdcchScrambling;

// Room for the members of later versions. It must hold zeros.
typedef struct PdcchReserved {
  // Zeros.
  uint64_t words[4];
} PdcchReserved;

// A place where a DCI may be.
typedef struct PdcchCandidate {
  // A `PDCCH_CHANNEL_` value.
  uint32_t channel;
  // The RNTI looked for, or `PDCCH_ANY_RNTI`.
  int32_t rnti;
  // The index of the first soft bit in the pool.
  size_t start;
  // The number of soft bits, of all repetitions together.
  size_t len;
  // The size of the payload.
  size_t payload_bits;
  // The sequence that the soft bits are still scrambled with.
  struct PdcchScrambling scrambling;
  // NULL, or the RNTIs looked for in place of `rnti`.
  const struct PdcchRntiSet *rntis;
  // NULL, or the scrambling of each repetition of an MPDCCH or NPDCCH in place of `scrambling`.
  const struct PdcchScrambling *repetitions;
  // The number of `repetitions`.
  size_t repetition_count;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchCandidate;

// An NR CORESET.
typedef struct PdcchCoreset {
  // `controlResourceSetId`.
  size_t id;
  // Up to 45 of '0' and '1', the lowest group of six resource blocks first.
  const char *frequency_domain_resources;
  // The symbols.
  size_t duration;
  // 0 without interleaving; then the next two do not count.
  size_t interleaver_size;
  // `reg-BundleSize`.
  size_t reg_bundle_size;
  // `shiftIndex`, or the physical cell ID.
  size_t shift_index;
  // Whether `scrambling_id` counts. It makes the scrambling depend on the RNTI.
  bool has_scrambling_id;
  // `pdcch-DMRS-ScramblingID`.
  uint16_t scrambling_id;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchCoreset;

// One search space of a UE. LTE takes only `common` and `payload_bits`.
typedef struct PdcchSearchSpaceSet {
  // `searchSpaceId`.
  size_t id;
  // The ID of its CORESET.
  size_t coreset;
  // The candidates at the levels 1, 2, 4, 8 and 16.
  size_t candidates[5];
  // The payload sizes looked for, followed by zeros.
  size_t payload_bits[8];
  // It is monitored in `duration` slots of every `periodicity`, from `offset`; 0 counts as 1.
  uint32_t periodicity;
  // See `periodicity`.
  uint32_t offset;
  // See `periodicity`; 0 counts as 1.
  uint32_t duration;
  // Bit l is set if the CORESET starts in symbol l; 0 counts as symbol 0.
  uint16_t symbols;
  // Common, and not UE-specific.
  bool common;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchSearchSpaceSet;

// What a UE monitors.
typedef struct PdcchUeConfig {
  // The search spaces.
  const struct PdcchSearchSpaceSet *search_spaces;
  // The number of `search_spaces`.
  size_t search_space_count;
  // NR: the limit on blind decodes in a slot, or 0 for the limits of TS 38.213 10.1.
  size_t max_blind_decodes;
  // The limit on non-overlapped CCEs that goes with `max_blind_decodes`.
  size_t max_cces;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchUeConfig;

// One control region at one time.
typedef struct PdcchOccasion {
  // The slot or subframe, counted on from the first of frame 0.
  uint64_t slot;
  // NR: the ID of the CORESET.
  size_t coreset;
  // NR: its first symbol.
  size_t symbol;
  // LTE: the CCEs of the control region.
  size_t cces;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchOccasion;

// A string of bits.
typedef struct PdcchPayload {
  // The first bit is the most significant one of `words[0]`.
  uint64_t words[3];
  // The number of bits.
  size_t len;
} PdcchPayload;

// A DCI to send.
typedef struct PdcchGrant {
  // The payload.
  struct PdcchPayload payload;
  // The aggregation level.
  size_t aggregation_level;
  // The UE.
  uint16_t rnti;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchGrant;

// A DCI that a UE has found.
typedef struct PdcchDelivery {
  // The payload.
  struct PdcchPayload payload;
  // As in `PdcchHit`.
  double confidence;
  // The ID of the search space.
  size_t search_space;
  // The aggregation level.
  size_t aggregation_level;
  // The first CCE.
  size_t cce;
  // The UE.
  uint16_t rnti;
  // The UE found the same payload on an overlapping candidate that fits better.
  bool duplicate;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchDelivery;

// A candidate that holds a DCI.
typedef struct PdcchHit {
  // The candidate's number in its batch.
  size_t candidate;
  // The payload.
  struct PdcchPayload payload;
  // From 0 to 1. Noise reaches a confidence c in at most about (1 - c) / c of all candidates.
  double confidence;
  // The cosine between codeword and soft bits.
  float correlation;
  // The RNTI that masks the CRC.
  uint16_t rnti;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchHit;

// A payload to send.
typedef struct PdcchMessage {
  // A `PDCCH_CHANNEL_` value.
  uint32_t channel;
  // The RNTI that masks the CRC.
  uint16_t rnti;
  // The payload.
  struct PdcchPayload payload;
  // The bits of the codeword, or of one repetition: 108 a CCE for NR, 72 for LTE.
  size_t coded_bits;
  // The sequence to scramble with.
  struct PdcchScrambling scrambling;
  // NULL, or the scrambling of each repetition in place of `scrambling`.
  const struct PdcchScrambling *repetitions;
  // The number of `repetitions`.
  size_t repetition_count;
  // Zeros.
  struct PdcchReserved reserved;
} PdcchMessage;

// A field's value.
typedef struct PdcchField {
  // The name, as `pdcch dci sizes` prints it.
  const char *name;
  // The value.
  uint64_t value;
} PdcchField;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// An empty batch.
struct PdcchBatch *pdcch_batch_new(void);

// Frees a batch. NULL is allowed.
void pdcch_batch_free(struct PdcchBatch *batch);

// Removes all candidates, and keeps the memory.
enum PdcchStatus pdcch_batch_clear(struct PdcchBatch *batch);

// Adds a candidate. Candidates are numbered from 0.
enum PdcchStatus pdcch_batch_push(struct PdcchBatch *batch, const struct PdcchCandidate *candidate);

// Makes a set of `count` RNTIs. It may be freed while batches use it.
enum PdcchStatus pdcch_rnti_set_new(const uint16_t *rntis, size_t count, struct PdcchRntiSet **set);

// Frees a set. NULL is allowed.
void pdcch_rnti_set_free(struct PdcchRntiSet *set);

// The library's version, such as "0.1.0".
const char *pdcch_version(void);

// The cause of this thread's last failure, valid until its next one.
const char *pdcch_last_error(void);

// An NR cell with a copy of `decoder`.
enum PdcchStatus pdcch_cell_new_nr(const struct PdcchDecoder *decoder,
                                   uint16_t pci,
                                   uint32_t subcarrier_spacing_khz,
                                   struct PdcchCell **cell);

// An LTE cell with a copy of `decoder`.
enum PdcchStatus pdcch_cell_new_lte(const struct PdcchDecoder *decoder,
                                    uint16_t pci,
                                    struct PdcchCell **cell);

// Frees a cell. NULL is allowed.
void pdcch_cell_free(struct PdcchCell *cell);

// Adds a CORESET to an NR cell.
enum PdcchStatus pdcch_cell_add_coreset(struct PdcchCell *cell, const struct PdcchCoreset *coreset);

// Adds a UE.
enum PdcchStatus pdcch_cell_add_ue(struct PdcchCell *cell, uint16_t rnti, const struct PdcchUeConfig *config);

// Listens for an RNTI of no single UE, such as the SI-RNTI, in common search spaces.
enum PdcchStatus pdcch_cell_add_broadcast(struct PdcchCell *cell,
                                          uint16_t rnti,
                                          const struct PdcchUeConfig *config);

// Gives a UE other search spaces.
enum PdcchStatus pdcch_cell_reconfigure_ue(struct PdcchCell *cell,
                                           uint16_t rnti,
                                           const struct PdcchUeConfig *config);

// Removes a UE.
enum PdcchStatus pdcch_cell_remove_ue(struct PdcchCell *cell, uint16_t rnti);

// The number of an occasion's soft bits. For NR they run symbol by symbol through the CORESET's
// resource blocks, 18 each; for LTE they are the CCEs end to end.
enum PdcchStatus pdcch_cell_grid_bits(const struct PdcchCell *cell,
                                      const struct PdcchOccasion *occasion,
                                      size_t *bits);

// Gives each of `count` grants in turn its UE's first free candidate, and writes that one's first CCE,
// `PDCCH_BLOCKED` or `PDCCH_NOT_MONITORED` to `placements`, which has room for `count`. `soft_bits` gets the
// occasion's coded bits: 1 for a 0, -1 for a 1, and 0 where nothing is sent.
enum PdcchStatus pdcch_cell_encode(const struct PdcchCell *cell,
                                   const struct PdcchOccasion *occasion,
                                   const struct PdcchGrant *grants,
                                   size_t count,
                                   int32_t *placements,
                                   int8_t *soft_bits,
                                   size_t capacity);

// Writes what the UEs find, in the order of RNTI and CCE. With an `rnti_count` of 0, all UEs read the
// same `len` soft bits. Otherwise `soft_bits` holds an occasion for each of `rntis`, end to end.
enum PdcchStatus pdcch_cell_decode_i8(const struct PdcchCell *cell,
                                      const struct PdcchOccasion *occasion,
                                      const uint16_t *rntis,
                                      size_t rnti_count,
                                      const int8_t *soft_bits,
                                      size_t len,
                                      struct PdcchDelivery *deliveries,
                                      size_t capacity,
                                      size_t *count);

// As `pdcch_cell_decode_i8`.
enum PdcchStatus pdcch_cell_decode_f32(const struct PdcchCell *cell,
                                       const struct PdcchOccasion *occasion,
                                       const uint16_t *rntis,
                                       size_t rnti_count,
                                       const float *soft_bits,
                                       size_t len,
                                       struct PdcchDelivery *deliveries,
                                       size_t capacity,
                                       size_t *count);

// Makes a decoder. `backend` is "auto" (or NULL), "gpu", "cpu" or "scalar"; `list` is 1, 2, 4 or 8; `threads` is a limit,
// or 0 for all cores.
enum PdcchStatus pdcch_decoder_new(const char *backend,
                                   size_t list,
                                   size_t threads,
                                   struct PdcchDecoder **decoder);

// Frees a decoder. NULL is allowed.
void pdcch_decoder_free(struct PdcchDecoder *decoder);

// Drops hits below this confidence. The default is 0.9.
enum PdcchStatus pdcch_decoder_set_min_confidence(struct PdcchDecoder *decoder, double confidence);

// Decodes a batch over a pool of `len` soft bits, and writes the hits in the order of the candidates.
// There is at most one for each.
enum PdcchStatus pdcch_decode_i8(const struct PdcchDecoder *decoder,
                                 const struct PdcchBatch *batch,
                                 const int8_t *soft_bits,
                                 size_t len,
                                 struct PdcchHit *hits,
                                 size_t capacity,
                                 size_t *count);

// As `pdcch_decode_i8`.
enum PdcchStatus pdcch_decode_f32(const struct PdcchDecoder *decoder,
                                  const struct PdcchBatch *batch,
                                  const float *soft_bits,
                                  size_t len,
                                  struct PdcchHit *hits,
                                  size_t capacity,
                                  size_t *count);

// Writes the codewords of `len` messages end to end, a byte of 0 or 1 for each bit.
enum PdcchStatus pdcch_encode(const struct PdcchDecoder *decoder,
                              const struct PdcchMessage *messages,
                              size_t len,
                              uint8_t *bits,
                              size_t capacity,
                              size_t *count);

// Lays a format out. The arguments are those of a line for `pdcch dci split`, such as "1_0", "c-rnti", "common" and
// "{\"coreset0_size_rb\": 48}". All but `format` may be NULL.
enum PdcchStatus pdcch_layout_new(const char *format,
                                  const char *rnti_type,
                                  const char *search_space,
                                  const char *config_json,
                                  struct PdcchLayout **layout);

// Frees a layout. NULL is allowed.
void pdcch_layout_free(struct PdcchLayout *layout);

// The bits of a payload; 0 for NULL.
size_t pdcch_layout_size(const struct PdcchLayout *layout);

// Reads the field with this `name`. It is an error if the payload has none.
enum PdcchStatus pdcch_layout_get(const struct PdcchLayout *layout,
                                  const struct PdcchPayload *payload,
                                  const char *name,
                                  uint64_t *value);

// Makes a payload of `count` fields. Those left out are 0, and the format's flag sets itself.
enum PdcchStatus pdcch_layout_pack_partial(const struct PdcchLayout *layout,
                                           const struct PdcchField *fields,
                                           size_t count,
                                           struct PdcchPayload *payload);

// Packs `len` bytes, each 0 or not, first bit first.
enum PdcchStatus pdcch_payload_from_bits(const uint8_t *bits, size_t len, struct PdcchPayload *payload);

// Writes a byte of 0 or 1 for each bit.
enum PdcchStatus pdcch_payload_to_bits(const struct PdcchPayload *payload, uint8_t *bits, size_t capacity);

// TS 38.211 7.3.2.3: the CORESET's scrambling ID and the C-RNTI, or else the physical cell ID and 0.
struct PdcchScrambling pdcch_scrambling_nr_pdcch(uint16_t n_id, uint16_t n_rnti);

// TS 36.211 6.8.2, for the candidate that starts at `cce`.
struct PdcchScrambling pdcch_scrambling_lte_pdcch(uint16_t pci, uint32_t subframe, uint8_t cce);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PDCCH_H */
