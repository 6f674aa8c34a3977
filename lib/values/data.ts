// Text or bytes, as they go to the addon and come back.

/** What the addon reads: a string as UTF-8, or bytes that no other thread shares. */
export type Data = string | Uint8Array

/** Plaintext: a string if it is UTF-8, and else its bytes. */
export type Plain = string | Buffer
