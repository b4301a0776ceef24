// Splits payloads into columns of 64-bit values, one column for each row of a layout's table. A
// thread takes one payload, so that a workgroup writes neighbouring values.

@group(0) @binding(PAYLOADS) var<storage> payloads: array<Bits>;
// The low word first.
@group(0) @binding(OUTPUT) var<storage, read_write> columns: array<vec2u>;

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= shape.items {
        return;
    }
    var payload = payloads[id.x];
    for (var column = 0u; column < shape.columns; column++) {
        let offset = tables[2 * column];
        let width = tables[2 * column + 1];
        let low_width = min(width, 32);
        let high = field(&payload, offset, width - low_width);
        let low = field(&payload, offset + width - low_width, low_width);
        columns[column * shape.items + id.x] = vec2(low, high);
    }
}
