// What the Engine supplies. JavaScript has the Unicode tables.

/** `letterCase` is a LetterCase. */
export declare function changeCase(codePoint: u32, letterCase: i32): u32;

/** Writes the text in a normal form to `out` if it fits in `room`, and returns its length either way. */
export declare function normalizeText(text: usize, length: i32, form: i32, out: usize, room: i32): i32;

/** Throws. `limit` is a Limit. */
export declare function passLimit(limit: i32): void;
